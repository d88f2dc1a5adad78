"""Takes out what stands above the noise: pulses in time, and tones in frequency.

A spread signal lies under the noise, so nothing of it is lost but the share of time or band that is removed.
Each function works on one frame alone; 0.1 s is a good length.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsp.jit import kernel
from dsp.simd import LANES, load, splat, store_pair, total

GROUP_FLOATS = 4 * LANES  # a pulse is blanked in groups of this many floats, with one more on either side
PULSE_OVER_MEDIAN = 3.0  # white noise passes this in one group in 10^13
WEAKEST_DC_HZ = 300.0  # a DC offset of less than this over the noise's density is left in
SEGMENT = 4096  # longer finds a weaker tone and takes less of the band, but follows a moving one worse
GLANCE_SEGMENTS = 16  # enough to tell whether a frame has tones, at a tenth of the cost of removing them
FOUND_OVER_FLOOR = 4.0  # 35 dB-Hz at 2 MS/s; the lines of the strongest codes stay just below
EXCISED_OVER_FLOOR = 2.0
_WINDOW = (np.sin(np.pi * np.arange(SEGMENT) / SEGMENT) ** 2).astype(np.complex64)


def blank_pulses(samples: np.ndarray, sample_rate_hz: float) -> np.ndarray:
    """The samples without their DC offset, and with zeros for pulses and for values that are not finite."""
    floats = samples.view(np.float32)
    powers, sums = np.empty(-(-len(floats) // GROUP_FLOATS), np.float32), np.empty(2, np.float32)
    _group_powers(floats, powers, sums)
    usual = _median_of_live(powers[:: 1 + len(powers) // 256]) or _median_of_live(powers)
    hit = ~(powers <= PULSE_OVER_MEDIAN * usual)
    group = GROUP_FLOATS * floats.itemsize // samples.itemsize
    silent = powers == 0
    if hit.any():
        silent |= np.convolve(hit, [True] * 3)[1:-1]
        samples = _silenced(samples.copy(), silent, group)
        _group_powers(samples.view(np.float32), powers, sums)
    offset = sums.view(samples.dtype).sum() / np.float32(
        max(len(samples) - group * int(np.count_nonzero(silent)), 1)
    )
    if abs(complex(offset)) ** 2 * sample_rate_hz > WEAKEST_DC_HZ * usual / group:
        samples = _silenced(samples - offset, silent, group)
    return samples


def has_tones(samples: np.ndarray) -> bool:
    """Whether the end of a frame shows anything for `excise_tones` to remove."""
    if len(samples) < GLANCE_SEGMENTS * SEGMENT:
        return False
    segments = samples[-GLANCE_SEGMENTS * SEGMENT :].reshape(GLANCE_SEGMENTS, SEGMENT)
    return bool(_excess(np.fft.fft(segments * _WINDOW, norm="forward")).max() > FOUND_OVER_FLOOR)


def excise_tones(samples: np.ndarray) -> np.ndarray:
    """Complex samples with each part of the band that stands out turned down by as much as it stands out.

    Half-overlapping segments are weighted in frequency. The weights are real, so no code is delayed.
    """
    hop = SEGMENT // 2
    padded = np.pad(samples, (hop, hop + -len(samples) % hop))
    spectra = np.fft.fft(sliding_window_view(padded, SEGMENT)[::hop] * _WINDOW, norm="forward")
    excess = _excess(spectra[1:-2:2])  # the outer segments are cut short, which smears a tone
    spectra *= np.where(excess > EXCISED_OVER_FLOOR, 1 / np.maximum(excess, 1), 1).astype(np.complex64)
    segments = np.fft.ifft(spectra, norm="forward", out=spectra)
    return (segments[:-1, hop:] + segments[1:, :hop]).ravel()[: len(samples)]


def _excess(spectra: np.ndarray) -> np.ndarray:
    """The power in each bin over the noise floor."""
    floats = spectra.view(np.float32)
    squares = np.einsum("ij,ij->j", floats, floats)
    powers = squares[::2] + squares[1::2]
    rank = SEGMENT * 3 // 4  # inside the pass band even if a filter has emptied half of the spectrum
    return powers / max(float(np.partition(powers, rank)[rank]), 1e-37)


def _median_of_live(powers: np.ndarray) -> float:
    live = np.sort(powers[(powers > 0) & (powers < np.inf)])
    return float(live[len(live) // 2]) if len(live) else 0.0


def _silenced(samples: np.ndarray, silent: np.ndarray, group: int) -> np.ndarray:
    whole = len(samples) // group
    samples[: whole * group].reshape(whole, group)[silent[:whole]] = 0
    if silent[whole:].any():
        samples[whole * group :] = 0
    return samples


@kernel
def _group_powers(floats: np.ndarray, powers: np.ndarray, sums: np.ndarray) -> None:
    """`sums` gets the sum of the even floats, and that of the odd ones."""
    whole, summed = len(floats) // GROUP_FLOATS, splat(0)
    for group in range(whole):
        power = part = splat(0)
        for at in range(0, GROUP_FLOATS, LANES):
            values = load(floats, group * GROUP_FLOATS + at)
            power += values * values
            part += values
        powers[group] = total(power)
        summed += part
    store_pair(sums, 0, summed)
    if whole < len(powers):
        powers[whole] = 0
        for at in range(whole * GROUP_FLOATS, len(floats)):
            powers[whole] += floats[at] ** 2 * GROUP_FLOATS / max(len(floats) % GROUP_FLOATS, LANES)
            sums[at % 2] += floats[at]
