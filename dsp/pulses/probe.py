"""A filter that is applied only where it is wanted, to samples already in memory."""

import numpy as np

from dsp.frontend.filters import SIGNS, lane_rows
from dsp.jit import kernel
from dsp.simd import LANES, load, splat, store_pair, swap_pairs


def gaussian(sample_rate_hz: float, sigma_s: float, reach_sigmas: float = 4.0) -> np.ndarray:
    """Symmetric Gaussian taps, odd in number, with unit gain at 0 Hz."""
    half = max(1, int(reach_sigmas * sigma_s * sample_rate_hz))
    taps = np.exp(-0.5 * (np.arange(-half - 1, half + 2) / (sigma_s * sample_rate_hz)) ** 2)
    taps = taps[1:-1] - taps[0]  # ending at zero lowers the far side lobes
    return taps / taps.sum()


class Probe:
    """Low-pass `taps` moved up to `offset_hz`, read at every `stride`th sample. The carrier still turns."""

    def __init__(self, taps: np.ndarray, sample_rate_hz: float, offset_hz: float, stride: int) -> None:
        half = len(taps) // 2
        weights = taps * np.exp(-2j * np.pi * offset_hz / sample_rate_hz * np.arange(-half, half + 1))
        self.stride = stride
        self.step_s = stride / sample_rate_hz
        self.noise_bandwidth_hz = sample_rate_hz * float(np.sum(taps**2))
        self._dc_gain = complex(weights.sum())
        self._rows = lane_rows(np.stack((weights.real, weights.imag)), 2)
        self._real = offset_hz == 0
        self._behind = self._rows.shape[1] // 2 - 1 - half

    def memory(self, count: int, first: int) -> np.ndarray:
        """Zeros for `count` samples, placed so that reading from `first` starts on a cache line."""
        room = np.zeros(count + LANES // 2, np.complex64)
        return room[(self._behind - first - room.ctypes.data // 8) % (LANES // 2) :][:count]

    def read(self, samples: np.ndarray, firsts: np.ndarray, count: int, dc: complex = 0j) -> np.ndarray:
        """One row of `count` outputs from each of the indices `firsts`, as if `dc` had been taken out."""
        out = np.empty((len(firsts), count), np.complex64)
        floats = samples.view(np.float32)
        _dots(floats, firsts - self._behind, self._rows, self._real, self.stride, out.view(np.float32))
        if dc:
            out -= np.complex64(dc * self._dc_gain)
        return out


@kernel
def _dots(
    floats: np.ndarray, firsts: np.ndarray, rows: np.ndarray, real: bool, stride: int, out: np.ndarray
) -> None:
    """Four outputs at a time, which hides the latency of each sum. The last may be made twice."""
    last, length = out.shape[1] // 2 - 1, rows.shape[1]
    signs = load(SIGNS, 0)
    for row in range(len(firsts)):
        first, into = 2 * firsts[row], row * out.shape[1]
        for k0 in range(0, last + 1, 4):
            k1, k2, k3 = min(k0 + 1, last), min(k0 + 2, last), min(k0 + 3, last)
            at0, at1 = first + 2 * stride * k0, first + 2 * stride * k1
            at2, at3 = first + 2 * stride * k2, first + 2 * stride * k3
            a = b = c = d = splat(0)
            for i in range(0, length, LANES):
                weights = load(rows, i)
                x0, x1 = load(floats, at0 + i), load(floats, at1 + i)
                x2, x3 = load(floats, at2 + i), load(floats, at3 + i)
                a += weights * x0
                b += weights * x1
                c += weights * x2
                d += weights * x3
                if not real:
                    weights = signs * load(rows, length + i)
                    a += weights * swap_pairs(x0)
                    b += weights * swap_pairs(x1)
                    c += weights * swap_pairs(x2)
                    d += weights * swap_pairs(x3)
            store_pair(out, into + 2 * k0, a)
            store_pair(out, into + 2 * k1, b)
            store_pair(out, into + 2 * k2, c)
            store_pair(out, into + 2 * k3, d)
