"""Low-pass design and the decimating filter.

Output sample k is centred on input sample k x factor: the group delay is already taken out of the index.
"""

import math

import numpy as np

from dsp.block import Block
from dsp.frontend.history import History
from dsp.jit import fast_kernel, kernel

VECTOR_FLOATS = 32  # taps are padded to this, so that the compiled dot product has no scalar tail
CHUNK_FLOATS = 2048  # outputs summed together in the first-level cache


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

    Real samples through real taps stay real. Complex taps make a band-pass filter at no extra cost.
    """

    def __init__(self, taps: np.ndarray, factor: int = 1) -> None:
        if len(taps) % 2 == 0:
            raise ValueError("a filter needs an odd number of taps to have a middle")
        self.factor = factor
        self.delay_samples = len(taps) // 2
        self._taps = np.asarray(taps)[::-1]
        self._real_taps = None if np.iscomplexobj(taps) else self._taps.astype(np.float32)
        self._rows = {width: dot_rows(self._taps, width) for width in (1, 2)}
        self._history = History(self.delay_samples + VECTOR_FLOATS)
        self._next = 0

    def process(self, block: Block) -> Block:
        joined = self._history.extend(block)
        if joined.gap:
            self._next = -(-block.start // self.factor)
        start = self._next
        count = max(0, (joined.end - 1 - self.delay_samples) // self.factor + 1 - start)
        last_of_first = start * self.factor + self.delay_samples - joined.start
        out = self._filter(joined.samples, last_of_first + 1, count)
        self._next += count
        self._history.keep_from(self._next * self.factor - self.delay_samples - VECTOR_FLOATS)
        return Block(out, start, joined.gap)

    def finish(self) -> Block:
        """The outputs that were waiting for samples beyond the end."""
        return self.process(self._history.silence(self.delay_samples))

    def _filter(self, samples: np.ndarray, first_end: int, count: int) -> np.ndarray:
        floats = samples.view(np.float32)
        width = samples.itemsize // 4
        if self.factor == 1 and self._real_taps is not None:
            out = np.zeros(count, samples.dtype)
            _slide(
                floats[(first_end - len(self._taps)) * width :], self._real_taps, width, out.view(np.float32)
            )
            return out
        rows = self._rows[width]
        out = np.empty(count, np.complex64)
        _dots(floats[first_end * width - rows.shape[1] :], rows, self.factor * width, out)
        return out.real if width == 1 and self._real_taps is not None else out


def dot_rows(weights: np.ndarray, width: int) -> np.ndarray:
    """Two rows whose dot products with samples, seen as `width` floats each, are the real and imaginary sum.

    Zeros pad the rows at the front.
    """
    weights = weights.astype(np.complex64)
    if width == 1:
        rows = np.stack((weights.real, weights.imag))
    else:
        rows = np.stack((weights.conj(), 1j * weights.conj())).view(np.float32)
    return np.pad(rows, ((0, 0), (-rows.shape[1] % VECTOR_FLOATS, 0)))


@fast_kernel
def _dots(floats: np.ndarray, rows: np.ndarray, step: int, out: np.ndarray) -> None:
    for_real, for_imag = rows[0], rows[1]
    for k in range(len(out)):
        first = np.uint64(k * step)
        real = imag = np.float32(0)
        for i in range(len(for_real)):
            value = floats[first + np.uint64(i)]
            real += value * for_real[i]
            imag += value * for_imag[i]
        out[k] = complex(real, imag)


@kernel
def _slide(floats: np.ndarray, taps: np.ndarray, width: int, out: np.ndarray) -> None:
    """Without decimation it pays to spread the vectors over outputs, four taps to a pass."""
    for first in range(0, len(out), CHUNK_FLOATS):
        y = out[first : first + CHUNK_FLOATS]
        for k in range(0, len(taps) - 3, 4):
            at = first + k * width
            x0, x1, x2, x3 = (
                floats[at:],
                floats[at + width :],
                floats[at + 2 * width :],
                floats[at + 3 * width :],
            )
            h0, h1, h2, h3 = taps[k], taps[k + 1], taps[k + 2], taps[k + 3]
            for i in range(len(y)):
                y[i] += (h0 * x0[i] + h1 * x1[i]) + (h2 * x2[i] + h3 * x3[i])
        for k in range(len(taps) // 4 * 4, len(taps)):
            x0, h0 = floats[first + k * width :], taps[k]
            for i in range(len(y)):
                y[i] += h0 * x0[i]
