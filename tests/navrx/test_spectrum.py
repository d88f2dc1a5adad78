import numpy as np
import pytest

from dsp import Block
from dsp.block import split
from navrx.spectrum import BINS, SpectrumMeter

RATE_HZ = 256e3
T = np.arange(64000) / RATE_HZ


def measure(samples, block_samples=4096):
    meter = SpectrumMeter(RATE_HZ)
    (levels,) = filter(None, [*map(meter.process, split(samples, block_samples)), meter.finish()])
    return levels


def peak(levels, trace):
    return levels.low_hz + levels.step_hz * trace.argmax(), trace.max()


@pytest.mark.parametrize("block_samples", [1000, 64000])
def test_a_tone_reads_its_frequency_and_level(block_samples):
    levels = measure(0.1 * np.exp(-2j * np.pi * 40e3 * T), block_samples)
    assert peak(levels, levels.mean_dbfs) == pytest.approx((-40e3, -20), abs=0.01)
    assert (levels.level_dbfs, levels.peak_dbfs, levels.clipped_fraction) == pytest.approx(
        (-20, -20, 0), abs=0.01
    )


def test_real_samples_give_one_side():
    levels = measure(0.1 * np.sqrt(2) * np.cos(2 * np.pi * 40e3 * T))
    assert (levels.low_hz, len(levels.mean_dbfs) * levels.step_hz) == (0, RATE_HZ / 2)
    assert peak(levels, levels.mean_dbfs) == pytest.approx((40e3, -20), abs=0.01)


def test_noise_spreads_over_the_bins_by_the_hann_windows_bandwidth():
    levels = measure(0.01 * np.random.default_rng(0).standard_normal(2 * len(T)).view(complex))
    assert np.median(levels.mean_dbfs) == pytest.approx(
        levels.level_dbfs + 10 * np.log10(1.5 / BINS), abs=0.3
    )


def test_one_short_burst_shows_in_the_strongest_trace():
    samples = np.zeros(len(T), complex)
    samples[31000:31100] = 0.5 * np.hanning(100) * np.exp(2j * np.pi * 25e3 * T[:100])
    levels = measure(samples)
    assert peak(levels, levels.strongest_dbfs)[0] == 25e3


def test_a_sample_is_clipped_if_either_part_is():
    samples = np.zeros(len(T), complex)
    samples[:40], samples[100:120], samples[200:204] = 127 / 128, -1j, 1 + 1j
    assert measure(samples).clipped_fraction == 64 / len(T)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e30])
@pytest.mark.parametrize("count", [3, 5000])
def test_odd_input_gives_finite_readings(value, count):
    levels = measure(np.full(count, value, np.complex64))
    assert all(np.isfinite(each).all() for each in vars(levels).values())


def test_no_samples_give_no_reading():
    meter = SpectrumMeter(RATE_HZ)
    assert meter.process(Block(np.zeros(0))) is meter.finish() is None
