"""What the map shows: traffic with its trails, own track, ground stations and the weather."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from gnss.events import Fix
from navrx.feeds.base import Step
from navrx.outputs.base import Output
from navrx.outputs.uat.ownship import OwnshipTracker
from uat.adsb.traffic import CAPACITY, LIFE_S, Target, TrafficTable
from uat.events import Adsb, Uplink
from uat.weather.image import Image
from uat.weather.store import WeatherStore

TRAIL_POINTS = 48
TRAIL_STEP_S = 4.0
TRAIL_STEP_DEG = 0.002  # a log with no times still leaves a trail
COASTING_S = 15.0  # TIS-B from a long-range radar is renewed every 12 s
STATION_LIFE_S = 600.0
MAX_STATIONS = 64
TARGET_FIELDS = (
    *("address", "address_qualifier", "callsign", "squawk", "emergency", "air_ground", "lat_deg", "lon_deg"),
    *("pressure_altitude_ft", "geometric_altitude_ft", "vertical_rate_fpm", "ground_speed_kt", "track_deg"),
    *("true_heading_deg", "range_nm", "bearing_deg"),
)


class _Trail:
    def __init__(self) -> None:
        self.points: deque[tuple[float, float]] = deque(maxlen=TRAIL_POINTS)
        self.heard_t = self._marked_t = 0.0

    def add(self, t: float, lat_deg: float, lon_deg: float) -> None:
        if t - self.heard_t > LIFE_S:
            self.points.clear()
        self.heard_t = t
        if self.points:
            moved_deg = abs(lat_deg - self.points[-1][0]) + abs(lon_deg - self.points[-1][1])
            if t - self._marked_t < TRAIL_STEP_S and (t > 0 or moved_deg < TRAIL_STEP_DEG):
                return
        self._marked_t = t
        self.points.append((round(lat_deg, 5), round(lon_deg, 5)))


@dataclass(frozen=True)
class _Picture:
    image: Image
    version: int


class Airspace(Output):
    """`write` never waits for a reader: while one is at work, steps are set aside for the next caller."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pending: deque[Step] = deque()
        self._traffic = TrafficTable()
        self._weather = WeatherStore()
        self._ownship = OwnshipTracker()
        self._trails: dict[tuple[str, str], _Trail] = {}  # in the order last heard
        self._own_trail = _Trail()
        self._stations: dict[tuple[float, float], float] = {}
        self._pictures: dict[str, _Picture] = {}
        self._versions = 0

    def write(self, step: Step) -> None:
        self._pending.append(Step(step.t, step.events))
        if self._lock.acquire(blocking=False):
            try:
                self._catch_up()
            finally:
                self._lock.release()

    def traffic(self) -> dict[str, Any]:
        with self._reading():
            own = self._traffic.ownship = self._ownship.position
            now_s = self._traffic.t
            return {
                "targets": [self._describe(target) for target in self._traffic.targets()],
                "own_position": own and (own.lat_deg, own.lon_deg),
                "own_trail": list(self._own_trail.points),
                "stations": [place for place, t in self._stations.items() if now_s - t < STATION_LIFE_S],
            }

    def weather(self) -> dict[str, Any]:
        """The list of images, and a revision that changes when `reports` does."""
        with self._reading():
            self._pictures = {image.name: self._picture(image) for image in self._weather.images()}
            images = [_describe_picture(picture) for picture in self._pictures.values()]
            return {"revision": self._weather.revision, "images": images}

    def reports(self) -> dict[str, Any]:
        with self._reading():
            texts = [
                {"kind": x.kind, "location": x.location, "issued": x.issued and str(x.issued), "text": x.text}
                for x in self._weather.reports()
                if x.text
            ]
            return {"revision": self._weather.revision, "texts": texts, "shapes": self._weather.geojson()}

    def image(self, name: str) -> Image | None:
        """As last listed by `weather`."""
        picture = self._pictures.get(name)
        return None if picture is None else picture.image

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with self._lock:
            self._catch_up()
            yield

    def _catch_up(self) -> None:
        for _ in range(len(self._pending)):
            step = self._pending.popleft()
            self._ownship.update(step)
            self._traffic.update(step.events, step.t)
            self._weather.update(step.events, step.t)
            for event in step.events:
                if isinstance(event, Fix) and event.status != "alert":
                    self._own_trail.add(event.t, event.lat_deg, event.lon_deg)
                elif isinstance(event, Adsb | Uplink):
                    self._note_position(event)

    def _note_position(self, event: Adsb | Uplink) -> None:
        if event.lat_deg is None or event.lon_deg is None:
            return
        if isinstance(event, Uplink):
            _renew(self._stations, (event.lat_deg, event.lon_deg), event.t, MAX_STATIONS)
        else:
            key = event.address_qualifier, event.address
            trail = self._trails.get(key) or _Trail()
            trail.add(event.t, event.lat_deg, event.lon_deg)
            _renew(self._trails, key, trail, CAPACITY)

    def _describe(self, target: Target) -> dict[str, Any]:
        trail = self._trails.get((target.address_qualifier, target.address))
        age_s = self._traffic.t - (target.heard_t if target.position_t is None else target.position_t)
        return {
            **{name: getattr(target, name) for name in TARGET_FIELDS},
            "age_s": round(age_s),
            "stale": age_s > COASTING_S,
            "trail": list(trail.points) if trail else [],
        }

    def _picture(self, image: Image) -> _Picture:
        known = self._pictures.get(image.name)
        if known is not None and known.image is image:
            return known
        self._versions += 1
        return _Picture(image, self._versions)


def _renew(table: dict[Any, Any], key: Any, value: Any, capacity: int) -> None:
    table.pop(key, None)
    table[key] = value
    if len(table) > capacity:
        del table[next(iter(table))]


def _describe_picture(picture: _Picture) -> dict[str, Any]:
    image = picture.image
    return {
        **{
            name: getattr(image, name)
            for name in ("name", "title", "north_deg", "south_deg", "west_deg", "east_deg")
        },
        "version": picture.version,
        "time": str(image.time),
        "legend": [{"label": band.label, "colour": band.colour} for band in image.legend if band.colour[3]],
    }
