import numpy as np
import pytest
from scipy import signal

from dsp import Block, UnusableInput
from dsp.facts.levels import white_noise
from dsp.frontend.channel import ChannelSelector, check_band
from dsp.frontend.filters import Decimator, low_pass
from dsp.frontend.oscillator import Oscillator
from dsp.frontend.resampler import Resampler

NOISE = white_noise(np.random.default_rng(0), 5000)


def through(stage, samples):
    return np.concatenate((stage.process(Block(samples)).samples, stage.finish().samples))


def tone(hz, rate_hz, count):
    return np.exp(2j * np.pi * hz / rate_hz * np.arange(count))


def decibels(values):
    return 20 * np.log10(np.abs(values).max() + 1e-20)


@pytest.mark.parametrize("attenuation_db", [40, 60, 80])
def test_low_pass_meets_its_design(attenuation_db):
    hz, response = signal.freqz(low_pass(1e6, 1e5, 1.5e5, attenuation_db), worN=4096, fs=1e6)
    assert decibels(np.abs(response[hz <= 1e5]) - 1) < 6 - attenuation_db
    assert decibels(response[hz >= 1.5e5]) < 1 - attenuation_db


@pytest.mark.parametrize("factor", [1, 2, 7])
@pytest.mark.parametrize("samples", [NOISE, NOISE.real], ids=["complex", "real"])
@pytest.mark.parametrize("turn", [0, 1j], ids=["real taps", "complex taps"])
def test_decimator_is_a_centred_convolution(factor, samples, turn):
    taps = np.random.default_rng(1).normal(size=(2, 37)).T @ [1, turn]
    expected = signal.convolve(samples, taps, "same")[::factor]
    found = through(Decimator(taps, factor), samples)
    assert np.iscomplexobj(found) == np.iscomplexobj(expected)
    np.testing.assert_allclose(found, expected, atol=2e-5)


def test_oscillator_keeps_its_phase_after_a_day():
    start = 86_400 * 2_400_000
    found = Oscillator(2.4e6, -123_457).process(Block(NOISE, start)).samples
    np.testing.assert_allclose(found, NOISE * tone(-123_457, 2.4e6, len(NOISE)), atol=1e-5)


@pytest.mark.parametrize("output_rate_hz", [1e6 * np.pi / 4, 2_083_334, 1e6])
def test_resampler_puts_each_sample_at_its_own_time(output_rate_hz):
    found = through(Resampler(1e6, output_rate_hz, 2.5e5), tone(2e5, 1e6, 5000))
    assert len(found) == pytest.approx(5000 * output_rate_hz / 1e6, abs=1)
    assert decibels((found - tone(2e5, output_rate_hz, len(found)))[100:-100]) < -54


@pytest.mark.parametrize(
    ("rate_hz", "offset_hz", "bandwidth_hz", "output_rate_hz"),
    [(2.4e6, -3e5, 5e4, None), (2.4e6, 2e5, 1e6, None), (8e6, 1e6, 1.3e6, 2_083_334), (20e6, 0, 1e5, 2.5e5)],
)
def test_channel_passes_its_band_undelayed_and_rejects_the_rest(
    rate_hz, offset_hz, bandwidth_hz, output_rate_hz
):
    def heard(away_hz):
        selector = ChannelSelector(rate_hz, offset_hz, bandwidth_hz, output_rate_hz=output_rate_hz)
        found = through(selector, tone(offset_hz + away_hz, rate_hz, 40_000))
        return found[100:-100], tone(away_hz, selector.output_rate_hz, len(found))[100:-100]

    for away_hz in (0, -0.5 * bandwidth_hz, 0.3 * bandwidth_hz):
        found, expected = heard(away_hz)
        assert decibels(found - expected) < -50
    for away_hz in np.linspace(0.75 * bandwidth_hz, rate_hz - 0.75 * bandwidth_hz, 25):
        assert decibels(heard(away_hz)[0]) < -55


def test_a_gap_passes_through_a_channel_and_time_stays_right():
    selector = ChannelSelector(2.4e6, 3e5, 5e4)
    samples = tone(3.1e5, 2.4e6, 60_000)
    assert not selector.process(Block(samples[:20_000])).gap
    after = selector.process(Block(samples[30_001:], 30_001))
    expected = tone(1e4, selector.output_rate_hz, after.end)[after.start :]
    assert after.gap
    assert decibels((after.samples - expected)[50:]) < -50


@pytest.mark.parametrize(("rate_hz", "offset_hz", "words"), [(5e5, 0, "too low"), (2.4e6, 8e5, "outside")])
def test_a_signal_that_the_samples_cannot_hold_is_refused(rate_hz, offset_hz, words):
    with pytest.raises(UnusableInput, match=words):
        check_band(rate_hz, offset_hz, 1e6)
