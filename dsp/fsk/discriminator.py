"""The cheap way in: a short filter and a limiting frequency discriminator, to find sync words and slice bits.

    d[n] = Im(conj(y[n]) (y[n+1] - y[n-1])) / (|y[n-1]|^2 + |y[n]|^2 + |y[n+1]|^2)

d does not depend on the level, so one threshold serves every gain and a pulse costs only the bits under it.
"""

from typing import NamedTuple

import numpy as np

from dsp.jit import fast_kernel

# Flat to 0.3 of the bit rate, 6 dB down at 0.55, 60 dB down from 0.92. Middle tap first.
TAP_0, TAP_1, TAP_2, TAP_3 = (np.float32(tap) for tap in (0.5625, 0.296875, -0.03125, -0.046875))
FILTER_REACH = 3
REACH_SAMPLES = 8  # how far before and after a burst the kernels read
SOFT_SCALE = 7.0  # a clean bit's d then just reaches the limit
SOFT_LIMIT = 3  # d is rounded to so few values that a sync word's sum fits a byte
LONGEST_SYNC_BITS = 127 // SOFT_LIMIT
PEAK_REACH = 3  # a peak is the highest score within this many samples
CHUNK_SAMPLES = 2048  # searched together in the first-level cache
SCAN_SAMPLES = 128  # scores tested together against the threshold
TINY_POWER = np.float32(1e-30)


class Peaks(NamedTuple):
    """Where a sync word may start, and its score from -1 to 1: negative for the complement."""

    positions: np.ndarray
    scores: np.ndarray


