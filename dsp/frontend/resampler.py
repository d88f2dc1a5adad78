"""Resampling by any ratio, with a bank of fractional-delay filters.

Output sample k lies at k / output rate seconds, as input sample n lies at n / input rate.
"""

import math

import numpy as np

from dsp.block import Block
from dsp.frontend.filters import kaiser_shape, lane_rows
from dsp.frontend.history import History
from dsp.jit import kernel
from dsp.simd import LANES, load, splat, store_pair

PHASES = 512  # the nearest is used: its timing error stays 60 dB down for a tone at a quarter of the rate
CHUNK = 256  # outputs whose positions are worked out together, in vectors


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
        self._rows: dict[int, np.ndarray] = {}
        self._history = History(2 * half + LANES)
        self._next = 0

    def process(self, block: Block) -> Block:
        gap = block.breaks_from(self._history.end)
        if gap:
            self._next = self._first_at(block.start)
        spans = self._history.spans(block)
        start, dtype = self._next, spans[0][0].dtype
        if not len(block):
            return Block(block.samples, start, gap)
        width = dtype.itemsize // 4
        if width not in self._rows:
            self._rows[width] = lane_rows(self._bank, width)
        rows = self._rows[width]
        out = np.empty(max(0, self._first_at(block.end - self.delay_samples) - start), np.complex64)
        for samples, first in spans:
            stop = max(self._next, self._first_at(first + len(samples) - self.delay_samples))
            origin = (self.delay_samples + 1 - first) * width - rows.shape[1]
            floats, part = (
                samples.astype(dtype, copy=False).view(np.float32),
                out[self._next - start : stop - start],
            )
            _interpolate(floats, rows, origin, width, self._next, self._step, part.view(np.float32))
            self._next = stop
        return Block(out.real + out.imag if width == 1 else out, start, gap)

    def finish(self) -> Block:
        """The outputs that were waiting for samples beyond the end."""
        return self.process(self._history.silence(self.delay_samples))

    def _first_at(self, index: int) -> int:
        """The first output at or after an input index, by the kernel's own rounding."""
        first = math.ceil(index / self._step) - 1
        while first * self._step < index:
            first += 1
        return first


@kernel
def _interpolate(
    floats: np.ndarray, rows: np.ndarray, origin: int, width: int, start: int, step: float, out: np.ndarray
) -> None:
    length = rows.shape[1]
    samples_at, rows_at = np.empty(CHUNK, np.int32), np.empty(CHUNK, np.int32)
    for first in range(0, len(out) // 2, CHUNK):
        count = min(CHUNK, len(out) // 2 - first)
        base = int((start + first) * step)
        for k in range(CHUNK):
            position = (float(start + first) + np.int32(k)) * step - base
            whole = np.int32(position)
            samples_at[k] = whole
            rows_at[k] = np.int32((position - whole) * PHASES + 0.5)
        for k0 in range(0, count, 2):
            k1 = min(k0 + 1, count - 1)
            at0, at1 = origin + (base + samples_at[k0]) * width, origin + (base + samples_at[k1]) * width
            row0, row1 = rows_at[k0] * length, rows_at[k1] * length
            a = b = splat(0)
            for i in range(0, length, LANES):
                a += load(rows, row0 + i) * load(floats, at0 + i)
                b += load(rows, row1 + i) * load(floats, at1 + i)
            store_pair(out, 2 * (first + k0), a)
            store_pair(out, 2 * (first + k1), b)
