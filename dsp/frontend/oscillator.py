"""A numerically controlled oscillator: y[n] = x[n] exp(2 pi j f n / rate), n being the stream's own index."""

from fractions import Fraction

import numpy as np

from dsp.block import Block
from dsp.jit import kernel

TABLE_SAMPLES = 1024  # one sine and cosine per this many samples; the table stays in the first-level cache
TURN = 2**64


class Oscillator:
    """Moves a real or complex signal up by `frequency_hz`. Its phase never drifts, and survives a gap."""

    def __init__(self, sample_rate_hz: float, frequency_hz: float) -> None:
        self._step = round(Fraction(frequency_hz) / Fraction(sample_rate_hz) * TURN) % TURN
        table = np.exp(2j * np.pi * (self._step / TURN) * np.arange(TABLE_SAMPLES))
        self._cosine = table.real.astype(np.float32)
        self._sine = table.imag.astype(np.float32)

    def process(self, block: Block) -> Block:
        samples = block.samples.astype(np.complex64, copy=False)
        if self._step == 0:
            return Block(samples, block.start, block.gap)
        mixed = np.empty_like(samples)
        _mix(
            samples.view(np.float32),
            block.start,
            np.uint64(self._step),
            self._cosine,
            self._sine,
            mixed.view(np.float32),
        )
        return Block(mixed, block.start, block.gap)


@kernel
def _mix(
    pairs: np.ndarray, start: int, step: np.uint64, cosine: np.ndarray, sine: np.ndarray, out: np.ndarray
) -> None:
    done = 0
    while done < len(pairs) // 2:
        into_table = (start + done) % TABLE_SAMPLES
        count = min(TABLE_SAMPLES - into_table, len(pairs) // 2 - done)
        angle = 2 * np.pi * ((np.uint64(start + done - into_table) * step) / 2.0**64)
        base_cos, base_sin = np.float32(np.cos(angle)), np.float32(np.sin(angle))
        x, y = pairs[2 * done :], out[2 * done :]
        table_cos, table_sin = cosine[into_table:], sine[into_table:]
        for i in range(count):
            c = base_cos * table_cos[i] - base_sin * table_sin[i]
            s = base_cos * table_sin[i] + base_sin * table_cos[i]
            real, imag = x[2 * i], x[2 * i + 1]
            y[2 * i] = real * c - imag * s
            y[2 * i + 1] = real * s + imag * c
        done += count
