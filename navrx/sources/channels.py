"""A file or a radio gives one or two channels in step. Each becomes a source, and may be recorded."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from dsp import Block, UnusableInput
from navrx.sources.base import Signal, Source
from navrx.sources.sigmf_writer import SigmfWriter


@dataclass(frozen=True)
class Wanted:
    """What one channel is for. `center_hz` is the user's word on its tuning."""

    signal: Signal | None
    center_hz: float | None = None


@dataclass(frozen=True)
class Band:
    """The radio frequency at 0 Hz of a channel's samples, and where the wanted carrier sits in them."""

    center_hz: float | None
    offset_hz: float


class Channels(ABC):
    """The attributes are those of `Source`, with a band for each channel."""

    name: str
    rate_hz: float
    bands: list[Band]
    format: str
    real = False
    live = False
    start_time: datetime | None = None
    local_time: datetime | None = None

    @abstractmethod
    def blocks(self) -> Iterator[Sequence[Block]]:
        """A block for each channel, all of the same span."""

    @property
    def fraction_done(self) -> float | None:
        return None

    def retune(self, center_hz: float) -> None:
        raise UnusableInput(f"{self.name} is a recording, and cannot be tuned")

    @abstractmethod
    def close(self) -> None:
        """This may be called more than once."""


class ChannelSource(Source):
    """One of the channels. Those of one input must be read in turn, or the other's blocks pile up."""

    def __init__(
        self,
        channels: Channels,
        number: int,
        steps: Iterator[Sequence[Block]],
        waiting: Sequence[deque[Block]],
        writer: SigmfWriter | None,
    ) -> None:
        self._channels, self._number, self._steps, self._waiting = channels, number, steps, waiting
        self._writer = writer
        self.name, self.rate_hz, self.format = channels.name, channels.rate_hz, channels.format
        self.real, self.live = channels.real, channels.live
        self.start_time, self.local_time = channels.start_time, channels.local_time
        self.center_hz, self.offset_hz = channels.bands[number].center_hz, channels.bands[number].offset_hz

    def blocks(self) -> Iterator[Block]:
        mine = self._waiting[self._number]
        while mine or self._fetch():
            block = mine.popleft()
            self.start_time = self._channels.start_time  # a radio knows it only once it streams
            if self._writer is not None:
                self._writer.start_time, self._writer.center_hz = self.start_time, self.center_hz
                self._writer.write(block)
            yield block

    @property
    def fraction_done(self) -> float | None:
        return self._channels.fraction_done

    def retune(self, center_hz: float) -> None:
        self._channels.retune(center_hz)
        self.center_hz = self._channels.bands[self._number].center_hz

    def close(self) -> None:
        try:
            self._channels.close()
        finally:
            if self._writer is not None:
                self._writer.close()

    def _fetch(self) -> bool:
        blocks = next(self._steps, ())
        for queue, block in zip(self._waiting, blocks, strict=False):
            queue.append(block)
        return bool(blocks)


def as_sources(channels: Channels, writers: Sequence[SigmfWriter | None]) -> list[Source]:
    steps = channels.blocks()
    waiting: list[deque[Block]] = [deque() for _ in writers]
    return [ChannelSource(channels, number, steps, waiting, writer) for number, writer in enumerate(writers)]
