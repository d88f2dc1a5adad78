"""The memory of a sliding filter."""

import numpy as np

from dsp.block import Block


class History:
    """Joins each block to the samples kept from earlier ones. `lead` zeros stand before a stream or a gap."""

    def __init__(self, lead: int) -> None:
        self._lead = lead
        self._kept: Block | None = None

    def extend(self, block: Block) -> Block:
        """The kept samples and the new ones. Its `gap` says that the stream starts afresh at `block`."""
        gap = block.breaks_from(0 if self._kept is None else self._kept.end)
        if gap or self._kept is None:
            self._kept = Block(np.zeros(self._lead, block.samples.dtype), block.start - self._lead)
        self._kept = Block(np.concatenate((self._kept.samples, block.samples)), self._kept.start, gap)
        return self._kept

    def keep_from(self, index: int) -> None:
        """Forget the samples before `index`."""
        if self._kept is not None:
            index = min(max(index, self._kept.start), self._kept.end)
            self._kept = Block(self._kept.samples[index - self._kept.start :].copy(), index)

    def silence(self, count: int) -> Block:
        """Zeros that continue the stream, to push its last samples through a filter."""
        if self._kept is None:
            return Block(np.zeros(0, np.complex64))
        return Block(np.zeros(count, self._kept.samples.dtype), self._kept.end)
