"""From a matched filter's output to pulses, and from pulses to pairs.

Powers are in units of the noise. A pair needs two pulses of like height at one of the spacings, whose
powers add up to `PAIR_THRESHOLD`, and which are not the skirt of a stronger pulse on another frequency.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from dsp.jit import fast_kernel, kernel
from dsp.pulses.pairs import AMPLITUDE, CENTRE, CLIPPED, CODE, CROWDING, EDGE, ORIGIN, SPACING
from dsp.simd import LANES, greater, load, splat

PULSE_SIGMA_S = 3.5e-6 / math.sqrt(8 * math.log(2))  # a Gaussian 3.5 us wide at half amplitude
PULSE_THRESHOLD = 4.0  # lower finds weaker pairs, and costs time on noise
PAIR_THRESHOLD = 17.1  # about 0.3 false pairs a second in noise
WIDEST_SIGMA_S = 5e-6  # of a peak at the filter's output, where a nominal pulse has 2.1 us
SPACING_TOLERANCE_S = 0.9e-6  # between the 0.5 us to accept and the 2 us to reject (DO-189 2.2.9)
HEIGHT_RATIO = 1.8  # allowed between a pair's amplitudes, besides what noise explains
SKIRT_RATIO = 5.0  # band power over channel power above which a pulse belongs to another frequency
RAIL_SHARE, RAIL_PAIRS = 0.985, 32  # the rail is taken as the largest value in this many pairs
CLIPPED_S = 2.2e-6  # at the rail: a pulse 30% too strong, whose edge is 0.3 us early

TIME, POWER, NOISE = range(3)  # the columns of a table of pulses


@fast_kernel
def to_power(floats: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = floats[2 * i] ** 2 + floats[2 * i + 1] ** 2


@kernel
def find_pulses(powers: np.ndarray, floors: np.ndarray, step_s: float, out: np.ndarray) -> int:
    """Each peak's time from the first value, and its height: a Gaussian through three points gives both."""
    count, vectors = 0, (len(powers) - 2) // LANES
    flattest = 2 * (step_s / WIDEST_SIGMA_S) ** 2
    for segment in range(len(floors)):
        noise = floors[segment]
        least = splat(0.95 * PULSE_THRESHOLD * noise)  # the peak may lie between two values
        first = 1 + segment * vectors // len(floors) * LANES
        end = 1 + (segment + 1) * vectors // len(floors) * LANES
        for at in range(first, end, LANES):
            tops = load(powers, at)
            peaks = np.int64(
                greater(tops, least)
                & greater(tops, load(powers, at - 1))
                & ~greater(load(powers, at + 1), tops)
            )
            while peaks:
                i = at + trailing_zeros(peaks)  # type: ignore[call-arg]
                peaks &= peaks - 1
                top = powers[i]
                rise = math.log(top / max(powers[i - 1], np.float32(1e-3) * top))
                fall = math.log(top / max(powers[i + 1], np.float32(1e-3) * top))
                if rise + fall > flattest:
                    shift = 0.5 * (rise - fall) / (rise + fall)
                    lift = 0.25 * (rise - fall) * shift  # under 0.2, so three terms give its exponential
                    out[count, TIME] = (i + shift) * step_s
                    out[count, POWER], out[count, NOISE] = top * (1 + lift + lift * lift / 2), noise
                    count += out[count, POWER] > PULSE_THRESHOLD * noise
    return count


@kernel
def _partner(pulses: np.ndarray, first: int, spacings_s: np.ndarray) -> tuple[int, int, float]:
    """The best second pulse for a first one, the index of its spacing, and the pair's power; or -1."""
    best, best_code, best_power = -1, 0, PAIR_THRESHOLD
    one = pulses[first, POWER] / pulses[first, NOISE]
    for second in range(first + 1, len(pulses)):
        apart_s = pulses[second, TIME] - pulses[first, TIME]
        if apart_s > spacings_s[-1] + 3 * SPACING_TOLERANCE_S:
            break
        two = pulses[second, POWER] / pulses[first, NOISE]
        for code in range(len(spacings_s)):
            error_s = abs(apart_s - spacings_s[code])
            if error_s > 3 * SPACING_TOLERANCE_S or one + two < best_power or min(one, two) == 0:
                continue
            jitter_s = PULSE_SIGMA_S * math.sqrt(1 / one + 1 / two)
            power = (one + two) * (1 - error_s**2 / (8 * PULSE_SIGMA_S**2))  # as if read at the spacing
            alike = math.sqrt(max(one, two)) < HEIGHT_RATIO * math.sqrt(min(one, two)) + 1.5
            if alike and error_s < SPACING_TOLERANCE_S + 1.5 * jitter_s and power > best_power:
                best, best_code, best_power = second, code, power
    return best, best_code, best_power


