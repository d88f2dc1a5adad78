"""The pulse-pair decoder, on pulses drawn here from their formulas and not by the DME simulator."""

import numpy as np
import pytest
from scipy import signal

from dsp import Block
from dsp.block import split
from dsp.facts.levels import white_noise
from dsp.pulses.decoder import PulsePairDecoder
from dsp.pulses.edges import EdgeTimer
from dsp.pulses.floor import quiet_power
from dsp.pulses.pairs import Pairs
from dsp.pulses.probe import Probe, gaussian

RATE = 2.4e6


def bell(width=3.5e-6):
    return lambda t: 0.5 ** ((2 * t / width - 1) ** 2)


def cos2(width):
    return lambda t: np.where(abs(t / width - 0.5) < 1, np.cos(np.pi / 2 * (t / width - 0.5)) ** 2, 0)


def trapezium(rise):
    return lambda t: np.interp(t, [-rise / 2, rise / 2, 2.3e-6, 4.7e-6], [0, 1, 1, 0])


def edges(count, seed=0):
    return (np.arange(count) + 0.3 + 0.4 * np.random.default_rng(seed).random(count)) * 370e-6


def draw(times, shape=None, rate=RATE, spacing=12e-6, peak=0.5, noise=1e-3, carrier=0.0, seconds=None):
    """Each pulse has a phase of its own. `times` are half-amplitude points."""
    random = np.random.default_rng(1)
    samples = white_noise(random, round((seconds or times[-1] + 3e-4) * rate), noise)
    for time in np.concatenate((times, times + spacing)):
        at = np.arange(int((time - 9e-6) * rate), int((time + 13e-6) * rate))
        turn = np.exp(2j * np.pi * (carrier * at / rate + random.random()))
        samples[at] += peak * (shape or bell())(at / rate - time) * turn
    return samples


def decode(samples, rate=RATE, offset=0.0, fast=False, spacings=(12e-6,)):
    decoder = PulsePairDecoder(rate, offset, spacings, EdgeTimer(rate, offset, fast, True))
    batches = [batch for block in split(samples, 50000) for batch in decoder.process(block)]
    return Pairs.join([batch.pairs for batch in batches + decoder.finish()])


