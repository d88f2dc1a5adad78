"""What a live run leaves for the next: orbits, each radio's clock error, and roughly where it was.

They only order the search, so a file that is missing, damaged or of another version costs time and nothing else.
"""

import json
import os
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from gnss.events import AlmanacReceived, ClockError, EphemerisReceived, Fix
from gnss.measurements import PRNS
from gnss.orbits.ephemeris import Ephemeris
from gnss.settings import GpsSettings
from navrx.feeds.base import Step
from navrx.outputs.atomic import replacing
from navrx.outputs.base import Output
from navrx.outputs.console import warn

VERSION = 1
SAVE_EVERY_S = 300.0  # so that a run ended by a power cut still leaves something
MAX_BYTES = 1 << 20
MAX_PPM = 200.0


def state_path() -> Path:
    folder = Path(os.environ.get("XDG_STATE_HOME", ""))
    return (folder if folder.is_absolute() else Path.home() / ".local" / "state") / "navrx" / "gnss.json"


class Memory(Output):
    """`radio` names the radio and its tuning correction, on which the clock error depends."""

    def __init__(self, radio: str) -> None:
        self._radio = radio
        self._orbits: dict[int, Ephemeris] = {}
        self._clocks_ppm: dict[str, float] = {}
        self._place_deg: tuple[float, float] | None = None
        self._changed, self._writable = False, True
        self._saved_t = 0.0
        with suppress(
            OSError, ValueError, TypeError, KeyError, AttributeError, ArithmeticError, RecursionError
        ):
            self._load()

    def aid(self, settings: GpsSettings) -> GpsSettings:
        """What the user gave comes first."""
        almanac = settings.navigation.almanac or tuple(self._orbits.values())
        return replace(
            settings,
            navigation=replace(settings.navigation, almanac=almanac),
            near=settings.near or (self._place_deg and (*self._place_deg, 0.0)),
            clock_ppm=self._clocks_ppm.get(self._radio),
        )

    def write(self, step: Step) -> None:
        for event in step.events:
            if isinstance(event, AlmanacReceived):
                self._orbits[event.prn] = event.almanac
            elif isinstance(event, EphemerisReceived) and event.verified:  # a short run hears few almanacs
                self._orbits[event.prn] = event.ephemeris
            elif isinstance(event, ClockError):
                self._clocks_ppm[self._radio] = event.ppm
            elif isinstance(event, Fix) and event.status == "valid":
                self._place_deg = round(event.lat_deg, 1), round(event.lon_deg, 1)
                if event.clock_ppm is not None:
                    self._clocks_ppm[self._radio] = event.clock_ppm
            else:
                continue
            self._changed = True
        if step.t - self._saved_t >= SAVE_EVERY_S:
            self._saved_t = step.t
            self._save()

    def close(self) -> None:
        self._save()

    def _load(self) -> None:
        with state_path().open("rb") as file:
            state = json.loads(file.read(MAX_BYTES))
        if state["version"] != VERSION:
            self._writable = state["version"] < VERSION  # a later navrx's file is left for it
            return
        for entry in state["orbits"]:
            orbit = Ephemeris(**entry)
            numbers = all(abs(value) < 1e10 for value in entry.values())
            if numbers and orbit.prn in PRNS and orbit.plausible and orbit.ura_index in range(16):
                self._orbits[int(orbit.prn)] = replace(
                    orbit, prn=int(orbit.prn), ura_index=int(orbit.ura_index)
                )
        self._clocks_ppm = {radio: ppm for radio, ppm in state["clocks_ppm"].items() if abs(ppm) < MAX_PPM}
        if state["place_deg"]:
            lat_deg, lon_deg = state["place_deg"]
            self._place_deg = (lat_deg, lon_deg) if abs(lat_deg) <= 90 and abs(lon_deg) <= 180 else None

    def _save(self) -> None:
        if not (self._changed and self._writable):
            return
        state = {
            "version": VERSION,
            "orbits": [asdict(orbit) for _, orbit in sorted(self._orbits.items())],
            "clocks_ppm": self._clocks_ppm,
            "place_deg": self._place_deg,
        }
        try:
            state_path().parent.mkdir(parents=True, exist_ok=True)
            with replacing(state_path()) as file:
                file.write(json.dumps(state, indent=1).encode())
        except OSError as error:
            warn(f"cannot save the almanac in {state_path()}: {error.strerror}")
            self._writable = False
        self._changed = False
