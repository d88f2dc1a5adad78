"""Searches every code phase at once, by FFT, over a range of carrier frequencies.

A periodic code has a line spectrum. So one long transform of each coherent block serves every frequency and
every code: a frequency is a choice of which bins are the lines. Those bins, times the code's own lines, go
through a short inverse transform, sixteen neighbouring frequencies side by side in the lanes of a vector.
The blocks are then added in power, each moved by as much as the code has slid at that frequency.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from dsp.jit import kernel
from dsp.simd import LANES, aligned_floats, greater, load, splat, store, unzip, where
from dsp.spread.pull_in import vertex
from dsp.spread.replica import spectral_lines

LAGS = 2048  # code phases tried: two a chip for a code of 1023
ROW = 2 * LANES  # floats in one point of the transform: the real lanes, then the imaginary ones
PADDING = 2  # bins lie half the coherent bandwidth apart, which loses 0.9 dB at worst
CACHED_POINTS = 64  # the last stages finish a stretch this long while it is in the first-level cache
# A tone or another code lifts the mean of some frequencies. Unlike noise, its peaks over the lags are the same
# in every block and do not average away, so what it adds to the mean counts this many times over.
PEAKINESS, USUAL_SCATTER = 4.0, 1.03
HARMONICS = np.fft.fftfreq(LAGS, 1 / LAGS).astype(np.int64)
_TURNS = np.exp(2j * np.pi * np.arange(LAGS) / LAGS).astype(np.complex64)
# Where the transform leaves each lag: one binary digit, then five of base four, in reverse.
_PLACES = np.arange(LAGS).reshape(2, 4, 4, 4, 4, 4).transpose().ravel()
_LAG_AT = np.argsort(_PLACES)


@dataclass(frozen=True)
class Peak:
    """The best cell of one code. `ratio` is its power over the floor at its frequency, summed over `blocks`."""

    edge: float  # samples from the first one to the start of a period
    frequency_hz: float
    ratio: float
    blocks: int
    coherent_periods: int
    amplitude: float
    cn0_hz: float

    def exceeds(self, false_alarms_per_cell: float) -> bool:
        return self.ratio > threshold(self.blocks, false_alarms_per_cell)


@cache
def threshold(blocks: int, probability: float) -> float:
    """The multiple of its mean that the power of noise, summed over blocks, exceeds this rarely."""
    level = blocks - math.log(probability)
    for _ in range(40):  # a contraction onto the inverse of the gamma distribution's tail
        level = math.log(sum(level**k / math.factorial(k) for k in range(blocks)) / probability)
    return level / blocks


def matched_lines(chips: np.ndarray) -> np.ndarray:
    """A code in the form that `CodeSearch` takes."""
    return spectral_lines(chips, HARMONICS).conj().astype(np.complex64)


class CodeSearch:
    """Samples made ready for any number of searches near `centre_hz`.

    `period` gives the code's length in samples at a carrier frequency.
    """

    def __init__(
        self,
        samples: np.ndarray,
        sample_rate_hz: float,
        period: Callable[[float], float],
        coherent_periods: int,
        blocks: int,
        centre_hz: float = 0.0,
    ) -> None:
        self._period = period
        self._coherent_periods = coherent_periods
        self._length = coherent_periods * period(centre_hz)
        self._coherent_s = self._length / sample_rate_hz
        self._starts = np.rint(np.arange(blocks) * self._length).astype(int)
        padded = np.zeros((blocks, round(PADDING * self._length)), np.complex64)
        for row, start in zip(padded, self._starts, strict=True):
            piece = samples[start : start + round(self._length)]
            row[: len(piece)] = piece
        self._scale = float(np.abs(padded.view(np.float32)).max()) or 1.0  # keeps powers within float32
        padded *= np.float32(1 / self._scale)
        spectra = np.fft.fft(padded, norm="forward")
        self._spectra = np.hstack((spectra, spectra[:, :LANES])).view(np.float32)  # a vector may wrap around
        self.bin_hz = sample_rate_hz / padded.shape[1]

    def best(self, codes: Sequence[np.ndarray], low_hz: float, high_hz: float) -> list[Peak]:
        """The highest peak of each code between two frequencies."""
        groups = math.ceil(((high_hz - low_hz) / self.bin_hz + 3) / LANES)
        first_bin = round((low_hz + high_hz) / 2 / self.bin_hz - groups * LANES / 2)
        lines, blocks = np.array(codes), len(self._starts)
        tile, work, power = (aligned_floats(LAGS * width) for width in (blocks * ROW, ROW, LANES))
        cells = np.empty((groups, len(codes), 5, LANES), np.float32)
        for group in range(groups):
            lowest = first_bin + group * LANES
            period = self._period((lowest + LANES / 2) * self.bin_hz)
            slides = np.arange(blocks) * self._coherent_periods - self._starts / period
            _gather(self._spectra, lowest, PADDING * self._coherent_periods, slides, tile)
            _correlate(tile, lines, _TURNS, _PLACES, _LAG_AT, work, power, cells[group])
        by_code = cells.transpose(1, 2, 0, 3).reshape(len(codes), 5, -1).astype(float)
        return [self._peak(code, first_bin, *rows) for code, rows in zip(codes, by_code, strict=True)]

    def _peak(self, code: np.ndarray, first_bin: int, mean: np.ndarray, *cell: np.ndarray) -> Peak:
        lag, before, top, after = cell
        noise = max(float(np.sort(mean)[len(mean) // 2]), 1e-30)
        floor = noise + PEAKINESS * np.maximum(mean - USUAL_SCATTER * noise, 0)
        k = int(np.argmax((top / floor)[1:-1])) + 1
        frequency_hz = (first_bin + k + vertex(*np.sqrt(top[k - 1 : k + 2]))) * self.bin_hz
        between = vertex(*np.sqrt([before[k], top[k], after[k]]))
        edge = (lag[k] + between) % LAGS / LAGS * self._period(frequency_hz)
        in_band, blocks = float(np.sum(np.abs(code) ** 2)), len(self._starts)
        signal = max(top[k] - noise, 1e-30)
        amplitude = math.sqrt(signal / blocks) * PADDING * self._scale / in_band
        cn0_hz = signal / noise / self._coherent_s / in_band
        ratio = float(top[k] / floor[k])
        return Peak(
            float(edge), frequency_hz, ratio, blocks, self._coherent_periods, amplitude, float(cn0_hz)
        )


@kernel
def _gather(spectra: np.ndarray, lowest: int, spacing: int, slides: np.ndarray, tile: np.ndarray) -> None:
    """For each block, the lines of sixteen frequencies, with the code slid back by `slides` periods."""
    size = spectra.shape[1] // 2 - LANES
    for block in range(len(slides)):
        angle = 2 * np.pi * slides[block]
        step = complex(np.cos(angle), np.sin(angle))
        turn = complex(np.cos(angle * LAGS / 2), -np.sin(angle * LAGS / 2))
        for harmonic in range(-LAGS // 2, LAGS // 2):
            at = (block * LAGS + harmonic % LAGS) * ROW
            index = (harmonic * spacing + lowest) % size
            pairs = 2 * (block * (size + LANES) + index)
            real, imag = unzip(load(spectra, pairs), load(spectra, pairs + LANES))
            store(tile, at, real * splat(turn.real) - imag * splat(turn.imag))
            store(tile, at + LANES, real * splat(turn.imag) + imag * splat(turn.real))
            turn *= step


@kernel
def _butterflies(work: np.ndarray, start: int, stop: int, quarter: int, turns: np.ndarray) -> None:
    """One radix-4 stage of an inverse transform, decimated in frequency, on points `start` to `stop`."""
    step, apart = LAGS // (4 * quarter), quarter * ROW
    for first in range(start, stop, 4 * quarter):
        for j in range(quarter):
            a = (first + j) * ROW
            b, c, d = a + apart, a + 2 * apart, a + 3 * apart
            ar, ai, br, bi = load(work, a), load(work, a + LANES), load(work, b), load(work, b + LANES)
            cr, ci, dr, di = load(work, c), load(work, c + LANES), load(work, d), load(work, d + LANES)
            ar, ai, cr, ci = ar + cr, ai + ci, ar - cr, ai - ci
            br, bi, dr, di = br + dr, bi + di, br - dr, bi - di
            store(work, a, ar + br)
            store(work, a + LANES, ai + bi)
            k = np.uint64(j * step)
            real, imag, turn = cr - di, ci + dr, turns[k]
            store(work, b, real * splat(turn.real) - imag * splat(turn.imag))
            store(work, b + LANES, real * splat(turn.imag) + imag * splat(turn.real))
            real, imag, turn = ar - br, ai - bi, turns[k + k]
            store(work, c, real * splat(turn.real) - imag * splat(turn.imag))
            store(work, c + LANES, real * splat(turn.imag) + imag * splat(turn.real))
            real, imag, turn = cr + di, ci - dr, turns[k + k + k]
            store(work, d, real * splat(turn.real) - imag * splat(turn.imag))
            store(work, d + LANES, real * splat(turn.imag) + imag * splat(turn.real))


@kernel
def _add_power(
    tile: np.ndarray, code: np.ndarray, turns: np.ndarray, work: np.ndarray, power: np.ndarray
) -> None:
    """The code's product is folded into the transform's first stage, and the squaring into its last."""
    half = LAGS // 2
    for j in range(half):
        a, b = j * ROW, (j + half) * ROW
        xr, xi, line = load(tile, a), load(tile, a + LANES), code[j]
        ar, ai = xr * splat(line.real) - xi * splat(line.imag), xr * splat(line.imag) + xi * splat(line.real)
        xr, xi, line = load(tile, b), load(tile, b + LANES), code[j + half]
        br, bi = xr * splat(line.real) - xi * splat(line.imag), xr * splat(line.imag) + xi * splat(line.real)
        store(work, a, ar + br)
        store(work, a + LANES, ai + bi)
        real, imag, turn = ar - br, ai - bi, turns[j]
        store(work, b, real * splat(turn.real) - imag * splat(turn.imag))
        store(work, b + LANES, real * splat(turn.imag) + imag * splat(turn.real))
    for start in range(0, LAGS, CACHED_POINTS):
        quarter = half // 4
        while quarter > 1:
            span = max(4 * quarter, CACHED_POINTS)
            if start % span == 0:
                _butterflies(work, start, start + span, quarter, turns)
            quarter //= 4
        for point in range(start, start + CACHED_POINTS, 4):
            a, at = point * ROW, point * LANES
            b, c, d = a + ROW, a + 2 * ROW, a + 3 * ROW
            ar, ai, br, bi = load(work, a), load(work, a + LANES), load(work, b), load(work, b + LANES)
            cr, ci, dr, di = load(work, c), load(work, c + LANES), load(work, d), load(work, d + LANES)
            ar, ai, cr, ci = ar + cr, ai + ci, ar - cr, ai - ci
            br, bi, dr, di = br + dr, bi + di, br - dr, bi - di
            real, imag = ar + br, ai + bi
            store(power, at, load(power, at) + real * real + imag * imag)
            real, imag = cr - di, ci + dr
            store(power, at + LANES, load(power, at + LANES) + real * real + imag * imag)
            real, imag = ar - br, ai - bi
            store(power, at + 2 * LANES, load(power, at + 2 * LANES) + real * real + imag * imag)
            real, imag = cr + di, ci - dr
            store(power, at + 3 * LANES, load(power, at + 3 * LANES) + real * real + imag * imag)


@kernel
def _correlate(
    tile: np.ndarray,
    codes: np.ndarray,
    turns: np.ndarray,
    places: np.ndarray,
    lag_at: np.ndarray,
    work: np.ndarray,
    power: np.ndarray,
    cells: np.ndarray,
) -> None:
    """For each code and lane: the mean power, the best lag, and the power before, at and after that lag."""
    for code in range(len(codes)):
        for place in range(LAGS):
            store(power, place * LANES, splat(0))
        for at in range(0, len(tile), LAGS * ROW):
            _add_power(tile[at:], codes[code], turns, work, power)
        summed = top = best = splat(0)
        for place in range(LAGS):
            value = load(power, place * LANES)
            higher = greater(value, top)
            top, best = where(higher, value, top), where(higher, splat(lag_at[place]), best)
            summed += value
        store(cells, code * 5 * LANES, summed * splat(1 / LAGS))
        store(cells, (code * 5 + 1) * LANES, best)
        for lane in range(LANES):
            for side in range(3):
                lag = (int(cells[code, 1, lane]) + side - 1) % LAGS
                cells[code, 2 + side, lane] = power[places[lag] * LANES + lane]
