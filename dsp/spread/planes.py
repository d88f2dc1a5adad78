"""Samples with I and Q in separate rows, which is how correlators want them."""

import numpy as np

from dsp.block import Block
from dsp.jit import kernel
from dsp.simd import LANES

SLACK = 2 * LANES  # kernels read and write whole vectors, so a row runs on this far past its samples


class Planes:
    """A window on a stream: `count` samples from index `start`, of which the first `kept` were seen before."""

    def __init__(self, count: int = 0, start: int = 0) -> None:
        self.rows = np.zeros((2, count + SLACK), np.float32)
        self.start = start
        self.count = count
        self.kept = 0

    @property
    def end(self) -> int:
        return self.start + self.count

    def slide(self, block: Block, keep: int) -> None:
        """Move on to a complex block, keeping up to `keep` samples before it unless there was a gap."""
        self.kept = 0 if block.breaks_from(self.end) else min(keep, self.count)
        tail = self.rows[:, self.count - self.kept : self.count].copy()
        self.start, self.count = block.start - self.kept, self.kept + len(block)
        if self.rows.shape[1] < self.count + SLACK:
            self.rows = np.zeros((2, keep + len(block) + SLACK), np.float32)
        self.rows[:, : self.kept] = tail
        _separate(block.samples.view(np.float32), self.rows[0, self.kept :], self.rows[1, self.kept :])

    def copy(self) -> "Planes":
        twin = Planes(0, self.start)
        twin.rows, twin.count, twin.kept = self.rows.copy(), self.count, self.kept
        return twin

    def samples(self, first: int = 0, stop: int | None = None) -> np.ndarray:
        """A part of the window as complex samples."""
        real, imag = self.rows[:, : self.count][:, first:stop]
        samples = np.empty(len(real), np.complex64)
        samples.real, samples.imag = real, imag
        return samples


@kernel
def _separate(pairs: np.ndarray, real: np.ndarray, imag: np.ndarray) -> None:
    for i in range(len(pairs) // 2):
        real[i] = pairs[2 * i]
        imag[i] = pairs[2 * i + 1]
