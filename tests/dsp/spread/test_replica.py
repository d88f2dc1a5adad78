import numpy as np
import pytest

from dsp import Block
from dsp.spread.planes import Planes
from dsp.spread.replica import Replica
from tests.dsp.spread.signals import CHIPS


def band_limited(count, edge):
    """The code at 64 points a chip, cut to the band by an FFT."""
    lines = np.fft.rfft(np.repeat(CHIPS, 64), norm="forward")[: int(0.49 * count) + 1]
    middle = 0.5 / (64 * len(CHIPS))  # each fine point stands for the middle of its share of a chip
    return (
        np.fft.irfft(lines * np.exp(-2j * np.pi * np.arange(len(lines)) * (edge / count + middle)), count)
        * count
    )


@pytest.mark.parametrize("edge", [0.0, 0.3, 0.56, 0.97])
@pytest.mark.parametrize("period", [2046, 2600])
def test_periods_laid_end_to_end_are_the_filtered_code_on_its_carrier(period, edge):
    planes, frequency = Planes(4 * period), 0.013
    edges = edge + period * np.arange(3.0)
    amplitudes = 2 * np.exp(2j * np.pi * frequency * (edges + period / 2))
    Replica(CHIPS, float(period), 0.49).add_to(planes, edges, amplitudes, np.full(3, frequency))
    expected = 2 * band_limited(period, edge) * np.exp(2j * np.pi * frequency * np.arange(period, 2 * period))
    error = planes.samples(period, 2 * period) - expected
    assert 10 * np.log10(np.mean(np.abs(error) ** 2) / 4) < -40


def test_the_main_lobe_holds_nine_tenths_of_the_power():
    assert Replica(CHIPS, 4092.0, 0.25).power == pytest.approx(0.903, abs=0.003)


def test_a_period_that_sticks_out_of_the_window_is_left_out():
    planes = Planes(3000)
    Replica(CHIPS, 2046.0, 0.49).add_to(planes, np.array([-5.0, 1000.0]), np.ones(2), np.zeros(2))
    assert not planes.rows.any()


def test_a_window_keeps_its_tail_unless_samples_were_lost():
    planes, ramp = Planes(), np.arange(30) * (1 + 2j)
    planes.slide(Block(ramp[:10]), keep=4)
    planes.slide(Block(ramp[10:20], 10), keep=4)
    assert (planes.start, planes.kept, planes.samples().tolist()) == (6, 4, ramp[6:20].tolist())
    planes.slide(Block(ramp[25:], 25), keep=4)
    assert (planes.start, planes.kept, planes.samples().tolist()) == (25, 0, ramp[25:].tolist())