class Discriminator:
    """Works on complex64 samples at two a bit, which reach REACH_SAMPLES beyond all that is asked for."""

    def __init__(self, sync: np.ndarray) -> None:
        if len(sync) > LONGEST_SYNC_BITS:
            raise ValueError(f"a sync word has at most {LONGEST_SYNC_BITS} bits")
        self._signs = np.where(sync, 1, -1).astype(np.float32)
        self._flips = tuple(np.where(sync, 0, -1).astype(np.int8))
        self._full_score = SOFT_LIMIT * len(sync)
        self._floats = np.empty((2, 2 * (CHUNK_SAMPLES + 2 * len(sync) + 2 * REACH_SAMPLES)), np.float32)
        self._bytes = np.empty((2, self._floats.shape[1] // 2), np.int8)

    def search(self, samples: np.ndarray, first: int, stop: int, threshold: float) -> Peaks:
        """The peaks of at least `threshold` from sample `first` up to `stop`."""
        _check_reach(samples, first, stop + 2 * len(self._signs))
        found = np.empty((2, max(stop - first, 0) // PEAK_REACH + 1))
        least = round(threshold * self._full_score)
        count = _search(
            samples.view(np.float32), first, stop, self._flips, least, self._floats, self._bytes, found
        )
        return Peaks(found[0, :count], found[1, :count] / self._full_score)

    def slice(self, samples: np.ndarray, positions: np.ndarray, count: int) -> np.ndarray:
        """The `count` bytes after each sync word, a row each. The sync word sets the slicing level."""
        length = 2 * (len(self._signs) + 8 * count)
        out = np.empty((len(positions), count), np.uint8)
        if len(positions):
            _check_reach(samples, positions[0], positions[-1] + length)
            work = np.empty((2, 2 * (length + 2 * REACH_SAMPLES)), np.float32)
            _slice(samples.view(np.float32), positions, self._signs, work, out)
        return out

    def filtered(
        self, samples: np.ndarray, positions: np.ndarray, bits: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The filter's output for `bits` from the sample after each position, a row each, and its mean power."""
        out = np.empty((len(positions), 2 * bits), np.complex64)
        powers = np.empty(len(positions))
        if len(positions):
            _check_reach(samples, positions[0], positions[-1] + 2 * bits)
            _excerpts(samples.view(np.float32), positions, out.view(np.float32), powers)
        return out, powers


def _check_reach(samples: np.ndarray, first: float, stop: float) -> None:
    if first < REACH_SAMPLES - 1 or stop > len(samples) - REACH_SAMPLES:
        raise ValueError(f"samples {first} to {stop} lie too near the ends of the {len(samples)} given")


@fast_kernel
def _filter(floats: np.ndarray, first: int, out: np.ndarray) -> None:
    x = floats[2 * (first - FILTER_REACH) :]
    for i in range(len(out)):
        out[i] = (
            TAP_0 * x[i + 6]
            + TAP_1 * (x[i + 4] + x[i + 8])
            + TAP_2 * (x[i + 2] + x[i + 10])
            + TAP_3 * (x[i] + x[i + 12])
        )


@fast_kernel
def _discriminate(floats: np.ndarray, first: int, count: int, work: np.ndarray) -> np.ndarray:
    """d for `count` samples from `first`."""
    y, out = work[0], work[1]
    _filter(floats, first - 1, y[: 2 * count + 4])
    for n in range(count):
        i0, q0, i1, q1, i2, q2 = (
            y[2 * n],
            y[2 * n + 1],
            y[2 * n + 2],
            y[2 * n + 3],
            y[2 * n + 4],
            y[2 * n + 5],
        )
        power = TINY_POWER + i0 * i0 + q0 * q0 + i1 * i1 + q1 * q1 + i2 * i2 + q2 * q2
        out[n] = (i1 * (q2 - q0) - q1 * (i2 - i0)) / power
    return out


@fast_kernel
def _search(
    floats: np.ndarray,
    first: int,
    stop: int,
    flips: tuple[np.int8, ...],
    least: int,
    work: np.ndarray,
    small: np.ndarray,
    found: np.ndarray,
) -> int:
    soft, scores = small[0], small[1]
    zeros = 0  # x ^ -1 is -x - 1, which is cheaper than a product and leaves the sum this much short
    for k in range(len(flips)):
        zeros -= flips[k]
    total = 0
    for start in range(first, stop, CHUNK_SAMPLES):
        count = min(CHUNK_SAMPLES, stop - start)
        scored = count + 2 * PEAK_REACH
        d = _discriminate(floats, start - PEAK_REACH + 1, scored + 2 * len(flips) - 2, work)
        for n in range(scored + 2 * len(flips) - 2):
            limit = np.float32(SOFT_LIMIT)
            soft[n] = np.int32(np.rint(min(max(d[n] * np.float32(SOFT_SCALE), -limit), limit)))
        for n in range(scored):
            score = zeros
            for k in range(len(flips)):
                score += soft[n + 2 * k] ^ flips[k]
            scores[n] = score
        for scan in range(0, count, SCAN_SAMPLES):
            part = scores[scan + PEAK_REACH : min(scan + SCAN_SAMPLES, count) + PEAK_REACH]
            high = False
            for n in range(len(part)):
                high |= (part[n] >= np.int8(least)) | (part[n] <= np.int8(-least))
            if not high:
                continue
            for n in range(scan + PEAK_REACH, scan + PEAK_REACH + len(part)):
                height = abs(np.int64(scores[n]))
                if height < least:
                    continue
                peak = True
                for step in range(1, PEAK_REACH + 1):
                    peak &= abs(np.int64(scores[n - step])) < height >= abs(np.int64(scores[n + step]))
                if peak:
                    before, after = scores[n - 1], scores[n + 1]
                    vertex = 0.5 * (before - after) / (before - 2 * scores[n] + after)
                    found[0, total] = start + n - PEAK_REACH + vertex
                    found[1, total] = scores[n]
                    total += 1
    return total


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
    for row in range(len(positions)):
        y = out[row]
        _filter(floats, int(positions[row] + 0.5) + 1, y)
        energy = np.float32(0)
        for i in range(len(y)):
            energy += y[i] * y[i]
        powers[row] = 2 * energy / len(y)
