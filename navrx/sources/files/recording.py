"""What is known about a recording, where each fact came from, and how its samples lie in its bytes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Generic, TypeVar

import numpy as np

from dsp.frontend.convert import SampleFormat
from navrx.outputs.console import warn
from navrx.sources.stream import ByteStream

MAX_CHANNELS = 64
MAX_READ_BYTES = 1 << 22
FROM_NAME = "the file's name"

Value = TypeVar("Value")


@dataclass(frozen=True)
class Fact(Generic[Value]):
    value: Value
    origin: str


def fact(value: Value | None, origin: str) -> Fact[Value] | None:
    return None if value is None else Fact(value, origin)


@dataclass(frozen=True)
class Facts:
    format: Fact[SampleFormat] | None = None
    rate_hz: Fact[float] | None = None
    center_hz: Fact[float] | None = None
    start_time: Fact[datetime] | None = None  # UTC
    local_time: Fact[datetime] | None = None  # in an unknown zone

    def over(self, weaker: "Facts") -> "Facts":
        """These facts, with the holes filled from `weaker`."""
        return Facts(*(getattr(self, each.name) or getattr(weaker, each.name) for each in fields(self)))


@dataclass(frozen=True)
class Capture:
    """A run of samples with no break in it. `size` is None where it runs to the end of the stream."""

    position: int  # of its first byte
    size: int | None
    center_hz: float | None = None  # where the recording gives one for each capture
    lost_before: int | None = 0  # samples missing before it; None for an unknown number


@dataclass(frozen=True)
class Piece:
    """Stored numbers: a row an instant, a column for each part of each channel. The next overwrites them."""

    stored: np.ndarray
    start: int
    gap: bool
    center_hz: float | None


@dataclass
class Recording:
    """An open file. `notes` are what its user should be told."""

    kind: str
    stream: ByteStream
    facts: Facts
    captures: list[Capture]
    channels: int = 1
    notes: list[str] = field(default_factory=list)
    trailing_bytes: int = 0  # not samples, at the end of a stream of unknown size
    runs_on: Callable[[], bool] | None = None  # asked at the stated end of a stream that may misstate it

    @property
    def format(self) -> SampleFormat:
        assert self.facts.format is not None
        return self.facts.format.value

    @property
    def frame_bytes(self) -> int:
        return self.channels * self.format.sample_bytes

    @property
    def length(self) -> int | None:
        """How many samples there are, if that is known before reading."""
        if self.stream.size is None:
            return None
        return sum(self._size(capture) // self.frame_bytes for capture in self.captures)

    @property
    def span(self) -> int | None:
        """The same, with lost samples counted."""
        length = self.length
        return length and length + sum(capture.lost_before or 0 for capture in self.captures)

    def pieces(self, samples: int, first: int = 0, end: int | None = None) -> Iterator[Piece]:
        """At most `samples` at a time, from index `first` up to `end`."""
        frame, stream = self.frame_bytes, self.stream
        samples = min(samples, MAX_READ_BYTES // frame)
        buffer = np.empty(samples * frame, np.uint8)
        index = 0
        for capture in self.captures:
            index += capture.lost_before or 0
            gap = capture.lost_before != 0 and index > first
            stream.skip(capture.position - stream.position)
            left = self._size(capture)
            skipped = min(max(0, first - index), left // frame)
            stream.skip(skipped * frame)
            index, left = index + skipped, left - skipped * frame
            while end is None or index < end:
                if left < frame and self.runs_on is not None and self.runs_on():
                    left, self.runs_on = _ENDLESS, None
                wanted = min(left, frame * (samples if end is None else min(samples, end - index)))
                count, cut = divmod(length := self._fill(buffer[:wanted]), frame)
                if count:
                    stored = self.format.unpack(buffer[: count * frame]).reshape(count, -1)
                    yield Piece(stored, index, gap, capture.center_hz)
                if cut:
                    warn(f"{stream.name} is cut in the middle of a sample; read up to the cut")
                if not count:
                    break
                index, left, gap = index + count, left - length, False

    def channel(self, piece: Piece, number: int) -> np.ndarray:
        """One channel's stored numbers, in a row."""
        parts = self.format.parts
        return piece.stored[:, number * parts : (number + 1) * parts].ravel()

    def _size(self, capture: Capture) -> int:
        size = _ENDLESS if capture.size is None else capture.size
        if self.stream.size is None:
            return size
        return max(0, min(size, self.stream.size - self.trailing_bytes - capture.position))

    def _fill(self, buffer: np.ndarray) -> int:
        if self.trailing_bytes and self.stream.size is None:
            ahead = len(self.stream.peek(len(buffer) + self.trailing_bytes))
            buffer = buffer[: max(0, ahead - self.trailing_bytes)]
        return self.stream.fill(buffer.data)


_ENDLESS = 1 << 80
