"""The channelizer's FFT. NumPy's does not use wide vectors, and took a fifth of the ILS receiver's time.

One pass of radix 8 leaves eight transforms of an eighth the length, one in each pair of a vector's lanes.
Stockham passes of radix 5, 3 and 2 then work on whole vectors, and the bins come out in their natural order.
"""

import math

import numpy as np

from dsp.jit import kernel
from dsp.simd import LANES, aligned_floats, load, splat, store, swap_pairs

WAYS = LANES // 2
RADICES = (5, 3, 2)
TIMES_J = np.tile(np.array([-1, 1], np.float32), WAYS)  # with `swap_pairs`, multiplies by j
COS_72, COS_144 = (math.cos(math.radians(degrees)) for degrees in (72, 144))
SIN_72, SIN_120, SIN_144 = (math.sin(math.radians(degrees)) for degrees in (72, 120, 144))


class Fft:
    """X[k] = mean(x[n] exp(-2 pi j k n / size)) in complex64, for 8 times a product of 2s, 3s and 5s."""

    def __init__(self, size: int) -> None:
        rest, self._radices = size / WAYS, []
        for radix in RADICES:
            while rest >= radix and rest % radix == 0:
                self._radices.append(radix)
                rest /= radix
        if rest != 1 or not self._radices:
            raise ValueError(f"{size} is not {WAYS} times a product of {RADICES}")
        turns = np.exp(-2j * np.pi / size * np.arange(size))
        ways, length = np.arange(WAYS), size // WAYS
        across = turns[np.outer(ways, ways) * length % size] / size
        self._across = _vectors(np.stack((across, 1j * across), axis=1))
        self._first_turns = _vectors(turns[np.outer(np.arange(length), ways)])
        self._turns = turns[::WAYS].astype(np.complex64)
        self._work = aligned_floats(2 * size), aligned_floats(2 * size)

    def __call__(self, samples: np.ndarray) -> np.ndarray:
        source, spare = self._work
        _first_pass(samples.view(np.float32), self._across, self._first_turns, source)
        stride = 1
        for radix in self._radices:
            target = np.empty_like(spare) if stride * radix == len(self._turns) else spare
            _pass(source, radix, stride, self._turns, target)
            source, spare, stride = target, source, stride * radix
        return source.view(np.complex64)


def _vectors(values: np.ndarray) -> np.ndarray:
    floats = aligned_floats(2 * values.size)
    floats.view(np.complex64)[:] = values.ravel()
    return floats


@kernel
def _first_pass(pairs: np.ndarray, across: np.ndarray, turns: np.ndarray, out: np.ndarray) -> None:
    length = len(pairs) // LANES
    j = load(TIMES_J, 0)
    for m in range(length):
        from_real = from_imag = splat(0)
        for way in range(WAYS):
            at = np.uint64(2 * (m + way * length))
            from_real += splat(pairs[at]) * load(across, 2 * way * LANES)
            from_imag += splat(pairs[at + np.uint64(1)]) * load(across, (2 * way + 1) * LANES)
        value, turn = from_real + from_imag, load(turns, m * LANES)
        both, apart = turn + swap_pairs(turn), (swap_pairs(turn) - turn) * j
        twice_real, twice_imag = both + apart, both - apart  # of each turn, in both of its lanes
        store(out, m * LANES, (value * twice_real + swap_pairs(value) * j * twice_imag) * splat(0.5))


@kernel
def _pass(x: np.ndarray, radix: int, stride: int, turns: np.ndarray, y: np.ndarray) -> None:
    j, apart, step = load(TIMES_J, 0), len(x) // radix, stride * LANES
    for group in range(len(turns) // (radix * stride)):
        w1, w2 = turns[group * stride], turns[(radix > 2) * 2 * group * stride]
        w3, w4 = w1 * w2, w2 * w2
        for q in range(0, step, LANES):
            at, to = group * step + q, radix * group * step + q
            a, b = load(x, at), load(x, at + apart)
            if radix == 2:
                store(y, to, a + b)
                v1 = a - b
            elif radix == 3:
                c = load(x, at + 2 * apart)
                store(y, to, a + b + c)
                even, odd = a - (b + c) * splat(0.5), swap_pairs(b - c) * j * splat(SIN_120)
                v1, v2 = even - odd, even + odd
                store(y, to + 2 * step, v2 * splat(w2.real) + swap_pairs(v2) * (j * splat(w2.imag)))
            else:
                c, d, e = load(x, at + 2 * apart), load(x, at + 3 * apart), load(x, at + 4 * apart)
                outer, inner, j_outer, j_inner = b + e, c + d, swap_pairs(b - e) * j, swap_pairs(c - d) * j
                store(y, to, a + outer + inner)
                even = a + outer * splat(COS_72) + inner * splat(COS_144)
                odd = j_outer * splat(SIN_72) + j_inner * splat(SIN_144)
                v1, v4 = even - odd, even + odd
                even = a + outer * splat(COS_144) + inner * splat(COS_72)
                odd = j_outer * splat(SIN_144) - j_inner * splat(SIN_72)
                v2, v3 = even - odd, even + odd
                store(y, to + 2 * step, v2 * splat(w2.real) + swap_pairs(v2) * (j * splat(w2.imag)))
                store(y, to + 3 * step, v3 * splat(w3.real) + swap_pairs(v3) * (j * splat(w3.imag)))
                store(y, to + 4 * step, v4 * splat(w4.real) + swap_pairs(v4) * (j * splat(w4.imag)))
            store(y, to + step, v1 * splat(w1.real) + swap_pairs(v1) * (j * splat(w1.imag)))
