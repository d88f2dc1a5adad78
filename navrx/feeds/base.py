"""A feed joins an input to a receiver, and yields what comes out step by step."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from dsp import Block, Event, Receiver
from navrx.sources.base import Source


@dataclass(frozen=True)
class Gap(Event):
    """Samples were lost; `samples` is their number, if known."""

    type: ClassVar[str] = "source.gap"
    samples: int | None


@dataclass(frozen=True)
class Failed(Event):
    """One of several receivers has stopped for good, and the others go on."""

    type: ClassVar[str] = "source.failed"
    reason: str


@dataclass(frozen=True)
class Step:
    """The input's clock has reached `t`, giving these events. `block` holds the samples, if there were any.

    In a merged job, `label` is the key in `Job.parts` of the job that it came from. `last` ends that input.
    """

    t: float
    events: Sequence[Event]
    block: Block | None = None
    label: str | None = None
    last: bool = False
    second_blocks: Sequence[Block] = ()  # of `Feed.second_source`


class Feed(ABC):
    """Samples, a log or a file of observations, on the way through a receiver."""

    name: str
    source: Source | None = None  # None where the input is not samples
    second_source: Source | None = None  # DME's interrogations

    @abstractmethod
    def steps(self) -> Iterator[Step]:
        """Read the input to its end. The caller may stop at any step."""

    @abstractmethod
    def finish(self) -> Sequence[Event]:
        """What the receiver still holds."""

    def last_steps(self, now_s: float) -> Iterator[Step]:
        """The end of the run, wherever `steps` was left."""
        yield Step(now_s, self.finish(), last=True)

    @property
    def live(self) -> bool:
        """Whether the input keeps its own pace, as a radio does."""
        return self.source is not None and self.source.live

    @property
    def fraction_done(self) -> float | None:
        return None if self.source is None else self.source.fraction_done

    def close(self) -> None:
        if self.source is not None:
            self.source.close()


class SignalFeed(Feed):
    """One source of samples into one receiver."""

    source: Source

    def __init__(self, source: Source, receiver: Receiver) -> None:
        self.name = source.name
        self.source = source
        self._receiver = receiver

    def steps(self) -> Iterator[Step]:
        rate_hz, expected = self.source.rate_hz, 0
        for block in self.source.blocks():
            events = list(self._receiver.process(block))
            if block.breaks_from(expected):
                gap = Gap(expected / rate_hz, block.start - expected or None)
                events.insert(sum(event.t < gap.t for event in events), gap)
            expected = block.end
            yield Step(block.end / rate_hz, events, block)

    def finish(self) -> Sequence[Event]:
        return self._receiver.finish()
