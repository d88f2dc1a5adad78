"""The cheap way in: a short filter and a limiting frequency discriminator, to find sync words and slice bits.

    d[n] = Im(conj(y[n]) (y[n+1] - y[n-1])) / (|y[n-1]|^2 + |y[n]|^2 + |y[n+1]|^2)

d does not depend on the level, so one threshold serves every gain and a pulse costs only the bits under it.
"""

from typing import Any, NamedTuple

import numpy as np

from dsp.jit import fast_kernel
from dsp.simd import LANES, aligned_floats, load, splat, store, total, unzip

# Flat to 0.3 of the bit rate, 6 dB down at 0.55, 60 dB down from 0.92. Middle tap first.
TAP_0, TAP_1, TAP_2, TAP_3 = (np.float32(tap) for tap in (0.5625, 0.296875, -0.03125, -0.046875))
REACH_SAMPLES = 2 * LANES  # how far before and after a burst the kernels read
SOFT_SCALE = 7.0  # a clean bit's d then just reaches the limit
SOFT_LIMIT = 3  # d is rounded to so few values that a sync word's sum fits a byte
PASS_TERMS = 6  # each of three bits, are correlated in one pass over the samples
LINE_BYTES = 64
PEAK_REACH = 3  # a peak is the highest score within this many samples
CHUNK_SAMPLES = 2048 - 2 * PEAK_REACH  # searched together in the first-level cache, in whole vectors
SCAN_SAMPLES = 128  # scores tested together against the threshold
TINY_POWER = np.float32(1e-30)


class Peaks(NamedTuple):
    """Where a sync word may start, and its score from -1 to 1: negative for the complement."""

    positions: np.ndarray
    scores: np.ndarray


