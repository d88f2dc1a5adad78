"""The CPFSK stages, on bursts that SciPy makes with other pulse shapes than the detectors assume."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.special import erfc

from dsp.facts.levels import white_noise
from dsp.fsk.discriminator import Discriminator
from dsp.fsk.sequence import SequenceDetector, start_tracks
from dsp.fsk.sync import SyncMatcher
from dsp.fsk.waveform import add_burst

SYNC = np.array([int(digit) for digit in f"{0xB1E427D95:036b}"], np.uint8)
FINE = 32  # samples a bit before the rate comes down to two
MARGIN_BITS = 100


def burst(data, *, index=0.6, cycles_per_bit=0.0, smoothing_bits=0.2, delay=0, inverted=False):
    """Its position is 2 MARGIN_BITS + `delay` / 16 samples."""
    bits = np.concatenate((SYNC ^ inverted, np.unpackbits(data)))
    frequency = np.pad(
        np.repeat(2.0 * bits - 1, FINE), (MARGIN_BITS * FINE + delay, MARGIN_BITS * FINE - delay)
    )
    on = maximum_filter1d(frequency != 0, 4 * FINE)
    if smoothing_bits:
        frequency = gaussian_filter1d(frequency, smoothing_bits * FINE)
    phase = np.pi / FINE * np.cumsum(np.append(0, index * frequency[:-1] + 2 * cycles_per_bit))
    return (on * np.exp(1j * phase))[:: FINE // 2].astype(np.complex64)


def noisy(samples, eb_n0_db, seed=0):
    return samples + white_noise(
        np.random.default_rng(seed), len(samples), np.sqrt(2 / 10 ** (eb_n0_db / 10))
    )


def matched(samples, inverted=False):
    positions, flags = np.array([2.0 * MARGIN_BITS]), np.array([inverted])
    excerpts = Discriminator(SYNC).filtered(samples, positions, len(SYNC))
    return SyncMatcher(SYNC, (0.6, 0.675, 0.75), 0.6, 0.125).match(excerpts, positions, flags)


def random_bytes(count):
    return np.random.default_rng(5).integers(256, size=count, dtype=np.uint8)


def test_the_modulator_integrates_a_raised_cosine():
    bits, t = np.unpackbits(random_bytes(8)), (np.arange(-8 * 200, 64 * 200) + 0.5) / 200
    x = t[:, None] - np.arange(len(bits)) - 0.5
    frequency = np.sinc(x) * np.cos(0.5 * np.pi * x) / (1 - x**2) @ (2.0 * bits - 1)
    phase = np.cumsum(0.7 * np.pi * frequency / 200)[8 * 200 - 1 :: 40][: 5 * len(bits)]
    samples = np.zeros(len(phase), np.complex64)
    add_burst(samples, bits, position=0.0, samples_per_bit=5.0, index=0.7, roll_off=0.5, amplitude=0.5j)
    assert abs(samples - 0.5j * np.exp(1j * phase)).max() < 0.02


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("delay", [0, 5, 8, 13])
@pytest.mark.parametrize("gain", [1e-5, 3e4])
def test_a_strong_burst_is_found_and_sliced_at_any_level(inverted, delay, gain):
    data, discriminator = random_bytes(40), Discriminator(SYNC)
    samples = gain * noisy(burst(data, cycles_per_bit=0.05, delay=delay, inverted=inverted), 20)
    positions, scores = discriminator.search(samples, 50, 400, 0.6)
    assert positions == pytest.approx([2 * MARGIN_BITS + delay / 16], abs=0.25)
    assert (scores < 0) == inverted
    assert (discriminator.slice(samples, positions, len(data)) == data).all()
    assert discriminator.powers(samples, positions, 300) == pytest.approx(gain**2, rel=0.15)


def test_the_search_finds_every_peak_of_the_plain_formula():
    samples = white_noise(np.random.default_rng(1), 30_000, 1.0)
    y = np.convolve(samples, np.array([-3, -2, 19, 36, 19, -2, -3]) / 64, "same")
    d = (y.conj() * (np.roll(y, -1) - np.roll(y, 1))).imag / np.convolve(abs(y) ** 2, np.ones(3), "same")
    word = np.kron(2.0 * SYNC - 1, [0, 1])
    scores = np.correlate(np.rint(np.clip(7 * d, -3, 3)), word)
    size = abs(scores)
    peaks = [n for n in range(50, 29_000) if max(26, *size[n - 3 : n]) < size[n] >= max(size[n + 1 : n + 4])]
    found = Discriminator(SYNC).search(samples, 50, 29_000, 0.25)
    assert len(peaks) > 100
    assert found.positions == pytest.approx(peaks, abs=0.501)
    assert found.scores == pytest.approx(scores[peaks] / 108)


def test_the_search_filter_keeps_the_signal_and_rejects_the_next_megahertz():
    for cycles_per_bit, low_db, high_db in (
        (0.0, -0.1, 0.1),
        (0.3, -0.3, 0.3),
        (0.92, -200, -55),
        (0.96, -200, -70),
    ):
        tone = np.exp(1j * np.pi * cycles_per_bit * np.arange(300)).astype(np.complex64)
        assert low_db < 10 * np.log10(Discriminator(SYNC).powers(tone, np.array([50.0]), 36)) < high_db


@pytest.mark.parametrize("inverted", [False, True])
def test_the_matcher_finds_timing_carrier_and_index(inverted):
    samples = noisy(burst(random_bytes(4), index=0.75, cycles_per_bit=-0.07, delay=9, inverted=inverted), 12)
    match = matched(samples, inverted)
    assert match.quality > 0.7 > 0.3 > matched(samples, not inverted).quality
    assert match.positions == pytest.approx(2 * MARGIN_BITS + 9 / 16, abs=0.3)
    assert match.cycles_per_bit == pytest.approx(-0.07, abs=0.008)
    assert match.indices == 0.75


@pytest.mark.parametrize(
    ("index", "smoothing_bits", "inverted"), [(0.6, 0.0, False), (0.64, 0.2, True), (0.75, 0.26, False)]
)
def test_the_sequence_detector_errs_less_than_coherent_msk_one_db_lower(index, smoothing_bits, inverted):
    data = random_bytes(5000)
    samples = noisy(
        burst(data, index=index, cycles_per_bit=0.03, smoothing_bits=smoothing_bits, inverted=inverted), 5
    )
    tracks = start_tracks(matched(samples, inverted), np.array([inverted]), np.array([1.3]))
    (read,) = SequenceDetector(SYNC, 0.6).read(samples, tracks, len(data), 0.9, 4.0)
    assert np.unpackbits(read ^ data).mean() < 0.5 * erfc(np.sqrt(10**0.4))
    assert tracks.estimates[0, 1, 1] / np.pi == pytest.approx(index, abs=0.02)


def test_a_burst_too_near_the_end_of_the_samples_is_refused():
    samples = burst(random_bytes(4))
    with pytest.raises(ValueError, match="too near"):
        Discriminator(SYNC).slice(samples, np.array([200.0]), 40)
    with pytest.raises(ValueError, match="too near"):
        tracks = start_tracks(matched(samples), np.array([False]), np.array([1.0]))
        SequenceDetector(SYNC, 0.6).read(samples, tracks, 40, 0.9, 4.0)
