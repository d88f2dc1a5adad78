import numpy as np
import pytest
from scipy.signal import butter, lfilter

from dsp.facts.levels import white_noise
from dsp.spread.interference import blank_pulses, excise_tones, has_tones

RATE_HZ = 2e6
NOISE = white_noise(np.random.default_rng(1), 200_003)
TIME_S = np.arange(len(NOISE)) / RATE_HZ


def decibels(samples):
    return 10 * np.log10(np.mean(np.abs(samples) ** 2))


def tone(cn0_dbhz, frequency_hz=123_456.0):
    return (10 ** (cn0_dbhz / 20) / RATE_HZ**0.5 * np.exp(2j * np.pi * frequency_hz * TIME_S)).astype(
        np.complex64
    )


@pytest.mark.parametrize("noise", [NOISE, NOISE.real.copy()], ids=["complex", "real"])
@pytest.mark.parametrize("pulse", [5.0, 1e30, np.nan, np.inf])
def test_pulses_are_blanked_and_little_else(noise, pulse):
    hit = (np.arange(len(noise)) % 25_000 < 250) | (np.arange(len(noise)) == len(noise) - 1)
    spoilt = np.where(hit, noise + np.float32(pulse), noise)
    cleaned = blank_pulses(spoilt, RATE_HZ)
    assert not cleaned[:-1][hit[:-1]].any()
    assert np.isfinite(cleaned).all()
    assert np.mean(cleaned == 0) < 0.02


def test_a_dc_offset_is_taken_out_and_silence_stays_silent():
    samples = NOISE + np.complex64(0.5 - 0.2j)
    samples[:64_000] = 0
    cleaned = blank_pulses(samples, RATE_HZ)
    assert not cleaned[:64_000].any()
    assert decibels((cleaned - NOISE)[64_000:]) < -45


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_dead_frame_gives_zeros_and_no_tones(value):
    cleaned = blank_pulses(np.full(100_000, value, np.complex64), RATE_HZ)
    assert not cleaned.any()
    assert not has_tones(cleaned)


@pytest.mark.parametrize("cn0_dbhz", [40, 60, 90])
def test_a_tone_is_found_and_excised_without_harm_to_the_rest(cn0_dbhz):
    spoilt = NOISE + tone(cn0_dbhz)
    assert has_tones(spoilt)
    cleaned = excise_tones(spoilt)
    inner = slice(4096, -4096)
    left = np.abs(np.vdot(tone(0)[inner], cleaned[inner]) / np.vdot(tone(0)[inner], tone(0)[inner]))
    assert 20 * np.log10(left) < 25
    assert decibels((cleaned - NOISE)[inner]) < -18


def test_neither_noise_nor_a_filter_s_shape_is_taken_for_a_tone():
    assert not has_tones(NOISE)
    assert not has_tones(lfilter(*butter(6, 0.45), NOISE).astype(np.complex64))
