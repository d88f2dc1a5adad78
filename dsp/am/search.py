"""Finds AM carriers by their sidebands, which a radio's DC spike and other bare lines do not have."""

import math
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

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


class Line(NamedTuple):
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
        first, filled = self._first % len(spectrum), 0
        while filled < len(self._power):  # the bins go round, as often as it takes
            filled += _hann_power(spectrum, first, self._power[filled:])
            first = 0
        some = np.sort(self._power[:: max(1, len(self._power) // NOISE_BINS)])
        noise = float(some[len(some) // 2]) / math.log(2)
        least_power = max(least_power, LINE_OVER_NOISE * noise, FAINTEST_LINE * float(self._power.max()))
        count = _lines(self._power, self._reach, self._sidebands, least_power, noise, self._lines)
        rows = sorted(self._lines[:count].tolist(), key=itemgetter(2, 1), reverse=True)
        paired = np.count_nonzero(self._lines[:count, 2])
        return self._as_lines(rows[:paired][:most]), self._as_lines(rows[paired:][:most])

    def _as_lines(self, rows: list[list[float]]) -> list[Line]:
        return [Line((self._first + at) * BIN_HZ, power, sidebands) for at, power, sidebands in rows]


@fast_kernel
def _hann_power(spectrum: np.ndarray, first: int, power: np.ndarray) -> int:
    """The power that a Hann window would have given from bin `first` on, scaled so that a line reads its own.

    It stops at the end of either array, and says how many bins it did.
    """
    size, half = len(spectrum), np.float32(0.5)
    count = min(size - first, len(power))
    below, middle, above, inner = spectrum[first:], spectrum[first + 1 :], spectrum[first + 2 :], power[1:]
    for k in range(count - 2):
        real = middle[k].real - half * (below[k].real + above[k].real)
        imag = middle[k].imag - half * (below[k].imag + above[k].imag)
        inner[k] = real * real + imag * imag
    for k in (first, first + count - 1):
        power[k - first] = abs(spectrum[k] - half * (spectrum[k - 1] + spectrum[(k + 1) % size])) ** 2
    return count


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
