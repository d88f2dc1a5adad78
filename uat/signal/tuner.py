"""From whatever the radio delivers to a window of clean samples at two a bit, with the carrier at 0 Hz."""

import numpy as np

from dsp import Block
from dsp.frontend.channel import ChannelSelector, check_band
from dsp.jit import kernel
from dsp.simd import LANES, greater, load, splat, store, total, where
from uat.signal.air import BANDWIDTH_HZ, SAMPLE_RATE_HZ

SAME_RATE = 5e-6  # so small a difference is left to the detectors, like a clock's error
STOP_HZ = 1.25e6  # what aliases from here lands where the detectors' own filters reject it
REJECTION_DB = 55  # 15 dB more than DO-282B table 2-65 asks at 1 MHz
WIDEBAND_REJECTION_DB, WIDEBAND_HZ = 70, 3.3e6  # a faster radio also lets in what must be 50 and 60 dB down
LEAD_SAMPLES = 4  # of silence are searched before a stream, which may begin half way into a burst's first bit
DC_PIECES = 32  # of each frame are averaged: the error is 37 dB below the noise
DC_WINDOW = np.repeat(np.hanning(256) / np.hanning(256).sum(), 2).astype(np.float32)  # keeps carriers out
EVEN = np.uint16(0x5555)  # the lanes that hold I
LARGEST_SAMPLE = np.float32(1e9)  # beyond this it is no sample, and its powers would overflow


class Tuner:
    """Hands on each sample once, with `before` and `after` more around it, so that bursts can be read whole.

    A window's `start` counts samples at `rate_hz`.
    """

    def __init__(self, sample_rate_hz: float, offset_hz: float, before: int, after: int) -> None:
        check_band(sample_rate_hz, offset_hz, BANDWIDTH_HZ, "UAT")
        self._channel = None
        self.rate_hz = sample_rate_hz
        if offset_hz or abs(sample_rate_hz / SAMPLE_RATE_HZ - 1) > SAME_RATE:
            self.rate_hz = SAMPLE_RATE_HZ
            self._channel = ChannelSelector(
                sample_rate_hz,
                offset_hz,
                BANDWIDTH_HZ,
                stop_hz=STOP_HZ,
                output_rate_hz=SAMPLE_RATE_HZ,
                attenuation_db=WIDEBAND_REJECTION_DB if sample_rate_hz > WIDEBAND_HZ else REJECTION_DB,
            )
        self._before, self._after = before, after
        self._buffer = np.zeros(before + LEAD_SAMPLES, np.complex64)
        self._start = 0  # the index of the first sample that has not been handed on
        self._filled = self._handed = 0

    def add(self, frame: Block) -> int:
        """Returns how many samples the next window would hold."""
        if self._channel is None and np.iscomplexobj(frame.samples):
            _clean(frame.samples, self._room(frame.start, len(frame)))
        else:
            cleaned = np.empty_like(frame.samples)
            _clean(frame.samples, cleaned)
            block = Block(cleaned, frame.start, frame.gap)
            self._append(block if self._channel is None else self._channel.process(block))
        return self._filled

    def window(self) -> Block:
        """The samples that have enough after them, with their margins. It is good until more are added."""
        window = Block(self._buffer[: self._filled], self._start - self._before)
        self._handed = max(0, self._filled - self._before - self._after)
        self._start += self._handed
        return window

    def finish(self) -> Block:
        """The rest, followed by silence. The next frame starts afresh."""
        if self._channel is not None and self._filled:
            self._append(self._channel.finish())
        self._room(0, self._after)[:] = 0
        window = self.window()
        self._filled = self._handed = 0
        return window

    def _append(self, block: Block) -> None:
        self._room(block.start, len(block))[:] = block.samples

    def _room(self, start: int, count: int) -> np.ndarray:
        if not self._filled:
            self._start, self._filled = start - LEAD_SAMPLES, self._before + LEAD_SAMPLES
            self._buffer[: self._filled] = 0
        kept = self._buffer[self._handed : self._filled]
        if len(kept) + count > len(self._buffer):
            self._buffer = np.empty(len(kept) + self._before + self._after + count, np.complex64)
            self._buffer[: len(kept)] = kept
        elif self._handed:
            self._buffer[: len(kept)] = kept
        self._filled, self._handed = len(kept) + count, 0
        return self._buffer[len(kept) : self._filled]


def _clean(samples: np.ndarray, out: np.ndarray) -> None:
    """Takes out the radio's spike at 0 Hz, and puts zeros for values that are not numbers."""
    _subtract_mean(samples.view(np.float32), samples.itemsize // 4, DC_WINDOW, out.view(np.float32))


@kernel
def _subtract_mean(floats: np.ndarray, width: int, window: np.ndarray, out: np.ndarray) -> None:
    """The mean comes from pieces of the frame, the quiet ones counting most, so that no burst moves it."""
    weights = mean_i = mean_q = 0.0
    for start in range(0, len(floats) - len(window) + 1, max(len(floats) // DC_PIECES // 2 * 2, len(window))):
        sums = squares = splat(0)
        for n in range(0, len(window), LANES):
            weighted = load(window, n) * load(floats, start + n)
            sums, squares = sums + weighted, squares + weighted * load(floats, start + n)
        i, q, power = total(where(EVEN, sums, splat(0))), total(where(EVEN, splat(0), sums)), total(squares)
        if power < LARGEST_SAMPLE**2:
            weight = 1 / (max(power - i * i - q * q, 1e-6 * power) + 1e-30)
            weights, mean_i, mean_q = weights + weight, mean_i + weight * i, mean_q + weight * q
    if weights:
        mean_i, mean_q = mean_i / weights, mean_q / weights
    if width == 1:
        mean_i = mean_q = (mean_i + mean_q) / 2
    means = where(EVEN, splat(mean_i), splat(mean_q))
    # Whole vectors go to whole cache lines of `out`, and the ends are done one by one.
    first = min(len(floats), -int(np.int64(out.ctypes.data)) // out.itemsize % LANES // 2 * 2)
    stop = len(floats) - (len(floats) - first) % LANES
    for n in range(first, stop, LANES):
        x = load(floats, n) - means
        store(out, n, where(greater(splat(LARGEST_SAMPLE**2), x * x), x, splat(0)))
    for low, high in ((0, first), (stop, len(floats))):
        for n in range(low, high):
            value = floats[n] - np.float32(mean_q if n & 1 else mean_i)
            out[n] = value if value * value < np.float32(LARGEST_SAMPLE**2) else 0