class Discriminator:
    """Works on complex64 samples at two a bit, which reach REACH_SAMPLES beyond all that is asked for."""

    def __init__(self, sync: np.ndarray) -> None:
        if len(sync) % (3 * PASS_TERMS) or len(sync) * SOFT_LIMIT > np.iinfo(np.int8).max:
            raise ValueError("the search takes a sync word of 18 or 36 bits")
        self._signs = np.where(sync, 1, -1).astype(np.float32)
        self._full_score = SOFT_LIMIT * len(sync)
        length = CHUNK_SAMPLES + 2 * PEAK_REACH + 2 * len(sync)
        self._floats = _aligned_rows(3, length, np.float32)
        self._bytes = _aligned_rows(6, length, np.int8)
        # Three bits of the word are one of four patterns or its negative: where its sums lie, and which.
        first, second, third = sync.astype(np.int64).reshape(-1, 3).T
        pattern = 2 * (first ^ second) + (first ^ third)
        self._terms = pattern * self._bytes.shape[1] + 6 * np.arange(len(first)), (first - 1).astype(np.int8)

    def search(self, samples: np.ndarray, first: int, stop: int, threshold: float) -> Peaks:
        """The peaks of at least `threshold` from sample `first` up to `stop`."""
        _check_reach(samples, first, stop + 2 * len(self._signs))
        found = np.empty((2, max(stop - first, 0) // PEAK_REACH + 1))
        least = round(threshold * self._full_score)
        count = _search(
            samples.view(np.float32), first, stop, self._terms, least, self._floats, self._bytes, found
        )
        return Peaks(found[0, :count], found[1, :count] / self._full_score)

    def slice(self, samples: np.ndarray, positions: np.ndarray, count: int) -> np.ndarray:
        """The `count` bytes after each sync word, a row each. The sync word sets the slicing level."""
        length = 2 * (len(self._signs) + 8 * count)
        out = np.empty((len(positions), count), np.uint8)
        if len(positions):
            _check_reach(samples, positions[0], positions[-1] + length)
            if length + REACH_SAMPLES > self._floats.shape[1]:
                self._floats = _aligned_rows(3, length, np.float32)
            _slice(samples.view(np.float32), positions, self._signs, self._floats, out)
        return out

    def filtered(
        self, samples: np.ndarray, positions: np.ndarray, bits: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The filter's output for `bits` from the sample after each position, a row each, and its power."""
        if 4 * bits % LANES:
            raise ValueError(f"an excerpt is a multiple of {LANES // 4} bits long")
        out = np.empty((len(positions), 2 * bits), np.complex64)
        powers = np.empty(len(positions))
        if len(positions):
            _check_reach(samples, positions[0], positions[-1] + 2 * bits)
            _excerpts(samples.view(np.float32), positions, out.view(np.float32), powers)
        return out, powers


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
def _discriminate(floats: np.ndarray, first: int, count: int, work: np.ndarray) -> np.ndarray:
    """d for `count` samples from `first`, in the last of the three rows of `work`."""
    row = work.shape[1]
    for n in range(0, count + 2, LANES):
        i, q = unzip(_filter(floats, first - 1 + n), _filter(floats, first - 1 + n + LANES // 2))
        store(work, n, i)
        store(work, row + n, q)
    for n in range(0, count, LANES):
        i0, i1, i2 = load(work, n), load(work, n + 1), load(work, n + 2)
        q0, q1, q2 = load(work, row + n), load(work, row + n + 1), load(work, row + n + 2)
        power = splat(TINY_POWER) + i0 * i0 + q0 * q0 + i1 * i1 + q1 * q1 + i2 * i2 + q2 * q2
        store(work, 2 * row + n, (i1 * (q2 - q0) - q1 * (i2 - i0)) / power)
    return work[2]


@fast_kernel
def _quantise(d: np.ndarray, out: np.ndarray) -> None:
    limit = np.float32(SOFT_LIMIT)
    for n in range(len(out)):
        out[n] = np.int32(np.rint(min(max(d[n] * np.float32(SOFT_SCALE), -limit), limit)))


@fast_kernel
def _sum_triples(soft: np.ndarray, a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> None:
    for n in range(len(soft) - 4):
        a[n] = soft[n] + soft[n + 2] + soft[n + 4]
        b[n] = soft[n] + soft[n + 2] - soft[n + 4]
        c[n] = soft[n] - soft[n + 2] + soft[n + 4]
        d[n] = soft[n] - soft[n + 2] - soft[n + 4]


@fast_kernel
def _score(triples: np.ndarray, terms: tuple[np.ndarray, np.ndarray], out: np.ndarray) -> None:
    """Correlates with the sync word. x ^ -1 is -x - 1, which is cheaper than a product."""
    places, flips = terms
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
def _reaches(scores: np.ndarray, least: np.int8) -> bool:
    high = np.int8(0)
    for n in range(len(scores)):
        high = max(high, max(scores[n], np.int8(-scores[n])))
    return bool(high >= least)


@fast_kernel
def _search(
    floats: np.ndarray,
    first: int,
    stop: int,
    terms: tuple[np.ndarray, np.ndarray],
    least: int,
    work: np.ndarray,
    small: np.ndarray,
    found: np.ndarray,
) -> int:
    soft, scores, triples = small[4], small[5], small.reshape(small.size)
    peaks = 0
    for start in range(first, stop, CHUNK_SAMPLES):
        count = min(CHUNK_SAMPLES, stop - start)
        needed = count + 2 * PEAK_REACH + 6 * len(terms[0]) - 2
        _quantise(_discriminate(floats, start - PEAK_REACH + 1, needed, work), soft[:needed])
        _sum_triples(soft[:needed], small[0], small[1], small[2], small[3])
        _score(triples, terms, scores[: count + 2 * PEAK_REACH])
        for scan in range(PEAK_REACH, count + PEAK_REACH, SCAN_SAMPLES):
            end = min(scan + SCAN_SAMPLES, count + PEAK_REACH)
            if not _reaches(scores[scan:end], np.int8(least)):
                continue
            for n in range(scan, end):
                height = abs(int(scores[n]))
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
    floats: np.ndarray, positions: np.ndarray, signs: np.ndarray, work: np.ndarray, out: np.ndarray
) -> None:
    bits = len(signs) + 8 * out.shape[1]
    for row in range(len(positions)):
        whole = int(positions[row])
        part = np.float32(positions[row] - whole)
        d = _discriminate(floats, whole + 1, 2 * bits, work)
        middles = work[0]
        for k in range(bits):
            middles[k] = d[2 * k] + part * (d[2 * k + 1] - d[2 * k])
        mean = mean_sign = swing = 0.0
        for k in range(len(signs)):
            mean += middles[k] / len(signs)
            mean_sign += signs[k] / len(signs)
            swing += middles[k] * signs[k] / len(signs)
        level = np.float32((mean - mean_sign * swing) / (1 - mean_sign * mean_sign))
        data = middles[len(signs) :]
        for i in range(out.shape[1]):
            byte = 0
            for k in range(8):
                byte = 2 * byte + (data[8 * i + k] > level)
            out[row, i] = byte


@fast_kernel
def _excerpts(floats: np.ndarray, positions: np.ndarray, out: np.ndarray, powers: np.ndarray) -> None:
    width = out.shape[1]
    for row in range(len(positions)):
        energy = splat(0)
        for i in range(0, width, LANES):
            y = _filter(floats, int(positions[row] + 0.5) + 1 + i // 2)
            store(out, row * width + i, y)
            energy += y * y
        powers[row] = 2 * total(energy) / width
