"""Resampling by any ratio, with a bank of fractional-delay filters.

Output sample k lies at k / output rate seconds, as input sample n lies at n / input rate.
"""

import math

import numpy as np

from dsp.block import Block
from dsp.frontend.filters import VECTOR_FLOATS, dot_rows, kaiser_shape
from dsp.frontend.history import History
from dsp.jit import fast_kernel

PHASES = 512  # the nearest is used: its timing error stays 60 dB down for a tone at a quarter of the rate


class Resampler:
    """Keeps +-`pass_hz` clean. It rejects from `stop_hz`: by default, from where an alias would fall in."""

    def __init__(
        self,
        input_rate_hz: float,
        output_rate_hz: float,
        pass_hz: float,
        stop_hz: float | None = None,
        attenuation_db: float = 60,
    ) -> None:
        stop_hz = min(input_rate_hz, output_rate_hz) - pass_hz if stop_hz is None else stop_hz
        if stop_hz <= pass_hz:
            raise ValueError("the pass band must end below the stop band and below half of both rates")
        self.output_rate_hz = output_rate_hz
        self._step = input_rate_hz / output_rate_hz
        self.delay_samples, beta = kaiser_shape((stop_hz - pass_hz) / input_rate_hz, attenuation_db)
        half = self.delay_samples
        distance = np.arange(1 - half, half + 1) - np.arange(PHASES + 1)[:, None] / PHASES
        bank = np.sinc((pass_hz + stop_hz) / input_rate_hz * distance)
        bank *= np.i0(beta * np.sqrt(1 - (distance / half) ** 2))
        self._bank = bank / bank.sum(axis=1, keepdims=True)
        self._rows: np.ndarray | None = None
        self._history = History(half + VECTOR_FLOATS)
        self._next = 0

    def process(self, block: Block) -> Block:
        joined = self._history.extend(block)
        if joined.gap:
            self._next = self._first_at(block.start)
        if not len(block):
            return Block(block.samples, self._next, joined.gap)
        width = joined.samples.itemsize // 4
        if self._rows is None:
            self._rows = np.stack([dot_rows(weights, width) for weights in self._bank])
        start = self._next
        self._next = max(start, self._first_at(joined.end - self.delay_samples))
        out = np.empty(self._next - start, np.complex64)
        origin = (self.delay_samples + 1 - joined.start) * width - self._rows.shape[2]
        _interpolate(joined.samples.view(np.float32), self._rows, origin, width, start, self._step, out)
        self._history.keep_from(int(self._next * self._step) - self.delay_samples - VECTOR_FLOATS)
        return Block(out.real if width == 1 else out, start, joined.gap)

    def finish(self) -> Block:
        """The outputs that were waiting for samples beyond the end."""
        return self.process(self._history.silence(self.delay_samples))

    def _first_at(self, index: int) -> int:
        """The first output at or after an input index, by the kernel's own rounding."""
        first = math.ceil(index / self._step) - 1
        while first * self._step < index:
            first += 1
        return first


@fast_kernel
def _interpolate(
    floats: np.ndarray, rows: np.ndarray, origin: int, width: int, start: int, step: float, out: np.ndarray
) -> None:
    for k in range(len(out)):
        position = (start + k) * step
        whole = int(position)
        phase = np.uint64((position - whole) * PHASES + 0.5)
        first = np.uint64(origin + whole * width)
        real = imag = np.float32(0)
        for i in range(rows.shape[2]):
            value = floats[first + np.uint64(i)]
            real += value * rows[phase, 0, i]
            imag += value * rows[phase, 1, i]
        out[k] = complex(real, imag)
