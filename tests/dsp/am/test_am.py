import numpy as np
import pytest
from scipy import signal

from dsp import Block
from dsp.am.channelizer import Band, Channelizer
from dsp.am.demodulator import AmDemodulator, hann
from dsp.am.search import CarrierSearch
from dsp.am.tones import ToneMeter
from dsp.facts.levels import white_noise

T = (np.arange(640) - 319.5) / 1600
ENVELOPE = 1 + 0.45 * np.cos(2 * np.pi * 91.2 * T + 1) + 0.35 * np.cos(2 * np.pi * 148.1 * T - 2)


def last_hop(samples, rate_hz=16000):
    return Channelizer(rate_hz, 4).process(Block(samples))[-1]


def depths(audio):
    return [tone.depth for tone in ToneMeter(1600, 640, (90, 150), 0.03).measure(audio).tones]


@pytest.mark.parametrize("center_bin", [0, 123, -457, 999])
def test_a_band_is_the_input_shifted_and_resampled_with_its_neighbours_100_db_down(center_bin):
    t = np.arange(12000) / 16000
    wanted = np.exp(2j * np.pi * 333 * t) + np.exp(-2j * np.pi * 480 * t)
    hop = last_hop((wanted + 10 * np.exp(2j * np.pi * 830 * t)) * np.exp(2j * np.pi * 8 * center_bin * t))
    assert hop.end_s == 0.7
    np.testing.assert_allclose(Band(1600, 500).cut(hop, center_bin, 4), wanted[4800:11200:10], atol=2e-4)


def test_the_channelizer_forgets_what_came_before_a_gap_or_a_nan():
    channelizer, samples = Channelizer(8000, 4), np.ones(4000, np.complex64)
    channelizer.process(Block(samples))
    samples[2000] = np.nan
    hops = channelizer.process(Block(samples, 8400))
    assert [(hop.index, len(hop.spectra)) for hop in hops] == [
        (4, 4),
        (10, 0),
        (11, 1),
        (12, 0),
        (13, 0),
        (14, 1),
    ]


def test_the_search_tells_a_modulated_carrier_from_a_stronger_bare_one():
    t = np.arange(4000) / 16000
    samples = (1 + 0.4 * np.sin(2 * np.pi * 150 * t)) * np.exp(2j * np.pi * -2345.6 * t) + 30
    samples += white_noise(np.random.default_rng(0), len(t), 0.1)
    modulated, bare = CarrierSearch(-6e3, 6e3, (90, 150), 0.03).find(last_hop(samples).spectra[-1], 0, 3)
    assert [line.frequency_hz for line in modulated] == [pytest.approx(-2345.6, abs=0.2)]
    assert (bare[0].bin, bare[0].power) == (0, pytest.approx(900, rel=0.01))


def test_the_tone_meter_gives_each_tone_as_it_was_made():
    measured = ToneMeter(1600, 640, (90, 150), 0.03).measure(3 * ENVELOPE)
    assert measured.level == pytest.approx(3, rel=1e-5)
    assert [tone.frequency_hz for tone in measured.tones] == pytest.approx([91.2, 148.1], abs=0.01)
    assert [tone.phasor for tone in measured.tones] == pytest.approx(
        [0.45 * np.exp(1j), 0.35 * np.exp(-2j)], abs=1e-4
    )


def test_the_tone_meter_s_noise_is_the_scatter_of_its_depths():
    random, meter = np.random.default_rng(0), ToneMeter(1600, 640, (90, 150), 0.03)
    runs = [meter.measure(ENVELOPE + 0.1 * random.standard_normal(640)) for _ in range(400)]
    scatter = np.std([run.tones[0].depth for run in runs])
    assert np.mean([run.noise for run in runs]) == pytest.approx(scatter, rel=0.1)


def test_the_spectrum_agrees_with_scipy():
    _, power = signal.periodogram(ENVELOPE - 1, window=hann(640), scaling="spectrum", detrend=False)
    spectrum = ToneMeter(1600, 640, (90, 150), 0.03).spectrum(ENVELOPE)
    np.testing.assert_allclose(spectrum, np.sqrt(2 * power), atol=1e-5)


def test_noise_that_shrinks_an_envelope_does_not_shrink_the_demodulator_s_audio():
    random, demodulator = np.random.default_rng(0), AmDemodulator(1600, 640)
    noisy = [ENVELOPE * np.exp(2j * np.pi * 3 * T) + white_noise(random, 640, 0.4) for _ in range(200)]
    assert np.mean([depths(abs(each))[0] for each in noisy]) < 0.43
    assert np.mean([depths(demodulator.detect(each, 3, 9e3).audio)[0] for each in noisy]) == pytest.approx(
        0.45, abs=0.004
    )


def test_phase_noise_does_not_reach_the_demodulator_s_audio():
    wobbling = ENVELOPE * np.exp(0.5j * np.sin(2 * np.pi * 100 * T))
    np.testing.assert_allclose(AmDemodulator(1600, 640).detect(wobbling, 0, 9e3).audio, ENVELOPE, atol=1e-9)


@pytest.mark.parametrize("spike_hz", [40, 93.2, -146.1, 500])
def test_a_spike_is_taken_out_even_from_under_a_sideband(spike_hz):
    samples = ENVELOPE * np.exp(2j * np.pi * 2 * T) + 5j * np.exp(2j * np.pi * spike_hz * T)
    detected = AmDemodulator(1600, 640).detect(samples, 2, spike_hz)
    assert depths(detected.audio) == pytest.approx([0.45, 0.35], abs=5e-4)
    assert detected.frequency_hz == pytest.approx(2, abs=0.01)
