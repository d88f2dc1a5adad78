"""The cheap way in: a short filter and a limiting frequency discriminator, to find sync words and slice bits.

    d[n] = Im(conj(y[n]) (y[n+1] - y[n-1])) / (|y[n-1]|^2 + |y[n]|^2 + |y[n+1]|^2)

d does not depend on the level, so one threshold serves every gain and a pulse costs only the bits under it.
"""

from typing import Any, NamedTuple

import numpy as np

from dsp.jit import fast_kernel
from dsp.simd import (
    LANES,
    aligned_floats,
    greater,
    load,
    prefetch,
    shifted,
    splat,
    store,
    store_rounded,
    total,
    unzip,
    where,
)

# Flat to 0.3 of the bit rate, 6 dB down at 0.55, 60 dB down from 0.92. Middle tap first.
TAP_0, TAP_1, TAP_2, TAP_3 = (np.float32(tap) for tap in (0.5625, 0.296875, -0.03125, -0.046875))
REACH_SAMPLES = 3 * LANES  # how far before and after a burst the kernels read
SOFT_SCALE = 7.0  # a clean bit's d then just reaches the limit
SOFT_LIMIT = 3  # d is rounded to so few values that a sync word's sum fits a byte
PASS_TERMS = 6  # each of three bits, are correlated in one pass over the samples
LINE_BYTES = 64
PEAK_REACH = 3  # a peak is the highest score within this many samples
CHUNK_SAMPLES = 2048 - 2 * PEAK_REACH  # searched together in the first-level cache, in whole vectors
SCAN_SAMPLES = 128  # scores tested together against the threshold
AHEAD_SAMPLES = 512  # fetched early: a page, across which the processor does not look by itself
TINY_POWER = np.float32(1e-30)
REVERSED_BYTES = np.packbits(np.unpackbits(np.arange(256, dtype=np.uint8)), bitorder="little")


class Peaks(NamedTuple):
    """Where a sync word may start, and its score from -1 to 1: negative for the complement."""

    positions: np.ndarray
    scores: np.ndarray


