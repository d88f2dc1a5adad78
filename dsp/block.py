"""The unit in which samples travel, and two ways to cut a stream of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

_SAMPLE_TYPES = (np.dtype(np.complex64), np.dtype(np.float32))


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive samples, complex64 or float32 with full scale 1. A block may be empty.

    `start` is the index of the first sample, and all time comes from it. `gap` says that samples were lost
    before this block; `start` then jumps by their number if that is known. Nobody writes into `samples`.
    """

    samples: np.ndarray
    start: int = 0
    gap: bool = False

    def __post_init__(self) -> None:
        samples = self.samples
        if not (
            type(samples) is np.ndarray and samples.dtype in _SAMPLE_TYPES and samples.flags.c_contiguous
        ):
            dtype = np.complex64 if np.iscomplexobj(samples) else np.float32
            object.__setattr__(self, "samples", np.ascontiguousarray(samples, dtype))
        if self.samples.ndim != 1:
            raise ValueError(f"samples must be a one-dimensional array, not of shape {self.samples.shape}")

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def end(self) -> int:
        """The index that follows the last sample."""
        return self.start + len(self.samples)

    def breaks_from(self, expected_start: int) -> bool:
        """Whether samples are missing between `expected_start` and this block."""
        return self.gap or self.start != expected_start


def split(samples: np.ndarray, size: int) -> Iterator[Block]:
    """An array as consecutive blocks of at most `size` samples."""
    for start in range(0, len(samples), size):
        yield Block(samples[start : start + size], start)


class Framer:
    """Recuts a stream at every multiple of `size`, so that later stages never see how it arrived.

    A frame is short only beside a gap or at the end of the stream.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self._held = np.zeros(0)
        self._start = self._end = 0
        self._gap = False

    def process(self, block: Block) -> list[Block]:
        frames = []
        if block.breaks_from(self._end):
            frames = self.finish()
            self._start = self._end = block.start
            self._gap = True
        while self._end < block.end:
            stop = min(block.end, (self._end // self.size + 1) * self.size)
            piece = block.samples[self._end - block.start : stop - block.start]
            filled, whole = self._end - self._start, stop % self.size == 0
            if not filled:  # what is held must be a copy: the caller may fill its array again
                self._held = piece if whole else np.empty(self.size, piece.dtype)
            if self._held is not piece:
                self._held[filled : filled + len(piece)] = piece
            self._end = stop
            if whole:
                frames += self.finish()
        return frames

    def finish(self) -> list[Block]:
        """The short frame that is still held, if any."""
        if self._end == self._start:
            return []
        frame = Block(self._held[: self._end - self._start], self._start, self._gap)
        self._start, self._gap = self._end, False
        return [frame]
