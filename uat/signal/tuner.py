"""From whatever the radio delivers to a window of clean samples at two a bit, with the carrier at 0 Hz."""

import numpy as np

from dsp import Block
from dsp.frontend.channel import ChannelSelector, check_band
from dsp.jit import kernel
from uat.signal.air import BANDWIDTH_HZ, SAMPLE_RATE_HZ

SAME_RATE = 5e-6  # so small a difference is left to the detectors, like a clock's error
STOP_HZ = 0.95e6  # the detectors' own filters finish the job, so this may be wide and cheap
DC_PIECES, DC_PIECE_SAMPLES = 32, 128  # of each frame are averaged: the error is 36 dB below the noise
LARGEST_SAMPLE = np.float32(1e9)  # beyond this it is no sample, and its powers would overflow


class Tuner:
    """Hands on each sample once, in a window with `before` and `after` more, so that a burst can be read whole.

    A window's `start` counts samples at `rate_hz`.
    """

    def __init__(self, sample_rate_hz: float, offset_hz: float, before: int, after: int) -> None:
        check_band(sample_rate_hz, offset_hz, BANDWIDTH_HZ, "UAT")
        self._channel = None
        self.rate_hz = sample_rate_hz
        if offset_hz or abs(sample_rate_hz / SAMPLE_RATE_HZ - 1) > SAME_RATE:
            self.rate_hz = SAMPLE_RATE_HZ
            self._channel = ChannelSelector(
                sample_rate_hz, offset_hz, BANDWIDTH_HZ, stop_hz=STOP_HZ, output_rate_hz=SAMPLE_RATE_HZ
            )
        self._before, self._after = before, after
        self._buffer = np.zeros(before, np.complex64)
        self._start = 0  # the index of the first sample that has not been handed on
        self._filled = self._handed = 0

    def process(self, frame: Block) -> Block:
        """The samples that have enough after them, with their margins. It is good until the next call."""
        if self._channel is None and np.iscomplexobj(frame.samples):
            _clean(frame.samples, self._room(frame.start, len(frame)))
        else:
            cleaned = np.empty_like(frame.samples)
            _clean(frame.samples, cleaned)
            block = Block(cleaned, frame.start, frame.gap)
            self._append(block if self._channel is None else self._channel.process(block))
        return self._hand_on()

    def finish(self) -> Block:
        """The rest, followed by silence. The next frame starts afresh."""
        if self._channel is not None and self._filled:
            self._append(self._channel.finish())
        self._room(0, self._after)[:] = 0
        window = self._hand_on()
        self._filled = self._handed = 0
        return window

    def _append(self, block: Block) -> None:
        self._room(block.start, len(block))[:] = block.samples

    def _room(self, start: int, count: int) -> np.ndarray:
        if not self._filled:
            self._buffer[: self._before] = 0
            self._start, self._filled = start, self._before
        kept = self._buffer[self._handed : self._filled]
        if len(kept) + count > len(self._buffer):
            self._buffer = np.empty(self._before + self._after + count + count // 8, np.complex64)
        self._buffer[: len(kept)] = kept
        self._filled, self._handed = len(kept) + count, 0
        return self._buffer[len(kept) : self._filled]

    def _hand_on(self) -> Block:
        window = Block(self._buffer[: self._filled], self._start - self._before)
        self._handed = max(0, self._filled - self._before - self._after)
        self._start += self._handed
        return window


def _clean(samples: np.ndarray, out: np.ndarray) -> None:
    """Takes out the radio's spike at 0 Hz, and puts zeros for values that are not numbers."""
    _subtract(samples.view(np.float32), samples.itemsize // 4, out.view(np.float32))


@kernel
def _subtract(floats: np.ndarray, width: int, out: np.ndarray) -> None:
    """The mean comes from pieces of the frame, the quiet ones counting most, so that no burst moves it."""
    size = 2 * DC_PIECE_SAMPLES
    weights = even = odd = 0.0
    for start in range(0, len(floats) - size + 1, max(len(floats) // (2 * DC_PIECES) * 2, size)):
        piece = floats[start : start + size]
        sum_even = sum_odd = energy = 0.0
        for n in range(DC_PIECE_SAMPLES):
            i, q = np.float64(piece[2 * n]), np.float64(piece[2 * n + 1])
            sum_even, sum_odd, energy = sum_even + i, sum_odd + q, energy + (i * i + q * q)
        spread = energy - (sum_even * sum_even + sum_odd * sum_odd) / DC_PIECE_SAMPLES
        if 0 < energy < LARGEST_SAMPLE**2:
            weight = 1 / max(spread, 1e-12 * energy)
            weights, even, odd = weights + weight, even + weight * sum_even, odd + weight * sum_odd
    if width == 1:
        even = odd = (even + odd) / 2
    scale = 1 / (weights * DC_PIECE_SAMPLES) if weights else 0.0
    mean_even, mean_odd = np.float32(even * scale), np.float32(odd * scale)
    for n in range(len(floats)):
        value = floats[n] - (mean_odd if n & 1 else mean_even)
        out[n] = value if abs(value) < LARGEST_SAMPLE else 0
