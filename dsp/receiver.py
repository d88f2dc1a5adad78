"""The shape that every receiver has: blocks in, events out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from dsp.block import Block, split

BLOCK_SAMPLES = 65536  # small enough for the second-level cache, large enough to hide Python's cost


@dataclass(frozen=True)
class Event:
    """Something that a receiver has to say, `t` seconds of signal after the first sample."""

    type: ClassVar[str]
    t: float


class Receiver(Protocol):
    """Its results do not depend on how the samples were cut into blocks, and its memory does not grow."""

    def process(self, block: Block) -> Sequence[Event]: ...

    def finish(self) -> Sequence[Event]: ...


def receive(receiver: Receiver, samples: np.ndarray) -> list[Event]:
    """Every event that a new receiver finds in one array of samples."""
    events = [event for block in split(samples, BLOCK_SAMPLES) for event in receiver.process(block)]
    return [*events, *receiver.finish()]