@kernel
def pair_up(pulses: np.ndarray, spacings_s: np.ndarray, out: np.ndarray) -> int:
    """Fill a table of pairs. Each pulse serves once, and its power is then set to 0."""
    count = 0
    for first in range(len(pulses)):
        if pulses[first, POWER] == 0:
            continue
        second, code, _ = _partner(pulses, first, spacings_s)
        if second < 0:
            continue
        if pulses[first, POWER] < 0.7 * pulses[second, POWER]:  # perhaps noise, just ahead of a true pair
            third = _partner(pulses, second, spacings_s)[0]
            if third >= 0 and pulses[first, POWER] < 0.7 * pulses[third, POWER]:
                continue
        out[count, CENTRE] = pulses[first, TIME]
        out[count, SPACING] = pulses[second, TIME] - pulses[first, TIME]
        # A Gaussian filter of unit gain halves the peak power of the pulse that it matches.
        out[count, AMPLITUDE] = math.sqrt(pulses[first, POWER] + pulses[second, POWER])
        out[count, CODE] = code
        out[count, EDGE] = out[count, ORIGIN] = np.nan
        pulses[second, POWER] = 0
        count += 1
    return count


@fast_kernel
def _band_power(floats: np.ndarray, centre: float, half: int) -> float:
    part = floats[2 * (int(centre + 0.5) - half) :]
    total = np.float32(0)
    for i in range(4 * half + 2):
        total += part[i] ** 2
    return float(total) / (2 * half + 1)


@kernel
def keep_own(
    pairs: np.ndarray, floats: np.ndarray, rate_hz: float, band_noise: float, span: tuple[float, float]
) -> int:
    """Move to the top the pairs that start within `span` and belong to this frequency, and count them.

    Times count from the first of the samples. This is the work of a Ferris discriminator.
    """
    count = 0
    half = max(1, int(2 * PULSE_SIGMA_S * rate_hz))
    for row in range(len(pairs)):
        if not span[0] <= pairs[row, CENTRE] < span[1]:
            continue
        one = _band_power(floats, pairs[row, CENTRE] * rate_hz, half)
        two = _band_power(floats, (pairs[row, CENTRE] + pairs[row, SPACING]) * rate_hz, half)
        own = pairs[row, AMPLITUDE] ** 2 / 2
        if min(one, two) < 3 * band_noise + SKIRT_RATIO * own:
            pairs[row, CROWDING] = (max(one, two) - band_noise) / own
            for column in range(pairs.shape[1]):
                pairs[count, column] = pairs[row, column]
            count += 1
    return count


@kernel
def mark_clipped(pairs: np.ndarray, floats: np.ndarray, rate_hz: float) -> None:
    """A clipped pulse stays at the largest value there is, in I or Q, whatever the samples' scale."""
    half, rail = max(1, int(2 * PULSE_SIGMA_S * rate_hz)), np.float32(0)
    for row in range(min(len(pairs), RAIL_PAIRS)):
        middle = int(pairs[row, CENTRE] * rate_hz + 0.5)
        for i in range(2 * (middle - half), 2 * (middle + half + 1)):
            rail = max(rail, np.float32(RAIL_SHARE) * abs(floats[i]))
    for row in range(len(pairs)):
        middle, count = int(pairs[row, CENTRE] * rate_hz + 0.5), 0
        for i in range(middle - half, middle + half + 1):
            count += rail < max(abs(floats[2 * i]), abs(floats[2 * i + 1])) < rail / RAIL_SHARE**2
        pairs[row, CLIPPED] = count > CLIPPED_S * rate_hz