class Discriminator:
    """Works on complex64 samples at two a bit, which reach REACH_SAMPLES beyond all that is asked for."""

    def __init__(self, sync: np.ndarray) -> None:
        if len(sync) % (3 * PASS_TERMS) or len(sync) * SOFT_LIMIT > np.iinfo(np.int8).max:
            raise ValueError("the search takes a sync word of 18 or 36 bits")
        self._sync_bits, ones = len(sync), np.count_nonzero(sync)
        # The slicing level lies half way between the mean of the sync word's ones and that of its zeros.
        self._level_weights = (0.5 / np.where(sync, ones, len(sync) - ones)).astype(np.float32)
        self._full_score = SOFT_LIMIT * len(sync)
        length = CHUNK_SAMPLES + 2 * PEAK_REACH + 2 * len(sync)
        self._floats = _aligned_rows(2, length, np.float32)
        self._bytes = _aligned_rows(6, length, np.int8)
        # Three bits of the word are one of four patterns or its negative: where its sums lie, and which.
        first, second, third = sync.astype(np.int64).reshape(-1, 3).T
        pattern = 2 * (first ^ second) + (first ^ third)
        self._terms = pattern * self._bytes.shape[1] + 6 * np.arange(len(first)), (first - 1).astype(np.int8)

    def search(self, samples: np.ndarray, first: int, stop: int, threshold: float) -> Peaks:
        """The peaks of at least `threshold` from sample `first` up to `stop`."""
        _check_reach(samples, first, stop + 2 * self._sync_bits)
        found = np.empty((2, max(stop - first, 0) // PEAK_REACH + 1))
        least = round(threshold * self._full_score)
        work = self._floats[0], self._bytes, self._bytes.ravel()
        count = _search(samples.view(np.float32), first, stop, *self._terms, least, *work, found)
        return Peaks(found[0, :count], found[1, :count] / self._full_score)

    def slice(self, samples: np.ndarray, positions: np.ndarray, count: int) -> np.ndarray:
        """The `count` bytes after each sync word, a row each. The sync word sets the slicing level."""
        length = 2 * (self._sync_bits + 8 * count)
        out = np.empty((len(positions), count), np.uint8)
        if len(positions):
            _check_reach(samples, positions[0], positions[-1] + length)
            if length + REACH_SAMPLES > self._floats.shape[1]:
                self._floats = _aligned_rows(2, length, np.float32)
            d, middles = self._floats
            _slice(
                samples.view(np.float32),
                positions,
                self._level_weights,
                d,
                middles,
                middles.view(np.int8),
                out,
            )
        return out

    def filtered(self, samples: np.ndarray, positions: np.ndarray, bits: int) -> np.ndarray:
        """The filter's output for `bits` from the sample after each position, a row each."""
        out = np.empty((len(positions), 2 * bits), np.complex64)
        _measure(samples, positions, out)
        return out

    def powers(self, samples: np.ndarray, positions: np.ndarray, bits: int) -> np.ndarray:
        """The mean power of each row that `filtered` would give."""
        return _measure(samples, positions, np.empty((1, 2 * bits), np.complex64))


def _measure(samples: np.ndarray, positions: np.ndarray, out: np.ndarray) -> np.ndarray:
    if 2 * out.shape[1] % LANES:
        raise ValueError(f"an excerpt is a multiple of {LANES // 4} bits long")
    powers = np.empty(len(positions))
    if len(positions):
        _check_reach(samples, positions[0], positions[-1] + out.shape[1])
        _excerpts(samples.view(np.float32), positions, out.view(np.float32), powers)
    return powers


def _aligned_rows(rows: int, length: int, dtype: type) -> np.ndarray:
    """Rows with room to spare that begin on cache lines, since a vector across two lines costs double."""
    width = (length // LINE_BYTES + 2) * LINE_BYTES
    return aligned_floats(rows, width * np.dtype(dtype).itemsize // 4).view(dtype)


def _check_reach(samples: np.ndarray, first: float, stop: float) -> None:
    if first < REACH_SAMPLES or stop > len(samples) - REACH_SAMPLES:
        raise ValueError(f"samples {first} to {stop} lie too near the ends of the {len(samples)} given")


@fast_kernel
def _filter(floats: np.ndarray, first: int) -> Any:
    """Eight outputs from sample `first`, as lanes."""
    at = 2 * first
    return (
        splat(TAP_0) * load(floats, at)
        + splat(TAP_1) * (load(floats, at - 2) + load(floats, at + 2))
        + splat(TAP_2) * (load(floats, at - 4) + load(floats, at + 4))
        + splat(TAP_3) * (load(floats, at - 6) + load(floats, at + 6))
    )


@fast_kernel
def _discriminate(floats: np.ndarray, first: int, count: int, d: np.ndarray, soft: np.ndarray) -> None:
    """SOFT_SCALE times d for `count` samples from `first`, and the same limited and rounded in `soft`.

    The filter keeps the loads busy, so a sample's neighbours come from the vectors already in registers.
    """
    i0 = q0 = power0 = splat(0)
    high, low = splat(SOFT_LIMIT), splat(-SOFT_LIMIT)
    for n in range(-LANES, count, LANES):
        at = first - 1 + n + LANES
        i, q = unzip(_filter(floats, at), _filter(floats, at + LANES // 2))
        prefetch(floats, 2 * (at + AHEAD_SAMPLES))
        prefetch(floats, 2 * (at + AHEAD_SAMPLES) + LANES)
        power = splat(TINY_POWER) + i * i + q * q
        if n >= 0:
            turn = shifted(i0, i, 1) * (shifted(q0, q, 2) - q0) - shifted(q0, q, 1) * (shifted(i0, i, 2) - i0)
            value = (
                splat(SOFT_SCALE) * turn / (power0 + shifted(power0, power, 1) + shifted(power0, power, 2))
            )
            store(d, n, value)
            value = where(greater(high, value), value, high)
            store_rounded(soft, n, where(greater(value, low), value, low))
        i0, q0, power0 = i, q, power


@fast_kernel
def _sum_triples(soft: np.ndarray, a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> None:
    for n in range(len(soft) - 4):
        a[n] = soft[n] + soft[n + 2] + soft[n + 4]
        b[n] = soft[n] + soft[n + 2] - soft[n + 4]
        c[n] = soft[n] - soft[n + 2] + soft[n + 4]
        d[n] = soft[n] - soft[n + 2] - soft[n + 4]


@fast_kernel
def _score(triples: np.ndarray, places: np.ndarray, flips: np.ndarray, out: np.ndarray) -> None:
    """Correlates with the sync word. x ^ -1 is -x - 1, which is cheaper than a product."""
    negated = 0
    for k in range(len(flips)):
        negated -= flips[k]
    for n in range(len(out)):
        out[n] = negated
    for k in range(0, len(flips), PASS_TERMS):
        x0, x1, x2 = triples[places[k] :], triples[places[k + 1] :], triples[places[k + 2] :]
        x3, x4, x5 = triples[places[k + 3] :], triples[places[k + 4] :], triples[places[k + 5] :]
        f0, f1, f2, f3, f4, f5 = (
            flips[k],
            flips[k + 1],
            flips[k + 2],
            flips[k + 3],
            flips[k + 4],
            flips[k + 5],
        )
        for n in range(len(out)):
            out[n] += (x0[n] ^ f0) + (x1[n] ^ f1) + (x2[n] ^ f2) + (x3[n] ^ f3) + (x4[n] ^ f4) + (x5[n] ^ f5)


@fast_kernel
def _reaches(scores: np.ndarray, first: np.uint64, least: int) -> bool:
    """Adding least - 1 takes all that lies between -least and least to the lowest unsigned bytes."""
    high = np.uint8(0)
    for n in range(np.uint64(SCAN_SAMPLES)):
        high = max(high, np.uint8(scores[first + n] + least - 1))
    return bool(high > 2 * (least - 1))


@fast_kernel
def _search(
    floats: np.ndarray,
    first: int,
    stop: int,
    places: np.ndarray,
    flips: np.ndarray,
    least: int,
    work: np.ndarray,
    small: np.ndarray,
    triples: np.ndarray,
    found: np.ndarray,
) -> int:
    soft, scores = small[4], small[5]
    peaks = 0
    for start in range(first, stop, CHUNK_SAMPLES):
        count = min(CHUNK_SAMPLES, stop - start)
        needed = count + 2 * PEAK_REACH + 6 * len(places) - 2
        _discriminate(floats, start - PEAK_REACH + 1, needed, work, soft)
        _sum_triples(
            soft[: (needed // LINE_BYTES + 1) * LINE_BYTES + 4], small[0], small[1], small[2], small[3]
        )
        _score(triples, places, flips, scores[: count + 2 * PEAK_REACH])
        for scan in range(PEAK_REACH, count + PEAK_REACH, SCAN_SAMPLES):
            end = min(scan + SCAN_SAMPLES, count + PEAK_REACH)
            if not _reaches(scores, np.uint64(scan), least):
                continue
            for n in range(scan, end):
                height = abs(int(scores[np.uint64(n)]))
                if height < least:
                    continue
                peak = True
                for step in range(1, PEAK_REACH + 1):
                    peak &= abs(int(scores[n - step])) < height >= abs(int(scores[n + step]))
                if peak:
                    before, after = scores[n - 1], scores[n + 1]
                    vertex = 0.5 * (before - after) / (before - 2 * scores[n] + after)
                    found[0, peaks] = start + n - PEAK_REACH + vertex
                    found[1, peaks] = scores[n]
                    peaks += 1
    return peaks


@fast_kernel
def _slice(
    floats: np.ndarray,
    positions: np.ndarray,
    weights: np.ndarray,
    d: np.ndarray,
    middles: np.ndarray,
    spare: np.ndarray,
    out: np.ndarray,
) -> None:
    bits = len(weights) + 8 * out.shape[1]
    for row in range(len(positions)):
        whole = int(positions[row])
        part = np.float32(positions[row] - whole)
        _discriminate(floats, whole + 1, 2 * bits, d, spare)
        for k in range(0, bits, LANES):
            early, late = unzip(load(d, 2 * k), load(d, 2 * k + LANES))
            store(middles, k, early + splat(part) * (late - early))
        level = np.float32(0)
        for k in range(len(weights)):
            level += weights[k] * middles[k]
        for i in range(out.shape[1]):
            out[row, i] = REVERSED_BYTES[greater(load(middles, len(weights) + 8 * i), splat(level)) & 0xFF]


@fast_kernel
def _excerpts(floats: np.ndarray, positions: np.ndarray, out: np.ndarray, powers: np.ndarray) -> None:
    """The last row of `out` serves for all the positions that have none."""
    width = out.shape[1]
    for row in range(len(positions)):
        energy, first, at = splat(0), int(positions[row] + 0.5) + 1, min(row, len(out) - 1) * width
        for i in range(0, width, LANES):
            y = _filter(floats, first + (i >> 1))
            store(out, at + i, y)
            energy += y * y
        powers[row] = 2 * total(energy) / width
