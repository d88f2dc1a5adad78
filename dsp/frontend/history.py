"""The memory of a sliding filter."""

import numpy as np

from dsp.block import Block


class History:
    """Keeps the last `length` samples of a stream. Zeros stand in for those before its start or a gap."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._kept: np.ndarray | None = None
        self.end = 0

    def spans(self, block: Block) -> list[tuple[np.ndarray, int]]:
        """Samples with the index of their first. Every run of `length` that ends in the block is whole in one.

        Only the seam is copied: the second span, if there is one, is the block itself.
        """
        samples, length = block.samples, self._length
        if self._kept is None or block.breaks_from(self.end):
            self._kept = np.zeros(length, samples.dtype)
        seam = np.concatenate((self._kept, samples[:length]))
        self.end = block.end
        if len(samples) <= length:
            self._kept = seam[-length:]
            return [(seam, block.start - length)]
        self._kept = samples[-length:].copy()
        return [(seam, block.start - length), (samples, block.start)]

    def silence(self, count: int) -> Block:
        """Zeros that continue the stream, to push its last samples through a filter."""
        if self._kept is None:
            return Block(np.zeros(0, np.complex64))
        return Block(np.zeros(count, self._kept.dtype), self.end)
