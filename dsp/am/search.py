"""Finds AM carriers by their sidebands, which a radio's DC spike and other bare lines do not have."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsp.am.channelizer import BIN_HZ
from dsp.jit import fast_kernel, kernel

LINE_OVER_NOISE = 30.0  # noise alone passes once in 1e13 bins
SIDEBAND_OVER_NOISE = 5.0  # lower finds weaker carriers, and wastes more time on bare ones
DEPTHS = (0.1, 1.6)  # root sum square over the tones: beyond these, the lines are not a carrier's sidebands
FAINTEST_LINE = 1e-7  # of the strongest: in a noiseless signal, rounding makes lines of its own
NOISE_BINS = 256
LEAST_REACH_BINS = 100  # on each side of the search, so that even a narrow one sees mostly noise
MOST_LINES = 512  # a comb of lines must not take unbounded time


@dataclass(frozen=True)
class Line:
    """A peak of the spectrum. `sideband_power` is 0 unless it has a like sideband on each side."""

    frequency_hz: float
    power: float
    sideband_power: float

    @property
    def bin(self) -> int:
        return round(self.frequency_hz / BIN_HZ)


class CarrierSearch:
    """Looks between `low_hz` and `high_hz` for carriers that bear any of `tones_hz`."""

    def __init__(self, low_hz: float, high_hz: float, tones_hz: Sequence[float], tolerance: float) -> None:
        edges = np.outer(tones_hz, (1 - tolerance, 1 + tolerance)) / BIN_HZ
        self._sidebands = np.rint(edges).astype(np.int64)
        self._reach = max(int(self._sidebands.max()) + 1, LEAST_REACH_BINS)
        self._first = round(low_hz / BIN_HZ) - self._reach
        self._power = np.empty(round(high_hz / BIN_HZ) + 1 + self._reach - self._first, np.float32)
        self._lines = np.empty((MOST_LINES, 3))

    def find(self, spectrum: np.ndarray, least_power: float, most: int) -> tuple[list[Line], list[Line]]:
        """The modulated lines by their sidebands' power, and the bare ones by their own: `most` of each."""
        _hann_power(_circular(spectrum, self._first - 1, len(self._power) + 2).view(np.float32), self._power)
        some = np.sort(self._power[:: max(1, len(self._power) // NOISE_BINS)])
        noise = float(some[len(some) // 2]) / math.log(2)
        least_power = max(least_power, LINE_OVER_NOISE * noise, FAINTEST_LINE * float(self._power.max()))
        count = _lines(self._power, self._reach, self._sidebands, least_power, noise, self._lines)
        rows = self._lines[:count].tolist()
        modulated = sorted((row for row in rows if row[2]), key=lambda row: -row[2])[:most]
        bare = sorted((row for row in rows if not row[2]), key=lambda row: -row[1])[:most]
        lines = [Line((self._first + at) * BIN_HZ, *powers) for at, *powers in modulated + bare]
        return lines[: len(modulated)], lines[len(modulated) :]


def _circular(spectrum: np.ndarray, first: int, count: int) -> np.ndarray:
    """`count` bins from `first`, which may be negative, going round as often as it takes."""
    pieces = [spectrum[first % len(spectrum) :][:count]]
    while (count := count - len(pieces[-1])) > 0:
        pieces.append(spectrum[:count])
    return np.concatenate(pieces)


@fast_kernel
def _hann_power(pairs: np.ndarray, power: np.ndarray) -> None:
    """The power that a Hann window would have given, scaled so that a line reads its own."""
    below, middle, above, half = pairs, pairs[2:], pairs[4:], np.float32(0.5)
    for k in range(len(power)):
        real = middle[2 * k] - half * (below[2 * k] + above[2 * k])
        imag = middle[2 * k + 1] - half * (below[2 * k + 1] + above[2 * k + 1])
        power[k] = real * real + imag * imag


@kernel
def _lines(
    power: np.ndarray, reach: int, sidebands: np.ndarray, least: float, noise: float, lines: np.ndarray
) -> int:
    count = 0
    searched = power[reach : len(power) - reach]
    for at in range(len(searched)):
        if not searched[at] > least:
            continue
        k = at + reach
        if power[k] <= power[k - 1] or power[k] < power[k + 1]:
            continue
        paired = 0.0
        for tone in range(len(sidebands)):
            best = 0.0
            for away in range(sidebands[tone, 0], sidebands[tone, 1] + 1):
                lower = max(power[k - away], power[k - away - 1], power[k - away + 1])
                upper = max(power[k + away], power[k + away - 1], power[k + away + 1])
                best = max(best, min(lower, upper))
            paired += best if best > SIDEBAND_OVER_NOISE * noise else 0.0
        if not DEPTHS[0] ** 2 < 4 * paired / power[k] < DEPTHS[1] ** 2:
            paired = 0.0
        if count < (len(lines) if paired else len(lines) // 2):
            below, above = np.sqrt(power[k - 1]), np.sqrt(power[k + 1])
            lines[count, 0] = k + 2 * (above - below) / (below + 2 * np.sqrt(power[k]) + above)
            lines[count, 1], lines[count, 2] = power[k], paired
            count += 1
    return count
