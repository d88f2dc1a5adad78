"""Outputs that turn events into text, for a file or a TCP port."""

from collections.abc import Callable
from contextlib import closing, suppress
from typing import Protocol

from dsp import Event
from gnss.events import Fix, Satellites
from gnss.formats import arinc
from navrx.feeds.base import Step
from navrx.outputs.base import Output
from navrx.outputs.destination import Destination
from navrx.outputs.tcp import LineServer


class Writer(Protocol):
    def write(self, event: Event) -> str: ...

    def finish(self) -> str: ...


class Document(Output):
    """A file with a beginning and an end. A run that never began leaves none."""

    def __init__(self, writer: Writer, destination: Destination) -> None:
        self._writer, self._destination = writer, destination
        self.uses_stdout = destination.is_stdout
        self._begun = False

    def write(self, step: Step) -> None:
        self._begun = True
        if text := "".join(map(self._writer.write, step.events)):
            self._destination.write(text.encode())

    def close(self) -> None:
        with closing(self._destination), suppress(BrokenPipeError):
            if self._begun and (text := self._writer.finish()):
                self._destination.write(text.encode())


class EpochStream(Output):
    """Some text for every epoch, with a fix or without."""

    def __init__(
        self, wording: Callable[[Satellites, Fix | None], str], sink: Destination | LineServer
    ) -> None:
        self._wording, self._sink = wording, sink
        self._send = sink.write if isinstance(sink, Destination) else sink.send
        self.uses_stdout = isinstance(sink, Destination) and sink.is_stdout

    def write(self, step: Step) -> None:
        fixes = {event.t: event for event in step.events if isinstance(event, Fix)}
        for event in step.events:
            if isinstance(event, Satellites):
                self._send(self._wording(event, fixes.get(event.t)).encode())

    def close(self) -> None:
        self._sink.close()


def arinc_lines(table: Satellites, fix: Fix | None) -> str:
    """The time, the label in octal and the word in hexadecimal."""
    return "".join(f"{table.t:.3f} {label:03o} {word:08X}\n" for label, word in arinc.words(fix).items())
