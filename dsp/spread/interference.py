"""Takes out what stands above the noise: pulses in time, and tones in frequency.

A spread signal lies under the noise, so nothing of it is lost but the share of time or band that is removed.
Each function works on one frame alone; 0.1 s is a good length.
"""

import numpy as np

from dsp.jit import kernel
from dsp.simd import LANES, load, splat, total

GROUP_FLOATS = 4 * LANES  # a pulse is blanked in groups of this many floats, with one more on either side
PULSE_OVER_MEDIAN = 3.0  # white noise passes this in one group in 10^13
WEAKEST_DC_HZ = 300.0  # a DC offset of less than this over the noise's density is left in
TONE_BIN_HZ = 1000.0
TONE_OVER_FLOOR = 4.0  # a tone is found from 35 dB-Hz; the lines of the strongest codes stay just below
GLANCE_SAMPLES = 32768  # enough to tell whether a frame has tones, at an eighth of the cost of removing them


def blank_pulses(samples: np.ndarray, sample_rate_hz: float) -> np.ndarray:
    """The samples without their DC offset, and with zeros for pulses and for values that are not finite."""
    floats = samples.view(np.float32)
    powers = np.empty(-(-len(floats) // GROUP_FLOATS), np.float32)
    _group_powers(floats, powers)
    usual = _median_of_live(powers[:: 1 + len(powers) // 256]) or _median_of_live(powers)
    hit = ~(powers <= PULSE_OVER_MEDIAN * usual)
    group = GROUP_FLOATS * len(samples) // max(len(floats), 1)
    silent = powers == 0
    if hit.any():
        silent |= np.convolve(hit, [True] * 3)[1:-1]
        samples = np.where(np.repeat(silent, group)[: len(samples)], np.float32(0), samples)
    live = len(samples) - group * np.count_nonzero(silent)
    offset = samples.sum() / max(live, 1)
    if live > 0 and abs(complex(offset)) ** 2 * sample_rate_hz > WEAKEST_DC_HZ * usual / group:
        samples = samples - offset
        if silent.any():
            samples[np.repeat(silent, group)[: len(samples)]] = 0
    return samples


def has_tones(samples: np.ndarray, sample_rate_hz: float) -> bool:
    """Whether the end of a frame shows anything for `excise_tones` to remove."""
    if len(samples) < GLANCE_SAMPLES:
        return False
    excess, _ = _excess(np.fft.fft(samples[-GLANCE_SAMPLES:], norm="forward"), sample_rate_hz)
    return bool(excess.max() > 1.25 * TONE_OVER_FLOOR)  # a glance is noisier than a whole frame


def excise_tones(samples: np.ndarray, sample_rate_hz: float) -> np.ndarray:
    """Complex samples with each part of the band that stands out turned down by as much as it stands out.

    The weights are real, so the filter delays nothing and moves no code.
    """
    unit = 1 << max(len(samples).bit_length() - 4, 0)  # a small multiple of a power of two transforms quickly
    spectrum = np.fft.fft(samples, -(-len(samples) // unit) * unit, norm="forward")
    excess, width = _excess(spectrum, sample_rate_hz)
    for group in np.flatnonzero(excess > TONE_OVER_FLOOR / 2):
        spectrum[group * width : (group + 1) * width] /= excess[group]
    return np.fft.ifft(spectrum, norm="forward")[: len(samples)]


def _excess(spectrum: np.ndarray, sample_rate_hz: float) -> tuple[np.ndarray, int]:
    """The power of each group of bins over the noise floor, and the bins in a group."""
    width = max(round(TONE_BIN_HZ * len(spectrum) / sample_rate_hz), 16)
    floats = spectrum.view(np.float32)
    powers = np.add.reduceat(floats * floats, np.arange(0, len(floats), 2 * width))
    rank = len(powers) * 3 // 4  # inside the pass band even if a filter has emptied half of the spectrum
    return powers / max(float(np.partition(powers, rank)[rank]), 1e-37), width


def _median_of_live(powers: np.ndarray) -> float:
    live = np.sort(powers[(powers > 0) & (powers < np.inf)])
    return float(live[len(live) // 2]) if len(live) else 0.0


@kernel
def _group_powers(floats: np.ndarray, powers: np.ndarray) -> None:
    whole = len(floats) // GROUP_FLOATS
    for group in range(whole):
        power = splat(0)
        for at in range(0, GROUP_FLOATS, LANES):
            values = load(floats, group * GROUP_FLOATS + at)
            power += values * values
        powers[group] = total(power)
    if whole < len(powers):
        powers[whole] = 0
        for at in range(whole * GROUP_FLOATS, len(floats)):
            powers[whole] += floats[at] * floats[at]
