"""dump978-fa's raw lines and JSON, on standard output and on TCP ports."""

from collections.abc import Callable, Iterable
from importlib import metadata

from dsp import Event
from navrx.feeds.base import Step
from navrx.outputs.console import say
from navrx.outputs.tcp import LineServer
from navrx.outputs.ticking import TickingOutput
from navrx.outputs.uat.stamps import Timekeeper
from uat.formats.dump978 import raw_line
from uat.frame import Frame
from uat.weather.store import WeatherStore

GREETING_DELAY_S = 0.05

Wording = Callable[[Frame, float | None], str | None]


class Dump978Port(TickingOutput):
    """A port with a line for each message. `header` is what a new client hears first.

    On a port of raw lines, it then hears the uplinks that hold the current weather.
    """

    def __init__(
        self, host: str, port: int, wording: Wording, clock: Timekeeper, header: bytes = b""
    ) -> None:
        super().__init__(GREETING_DELAY_S)
        self._server = LineServer(host, port, greets=True)
        if port == 0:
            say(f"navrx: serving on port {self._server.port}")
        self.port = self._server.port
        self._wording, self._clock, self._header = wording, clock, header
        self._weather = WeatherStore() if wording is raw_line else None
        self._greeting: bytes | None = None

    def take(self, step: Step) -> None:
        self._greet()
        if self._weather is not None:
            self._weather.update(step.events, step.t)
            self._greeting = None
        if self._server.has_clients and (lines := self._lines(step.events, self._clock.stamp)):
            self._server.send(lines)

    def tick(self) -> None:
        with self.lock:
            self._greet()

    def close(self) -> None:
        try:
            super().close()
        finally:
            self._server.close()

    def _greet(self) -> None:
        if self._server.wants_greeting:
            if self._greeting is None:
                uplinks = [] if self._weather is None else self._weather.uplinks()
                self._greeting = self._header + self._lines(uplinks, lambda frame: frame.unix_s)
            self._server.greet(self._greeting)

    def _lines(self, events: Iterable[Event], stamp: Callable[[Frame], float | None]) -> bytes:
        lines = (self._wording(event, stamp(event)) for event in events if isinstance(event, Frame))
        return "".join(f"{line}\n" for line in lines if line).encode()


def raw_header() -> bytes:
    """`fecfix` tells FlightAware's programs that corrections outside the shortened code are refused."""
    return f"!fecfix=1;program=navrx;version={metadata.version('navrx')};\n".encode()
