"""The page as an output: it keeps the present state, and words it for the server when a browser asks."""

import json
import secrets
import threading
import time
from collections.abc import Callable
from typing import Any

from navrx.feeds.base import Step
from navrx.feeds.merge import SharedOutput
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.jsonl import plain
from navrx.web.airspace import Airspace
from navrx.web.receiver import ReceiverState
from navrx.web.server import Server

# A document is made no more often than this, so that many browsers cost little more than one.
STATE_PERIOD_S = 0.05
TRAFFIC_PERIOD_S = 0.5
WEATHER_PERIOD_S = 1.0


class _Document:
    def __init__(self, make: Callable[[], Any], period_s: float) -> None:
        self._make = make
        self._period_s = period_s
        self._lock = threading.Lock()
        self._body = b""
        self._expiry = float("-inf")

    def read(self) -> bytes:
        with self._lock:
            if time.monotonic() >= self._expiry:
                self._body = json.dumps(plain(self._make()), separators=(",", ":")).encode()
                self._expiry = time.monotonic() + self._period_s
            return self._body


class Page(Output):
    """Serves from the moment that it is made until it is closed."""

    def __init__(self, job: Job, host: str, port: int) -> None:
        self._job = job
        self._run = secrets.token_hex(8)  # a page left open reloads when another run takes the port
        self._lock = threading.Lock()
        parts = job.parts or {job.system: job}
        self._receivers = {label: ReceiverState(label, part) for label, part in parts.items()}
        self._airspace = Airspace()
        self._airspace_input: Output = self._airspace
        if traffic := [label for label, part in job.parts.items() if part.system == "uat"]:
            self._airspace_input = SharedOutput(self._airspace, traffic[0], parts, own_clocks=job.feed.live)
        self._documents = {
            "state.json": _Document(self._state, STATE_PERIOD_S),
            "traffic.json": _Document(self._airspace.traffic, TRAFFIC_PERIOD_S),
            "weather.json": _Document(self._airspace.weather, WEATHER_PERIOD_S),
            "reports.json": _Document(self._airspace.reports, WEATHER_PERIOD_S),
        }
        self._server = Server(host, port, self.document)
        self.url = self._server.url

    def write(self, step: Step) -> None:
        with self._lock:
            if not self._job.parts:
                self._receivers[self._job.system].update(step)
            elif step.label is not None:
                self._receivers[step.label].update(step)
            if (
                self._job.parts and not self._job.feed.live
            ):  # one clock, though a log may be long between steps
                for receiver in self._receivers.values():
                    receiver.advance(step.t)
        self._airspace_input.write(step)

    def end(self, failure: str | None = None) -> None:
        """No more steps will come. The last state stays, shown as stale."""
        with self._lock:
            for receiver in self._receivers.values():
                receiver.end(None if self._job.parts else failure)

    def close(self) -> None:
        self._server.close()

    def document(self, name: str) -> bytes | None:
        if name in self._documents:
            return self._documents[name].read()
        image = self._airspace.image(name.removesuffix(".png")) if name.endswith(".png") else None
        return None if image is None else image.png()

    def _state(self) -> dict[str, Any]:
        with self._lock:
            return {
                "run": self._run,
                "simulated": self._job.simulated,
                "receivers": [receiver.describe() for receiver in self._receivers.values()],
            }
