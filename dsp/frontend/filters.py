"""Low-pass design and the decimating filter.

Output sample k is centred on input sample k x factor: the group delay is already taken out of the index.
"""

import math

import numpy as np

from dsp.block import Block
from dsp.frontend.history import History
from dsp.jit import kernel
from dsp.simd import LANES, load, splat, store, store_pair, swap_pairs, total

TOGETHER = 4  # sums kept in flight at once, which hides the latency of each
SIGNS = np.tile(np.array([-1, 1], np.float32), LANES // 2)


def kaiser_shape(transition: float, attenuation_db: float) -> tuple[int, float]:
    """Half the length, and the beta, of a Kaiser window for a transition band in cycles a sample."""
    excess = max(attenuation_db - 21, 0)
    beta = 0.1102 * (attenuation_db - 8.7) if attenuation_db > 50 else 0.5842 * excess**0.4 + 0.07886 * excess
    return math.ceil((attenuation_db - 7.95) / (14.36 * transition) / 2) + 1, beta


def low_pass(sample_rate_hz: float, pass_hz: float, stop_hz: float, attenuation_db: float = 60) -> np.ndarray:
    """Symmetric taps, odd in number, with unit gain at 0 Hz."""
    half, beta = kaiser_shape((stop_hz - pass_hz) / sample_rate_hz, attenuation_db)
    taps = np.sinc((pass_hz + stop_hz) / sample_rate_hz * np.arange(-half, half + 1))
    taps *= np.kaiser(len(taps), beta)
    return taps / taps.sum()


class Decimator:
    """Convolves with an odd number of taps and keeps every `factor`th sample.

    Real samples through real taps stay real. Complex taps make a band-pass filter.
    """

    def __init__(self, taps: np.ndarray, factor: int = 1) -> None:
        if len(taps) % 2 == 0:
            raise ValueError("a filter needs an odd number of taps to have a middle")
        self.factor = factor
        self.delay_samples = len(taps) // 2
        self._taps = np.asarray(taps)[::-1]
        self._real_taps = None if np.iscomplexobj(taps) else self._taps.astype(np.float32)
        self._rows = {
            width: lane_rows(np.stack((self._taps.real, self._taps.imag)), width) for width in (1, 2)
        }
        self._history = History(len(taps) + LANES)
        self._next = 0

    def process(self, block: Block) -> Block:
        gap = block.breaks_from(self._history.end)
        if gap:
            self._next = -(-block.start // self.factor)
        spans = self._history.spans(block)
        start, dtype = self._next, spans[0][0].dtype
        sliding = self.factor == 1 and self._real_taps is not None
        out = np.empty(max(0, self._made_by(block.end) - start), dtype if sliding else np.complex64)
        for samples, first in spans:
            stop = self._made_by(first + len(samples))
            if stop > self._next:
                window_end = self._next * self.factor + self.delay_samples + 1 - first
                apply = self._convolve if sliding else self._decimate
                apply(samples.astype(dtype, copy=False), window_end, out[self._next - start : stop - start])
                self._next = stop
        if dtype != out.dtype and self._real_taps is not None:
            out = out.real + out.imag  # real samples were summed in two halves
        return Block(out, start, gap)

    def finish(self) -> Block:
        """The outputs that were waiting for samples beyond the end."""
        return self.process(self._history.silence(self.delay_samples))

    def _made_by(self, end: int) -> int:
        """The first output that needs the input sample `end`."""
        return (end - 1 - self.delay_samples) // self.factor + 1

    def _convolve(self, samples: np.ndarray, window_end: int, out: np.ndarray) -> None:
        window, room = samples[window_end - len(self._taps) :], out
        if len(out) < TOGETHER * LANES:
            room = np.empty(TOGETHER * LANES, out.dtype)
            window = np.concatenate((window, np.zeros_like(room)))
        assert self._real_taps is not None
        _slide(window.view(np.float32), self._real_taps, samples.itemsize // 4, room.view(np.float32))
        if room is not out:
            out[:] = room[: len(out)]

    def _decimate(self, samples: np.ndarray, window_end: int, out: np.ndarray) -> None:
        width = samples.itemsize // 4
        rows = self._rows[width]
        window = samples.view(np.float32)[window_end * width - rows.shape[1] :]
        if self._real_taps is None:
            _complex_dots(window, rows, self.factor * width, width, out.view(np.float32))
        else:
            _real_dots(window, rows[0], self.factor * width, out.view(np.float32))


def lane_rows(weights: np.ndarray, width: int) -> np.ndarray:
    """Rows of real weights for samples of `width` floats, aligned, and padded in front to whole vectors."""
    repeated = np.repeat(weights, width, axis=1)
    padded = np.pad(repeated, ((0, 0), (-repeated.shape[1] % LANES, 0)))
    memory = np.empty(padded.size + LANES, np.float32)
    rows = memory[-memory.ctypes.data // 4 % LANES :][: padded.size].reshape(padded.shape)
    rows[:] = padded
    return rows


@kernel
def _real_dots(floats: np.ndarray, row: np.ndarray, step: int, out: np.ndarray) -> None:
    """Each output is a pair: the sums over the even and the odd floats. The last may be made twice."""
    last = len(out) // 2 - 1
    for k0 in range(0, last + 1, TOGETHER):
        k1, k2, k3 = min(k0 + 1, last), min(k0 + 2, last), min(k0 + 3, last)
        a = b = c = d = splat(0)
        for i in range(0, len(row), LANES):
            weights = load(row, i)
            a += weights * load(floats, k0 * step + i)
            b += weights * load(floats, k1 * step + i)
            c += weights * load(floats, k2 * step + i)
            d += weights * load(floats, k3 * step + i)
        store_pair(out, 2 * k0, a)
        store_pair(out, 2 * k1, b)
        store_pair(out, 2 * k2, c)
        store_pair(out, 2 * k3, d)


@kernel
def _complex_dots(floats: np.ndarray, rows: np.ndarray, step: int, width: int, out: np.ndarray) -> None:
    """`rows` holds the real and the imaginary part of the taps."""
    last, length = len(out) // 2 - 1, rows.shape[1]
    signs = load(SIGNS, 0)
    for k0 in range(0, last + 1, 2):
        k1 = min(k0 + 1, last)
        a = b = c = d = splat(0)
        for i in range(0, length, LANES):
            real, imag = load(rows, i), load(rows, length + i)
            first, second = load(floats, k0 * step + i), load(floats, k1 * step + i)
            a += real * first
            b += imag * first
            c += real * second
            d += imag * second
        if width == 2:
            store_pair(out, 2 * k0, a + signs * swap_pairs(b))
            store_pair(out, 2 * k1, c + signs * swap_pairs(d))
        else:
            out[2 * k0], out[2 * k0 + 1] = total(a), total(b)
            out[2 * k1], out[2 * k1 + 1] = total(c), total(d)


@kernel
def _slide(floats: np.ndarray, taps: np.ndarray, width: int, out: np.ndarray) -> None:
    """Without decimation the lanes are spread over outputs. Taps one vector apart share their loads."""
    stride = LANES // width
    for nominal in range(0, len(out), TOGETHER * LANES):
        first = min(nominal, len(out) - TOGETHER * LANES)  # the last pass overlaps the one before
        a = b = c = d = splat(0)
        for phase in range(min(stride, len(taps))):
            at = first + phase * width
            x0, x1, x2 = load(floats, at), load(floats, at + LANES), load(floats, at + 2 * LANES)
            k = np.uint64(phase)
            while k < np.uint64(len(taps)):
                tap, x3 = splat(taps[k]), load(floats, at + 3 * LANES)
                a += tap * x0
                b += tap * x1
                c += tap * x2
                d += tap * x3
                x0, x1, x2, at, k = x1, x2, x3, at + LANES, k + np.uint64(stride)
        store(out, first, a)
        store(out, first + LANES, b)
        store(out, first + 2 * LANES, c)
        store(out, first + 3 * LANES, d)
