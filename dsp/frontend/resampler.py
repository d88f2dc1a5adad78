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
        self._rows: np.ndarray | None = None
        self._history = History(half + LANES)
        self._next = 0

    def process(self, block: Block) -> Block:
        joined = self._history.extend(block)
        if joined.gap:
            self._next = self._first_at(block.start)
        if not len(block):
            return Block(block.samples, self._next, joined.gap)
        width = joined.samples.itemsize // 4
        if self._rows is None:
            self._rows = lane_rows(self._bank, width)
        start = self._next
        self._next = max(start, self._first_at(joined.end - self.delay_samples))
        out = np.empty(self._next - start, np.complex64)
        origin = (self.delay_samples + 1 - joined.start) * width - self._rows.shape[1]
        floats = joined.samples.view(np.float32)
        _interpolate(floats, self._rows, origin, width, start, self._step, out.view(np.float32))
        self._history.keep_from(int(self._next * self._step) - self.delay_samples - LANES)
        return Block(out.real + out.imag if width == 1 else out, start, joined.gap)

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
