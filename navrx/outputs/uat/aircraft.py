"""aircraft.json and receiver.json, for tar1090 and SkyAware."""

from importlib import metadata
from pathlib import Path
from typing import Any

from navrx.feeds.base import Step
from navrx.outputs.ticking import TickingOutput
from navrx.outputs.uat.folder import Folder, json_bytes
from navrx.outputs.uat.ownship import OwnshipTracker
from navrx.outputs.uat.stamps import Timekeeper
from uat.adsb.traffic import TrafficTable
from uat.formats.aircraft_json import aircraft_document

REFRESH_S = 1.0


class AircraftFiles(TickingOutput):
    """Rewritten each second of the computer's time, however fast a recording is played."""

    def __init__(self, path: Path, clock: Timekeeper) -> None:
        super().__init__(REFRESH_S)
        self._folder = Folder(path)
        self._clock = clock
        self._table = TrafficTable()
        self._ownship = OwnshipTracker()
        self._receiver: dict[str, Any] = {}
        self._version = f"navrx {metadata.version('navrx')}"
        self._changed = False

    def take(self, step: Step) -> None:
        self._clock.hear(step.events)
        self._ownship.update(step)
        self._table.ownship = self._ownship.position
        self._changed = self._changed or not self._receiver or bool(step.events) or step.t > self._table.t
        self._table.update(step.events, step.t)

    def tick(self) -> None:
        with self.lock:
            if not self._changed:
                return  # `now` then stands still, by which the readers know that the data are stale
            self._changed = False
            table = self._table.snapshot()
            now_s = self._clock.unix_s(table.t) or table.t
        receiver = {"version": self._version, "refresh": round(1000 * REFRESH_S), "history": 0}
        if table.ownship is not None:
            receiver |= {"lat": round(table.ownship.lat_deg, 4), "lon": round(table.ownship.lon_deg, 4)}
        if receiver != self._receiver:
            self._folder.put("receiver.json", json_bytes(receiver))
            self._receiver = receiver
        self._folder.put("aircraft.json", json_bytes(aircraft_document(table, now_s)))
