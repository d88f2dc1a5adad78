"""The UAT receiver's input: frames from samples or from a log, then the decoder."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dsp import Event, UnusableInput
from navrx.feed import Feed, Step
from navrx.outputs.console import say, warn
from navrx.sources import SourceOptions, open_lines
from uat.decoder import MessageDecoder
from uat.formats.dump978 import LogReader
from uat.frame import Frame

HOLD_STEP_S = 0.1


class LogFeed(Feed):
    """A log of dump978 lines. Each line is a step, so that a live log is never kept waiting."""

    def __init__(self, spec: str, options: SourceOptions) -> None:
        if options.record is not None:
            raise UnusableInput("a log has no samples for --record to save; --raw-stdout copies it")
        if not options.start_s >= 0 or (options.seconds is not None and not options.seconds > 0):
            raise UnusableInput("--start cannot be negative, and --seconds must be above zero")
        self._lines = open_lines(spec, cut_long=True)
        self.name = self._lines.name
        self._reader = LogReader()
        self._start_s, self._seconds = options.start_s, options.seconds

    def steps(self) -> Iterator[Step]:
        for frame in filter(None, map(self._reader.read, self._lines)):
            if self._start_s:
                frame = replace(frame, t=frame.t - self._start_s)
            if self._seconds is not None and frame.t > self._seconds:
                return
            if frame.t >= 0:
                yield Step(frame.t, [frame])

    def finish(self) -> Sequence[Event]:
        if count := self._reader.damaged_lines:
            warn(f"skipped {count} damaged line{'s' * (count != 1)} of {self.name}")
        return ()

    @property
    def fraction_done(self) -> float | None:
        return self._lines.fraction_done

    def close(self) -> None:
        self._lines.close()


class MessageFeed(Feed):
    """Decodes the frames of another feed, and passes its other events on.

    `opening` events come first. With `hold`, the run goes on after the input's end, with its clock stopped.
    """

    def __init__(self, frames: Feed, opening: Sequence[Event] = (), *, hold: bool = False) -> None:
        self.name = frames.name
        self.source = frames.source
        self._frames = frames
        self._decoder: MessageDecoder | None = MessageDecoder()
        self._opening = opening
        self._hold = hold
        self._finished = False

    def skip_decoding(self) -> None:
        """Pass the frames on as they are, which is all that dump978's outputs need."""
        self._decoder = None

    def steps(self) -> Iterator[Step]:
        step = Step(0.0, self._opening)
        if self._opening:
            yield step
        for step in self._frames.steps():
            yield Step(step.t, self._decoded(step.events), step.block)
        if self._hold:
            yield Step(step.t, self.finish())
            say(f"navrx: {self.name} has ended; still serving, until Ctrl-C")
            while True:
                time.sleep(HOLD_STEP_S)
                yield Step(step.t, ())

    def finish(self) -> Sequence[Event]:
        finished, self._finished = self._finished, True
        return () if finished else self._decoded(self._frames.finish())

    @property
    def fraction_done(self) -> float | None:
        return self._frames.fraction_done

    def close(self) -> None:
        self._frames.close()

    def _decoded(self, events: Sequence[Event]) -> Sequence[Event]:
        if self._decoder is None:
            return events
        decode = self._decoder.process
        return [out for event in events for out in (decode([event]) if isinstance(event, Frame) else [event])]