@pytest.mark.parametrize("offset", [0.0, -350e3])
def test_a_probe_gives_what_scipy_convolves(offset):
    samples, taps = white_noise(np.random.default_rng(0), 400), gaussian(RATE, 1.5e-6)
    moved = taps * np.exp(2j * np.pi * offset / RATE * (np.arange(len(taps)) - len(taps) // 2))
    expected = signal.convolve(samples - 0.2j, moved, "same")
    rows = Probe(taps, RATE, offset, 3).read(samples, np.array([50, 201]), 7, 0.2j)
    np.testing.assert_allclose(rows, [expected[50:71:3], expected[201:222:3]], atol=1e-5)


def test_the_noise_power_is_found_under_strong_pulses():
    powers = np.random.default_rng(0).exponential(2.0, 8000).astype(np.float32)
    powers[::5] = np.geomspace(30, 1e10, 1600)
    assert quiet_power(powers) == pytest.approx(2.0, rel=0.06)


@pytest.mark.parametrize(("rate", "offset"), [(1e6, 0), (2.048e6, 0), (2.4e6, 600e3), (10e6, -3e6)])
@pytest.mark.parametrize("shape", [bell(3e-6), bell(4e-6), cos2(3e-6), cos2(4e-6)])
def test_the_half_amplitude_point_is_timed_whatever_the_width(shape, rate, offset):
    times = edges(20)
    pairs = decode(draw(times, shape, rate, carrier=offset), rate, offset)
    np.testing.assert_allclose(pairs.edge_s, times, atol=50e-9 if rate == 1e6 else 20e-9, rtol=0)
    np.testing.assert_allclose(pairs.spacing_s, 12e-6, atol=60e-9)


@pytest.mark.parametrize("rise", [0.85e-6, 1.2e-6])
def test_the_virtual_origin_is_timed_whatever_the_rise(rise):
    times = edges(20)
    pairs = decode(draw(times, trapezium(rise), 10e6, carrier=1e6), 10e6, 1e6, fast=True)
    np.testing.assert_allclose(pairs.origin_s, times - rise / 2, atol=20e-9, rtol=0)


@pytest.mark.parametrize("error_hz", [0.0, 110e3])
def test_97_percent_of_pairs_are_found_at_8_db_in_1_mhz(error_hz):
    times = edges(2000)
    found = decode(draw(times, peak=0.1, noise=0.1 * np.sqrt(2.4 / 10**0.8), carrier=error_hz)).centre_s
    settled = times[times > 0.25] + 1.75e-6
    assert np.mean(abs(found[:, None] - settled).min(axis=0) < 2e-6) >= 0.97


def test_noise_gives_under_one_pair_a_second_even_when_it_steps():
    samples = white_noise(np.random.default_rng(2), 12_000_000, 0.01)
    samples[3_000_000:3_400_123] = 0
    samples[7_012_345:] *= 30
    assert len(decode(samples)) < 5


@pytest.mark.parametrize(("spacing_us", "count"), [(11.5, 30), (12.5, 30), (10, 0), (14, 0), (24, 0)])
def test_only_the_wanted_spacing_decodes(spacing_us, count):
    assert len(decode(draw(edges(30), spacing=spacing_us * 1e-6))) == count


def test_each_spacing_is_named():
    samples = draw(edges(10), seconds=0.005) + draw(edges(10) + 120e-6, spacing=18e-6, seconds=0.005)
    assert decode(samples, spacings=(12e-6, 18e-6)).code.tolist() == [0, 1] * 10


@pytest.mark.parametrize("noise", [0.0, 1e-6])
def test_the_skirt_of_the_next_channel_is_not_a_pair(noise):
    assert len(decode(draw(edges(50), trapezium(1e-6), carrier=1e6, noise=noise))) == 0


@pytest.mark.parametrize("offset", [0.0, 300e3])
def test_a_dc_spike_stronger_than_the_pulses_changes_nothing(offset):
    times = edges(60)
    pairs = decode(draw(times, peak=0.05, noise=1e-4, carrier=offset) + (0.1 - 0.2j), offset=offset)
    np.testing.assert_allclose(pairs.edge_s, times, atol=20e-9, rtol=0)


def test_samples_with_no_noise_or_no_value_are_borne():
    times = edges(60)
    samples = draw(times, noise=0.0)
    samples[10], samples[20] = np.nan, np.inf
    np.testing.assert_allclose(decode(samples).edge_s, times, atol=20e-9, rtol=0)
    assert len(decode(np.zeros(300000, np.complex64))) == len(decode(np.zeros(3, np.complex64))) == 0


def test_times_stay_right_across_frames_and_a_gap():
    times = np.arange(2, 4200) * 61.3e-6
    samples = draw(times, noise=0.0)
    decoder = PulsePairDecoder(RATE, 0.0, [12e-6])
    batches = decoder.process(Block(samples[:300_100])) + decoder.process(Block(samples[400_100:], 400_100))
    found = Pairs.join([batch.pairs for batch in batches + decoder.finish()]).centre_s
    heard = times[(times < 300_100 / RATE) | (times > 400_100 / RATE)]
    np.testing.assert_allclose(found, heard + 1.75e-6, atol=50e-9, rtol=0)


@pytest.mark.parametrize("scale", [1.0, 2047 / 32768])
def test_clipped_pulses_are_marked_at_any_scale(scale):
    samples = draw(edges(40), peak=3.0)
    assert not decode(samples).clipped.any()
    assert decode(scale * samples.view(np.float32).clip(-1, 127 / 128).view(np.complex64)).clipped.all()


def test_the_mean_shape_has_the_figures_of_its_formula():
    decoder = PulsePairDecoder(RATE, 200e3, [12e-6], waveforms_per_s=200)
    decoder.process(Block(draw(edges(200), cos2(3.2e-6), spacing=12.2e-6, noise=0.03, carrier=215e3)))
    (batch,) = decoder.finish()
    shape = decoder.window.shape(batch.pairs, batch.waveforms, 450e3, batch.noise_density)
    edge_s = 3.2e-6 * 2 / np.pi * (np.arccos(0.1**0.5) - np.arccos(0.9**0.5))
    measured = shape.spacing_s, shape.width_s, shape.rise_s, shape.decay_s
    assert measured == pytest.approx((12.2e-6, 3.2e-6, edge_s, edge_s), abs=50e-9)
    assert shape.frequency_hz == pytest.approx(15e3, abs=1e3)
    assert (shape.peak, batch.noise_density) == pytest.approx((0.5, 0.03**2 / RATE), rel=0.05)
