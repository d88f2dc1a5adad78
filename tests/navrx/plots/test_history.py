"""The stores behind a figure stay small, and lose nothing that matters."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure

from dsp import Block
from navrx.plots.history import MOST_SLOTS, Series, Spans, Thinned
from navrx.plots.spectrum import Waterfall


def test_a_long_series_keeps_its_one_spike_and_its_one_pause():
    series = Series()
    for n in range(50_000):
        series.add(n / 10, None if 30_000 < n < 31_000 else 9.0 if n == 12_345 else 1.0)
    t, mean, _, high = series.columns()
    assert len(series) <= MOST_SLOTS
    assert np.nanmax(high) == 9 and t[np.nanargmax(high)] == pytest.approx(1234.5, abs=8)
    (pause,) = np.flatnonzero(np.isnan(mean))
    assert (t[pause - 1], t[pause + 1]) == pytest.approx((3000, 3100), abs=8)


def test_every_moment_of_a_flickering_flag_stays_inside_a_span():
    flags = np.random.default_rng(1).random(30_000) < 0.2
    spans = Spans()
    for t, flag in enumerate(flags):
        spans.add(t, flag)
    starts, ends = np.transpose(spans.until(len(flags)))
    raised = np.flatnonzero(flags)
    assert len(starts) <= MOST_SLOTS
    assert (ends[np.searchsorted(starts, raised, "right") - 1] >= raised).all() and starts[0] == raised[0]


def test_thinning_is_even_and_keeps_both_ends():
    thinned = Thinned(100)
    for n in range(12_346):
        thinned.add(n)
    *even, last = thinned.items
    assert 50 <= len(even) <= 100 and (even[0], last) == (0, 12_345) and len(set(np.diff(even))) == 1


def test_a_long_waterfall_is_small_and_puts_a_tone_at_its_time_frequency_and_level():
    waterfall, size = Waterfall(1e6, 100e6), 100_000
    tone = (0.1 * np.exp(2j * np.pi * 0.125 * np.arange(size))).astype(np.complex64)
    for n in range(40):
        waterfall.add(Block(tone * (n >= 30), n * size))
    assert len(pickle.dumps(waterfall)) < 1_000_000
    waterfall.draw(figure := Figure())
    (mesh,) = figure.axes[1].collections
    levels_db, corners = mesh.get_array(), mesh.get_coordinates()
    column = levels_db[-1].argmax()
    assert levels_db.max() == pytest.approx(-20, abs=0.1)
    assert corners[0, column : column + 2, 0].mean() == pytest.approx(100.125)
    assert corners[(levels_db[:, column] > -30).argmax(), 0, 1] == pytest.approx(3.0, abs=0.03)
