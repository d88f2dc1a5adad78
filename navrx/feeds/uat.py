"""The UAT receiver's input: frames from samples or from a log, then the decoder."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import uat
from dsp import Event, UnusableInput
from navrx.feeds.base import Feed, Step
from navrx.outputs.console import say, warn
from navrx.outputs.uat.ownship import GivenPosition
from navrx.sources import SourceOptions, open_lines
from uat.adsb.ownship import Ownship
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

    With `traffic` it adds the traffic table, each second and at the end. With `hold` the run goes on after
    the input has ended, with its clock stopped.
    """

    def __init__(self, frames: Feed, position: Ownship | None, *, traffic: bool, hold: bool) -> None:
        self.name = frames.name
        self.source = frames.source
        self._frames = frames
        self._decoding = True
        self._position = position
        self._table = uat.TrafficTable(position) if traffic else None
        self._hold = hold
        self._finished = False

    def skip_decoding(self) -> None:
        """Pass the frames on as they are, which is all that dump978's outputs need."""
        self._decoding = False

    def steps(self) -> Iterator[Step]:
        if self._position is not None:
            yield Step(0.0, [GivenPosition(0.0, self._position)])
        t = 0.0
        for step in self._frames.steps():
            events = self._decoded(step.events)
            if self._table is not None:
                self._table.update(events, step.t)
                events = [*events, *self._table.targets()] if math.floor(step.t) > t else events
            t = step.t
            yield Step(t, events, step.block)
        if self._hold:
            yield Step(t, self.finish())
            say(f"navrx: {self.name} has ended; still serving, until Ctrl-C")
            while True:
                time.sleep(HOLD_STEP_S)
                yield Step(t, ())

    def finish(self) -> Sequence[Event]:
        if self._finished:
            return ()
        self._finished = True
        events = self._decoded(self._frames.finish())
        if self._table is None:
            return events
        self._table.update(events)
        return [*events, *self._table.targets()]

    @property
    def fraction_done(self) -> float | None:
        return self._frames.fraction_done

    def close(self) -> None:
        self._frames.close()

    @cached_property
    def _decoder(self) -> "uat.MessageDecoder":
        """Loaded only if it is used."""
        return uat.MessageDecoder()

    def _decoded(self, events: Sequence[Event]) -> Sequence[Event]:
        if not self._decoding:
            return events
        decode = self._decoder.process
        return [out for event in events for out in (decode([event]) if isinstance(event, Frame) else [event])]
