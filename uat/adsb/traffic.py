"""The traffic table: each sender's messages merged into one target, whose parts age separately."""

import copy
import dataclasses
import math
from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

from dsp import Event
from uat.adsb import layout
from uat.adsb.decode import TARGET_STATE_FIELDS
from uat.adsb.equipage import CYCLE_S, allowed_classes
from uat.adsb.ownship import Ownship
from uat.events import Adsb, AdsbFields

LIFE_S = 60.0  # of a silent target, and of a value that is no longer sent; SkyAware's is the same
CAPACITY = 2000  # DO-282B Table 2-67 asks for 650
EVICTED_AT_ONCE = 100  # so that a full table is not searched for every message

_NAMES = [field.name for field in dataclasses.fields(AdsbFields)]
_ALONE = ("pressure_altitude_ft", "geometric_altitude_ft", "callsign", "squawk")
_ANTENNA = ("antenna_right_m", "antenna_aft_m", "antenna_offset_applied")
_POSITION = ("lat_deg", "lon_deg", "nic")
_MOTION = _NAMES[_NAMES.index("air_ground") : _NAMES.index("category")]
_STATUS = _NAMES[_NAMES.index("category") : _NAMES.index(TARGET_STATE_FIELDS[0])]
# Fields that are replaced together, by the field whose presence shows that a message holds them. Thus a
# landing clears the vertical rate, while a squawk does not clear the call sign with which it alternates.
_PARTS = {
    "lat_deg": _POSITION,
    "air_ground": tuple(name for name in _MOTION if name not in _ANTENNA),
    "version": tuple(name for name in _STATUS if name not in _ALONE),
    **{name: (name,) for name in _ALONE + _ANTENNA},
}
_TARGET_STATE = "target_state"


@dataclass(frozen=True, kw_only=True)
class Target(AdsbFields, Event):
    """What is known of one sender at `t`."""

    type: ClassVar[str] = "uat.target"
    heard_t: float
    position_t: float | None
    messages: int
    rssi_dbfs: float | None
    equipage: tuple[str, ...]  # the classes that its payload sequence allows; none for relayed traffic
    range_nm: float | None
    bearing_deg: float | None


class _Track:
    def __init__(self, message: Adsb) -> None:
        self.latest = message
        self.messages = 0
        self.parts: dict[str, Adsb] = {}
        self.sequence: deque[tuple[float, int]] = deque(maxlen=2 * CYCLE_S)

    def add(self, message: Adsb) -> None:
        self.latest = message
        self.messages += 1
        self.sequence.append((message.t, message.payload_type))
        for name in _PARTS:
            if getattr(message, name) is not None:
                self.parts[name] = message
        if message.payload_type in layout.TARGET_STATE_START:
            self.parts[_TARGET_STATE] = message

    def copy(self) -> "_Track":
        track = _Track(self.latest)
        track.messages, track.parts, track.sequence = self.messages, self.parts.copy(), self.sequence.copy()
        return track

    def fields(self, oldest_t: float) -> dict[str, Any]:
        fields = {"address": self.latest.address, "address_qualifier": self.latest.address_qualifier}
        early = "version" in self.parts and (self.parts["version"].version or 0) < 2
        for part, message in self.parts.items():
            if message.t >= oldest_t and not (early and part == _TARGET_STATE):  # it had another layout
                fields |= {name: getattr(message, name) for name in _PARTS.get(part, TARGET_STATE_FIELDS)}
        return fields


class TrafficTable:
    """Give it any events with `update`; it takes the ADS-B ones. Set `ownship` for range and bearing.

    When it is full the farthest targets go (2.2.10.3), or with no ownship those unheard for longest.
    """

    def __init__(self, ownship: Ownship | None = None) -> None:
        self.ownship = ownship
        self.t = 0.0
        self.messages = 0
        self._tracks: dict[tuple[str, str], _Track] = {}  # in the order last heard

    def __len__(self) -> int:
        return len(self._tracks)

    def update(self, events: Iterable[Event], t: float = 0.0) -> None:
        """`t` moves the clock on when there are no messages to do it."""
        for event in events:
            if isinstance(event, Adsb):
                self._advance(event.t)
                self._add(event)
        self._advance(t)

    def targets(self) -> list[Target]:
        """Nearest first; those without a range follow, by address."""
        targets = [self._target(track) for track in self._tracks.values()]
        return sorted(targets, key=lambda x: (math.inf if x.range_nm is None else x.range_nm, x.address))

    def snapshot(self) -> "TrafficTable":
        """A copy, made quickly, for another thread to read at leisure."""
        table = copy.copy(self)
        table._tracks = {key: track.copy() for key, track in self._tracks.items()}
        return table

    def merged(self, message: Adsb) -> AdsbFields:
        """The fields now known of a message's sender, for much less than `targets` costs."""
        track = self._tracks.get((message.address_qualifier, message.address))
        return message if track is None else AdsbFields(**track.fields(self.t - LIFE_S))

    def _add(self, message: Adsb) -> None:
        self.messages += 1
        if message.payload_type not in layout.STATE_VECTOR_TYPES:
            return
        key = message.address_qualifier, message.address
        track = self._tracks.pop(key) if key in self._tracks else _Track(message)
        self._tracks[key] = track
        track.add(message)
        if len(self._tracks) > CAPACITY:
            ranked = sorted(self._tracks.items(), key=lambda item: -self._remoteness(item[1]))
            for key, _ in ranked[:EVICTED_AT_ONCE]:
                del self._tracks[key]

    def _advance(self, t: float) -> None:
        self.t = max(self.t, t)
        while self._tracks and self._tracks[oldest := next(iter(self._tracks))].latest.t < self.t - LIFE_S:
            del self._tracks[oldest]

    def _remoteness(self, track: _Track) -> float:
        range_nm, _ = self._range_and_bearing(track.parts.get("lat_deg"))
        return math.inf if range_nm is None else range_nm

    def _range_and_bearing(self, position: Adsb | None) -> tuple[float | None, float | None]:
        if self.ownship is None or position is None or position.lat_deg is None or position.lon_deg is None:
            return None, None
        return self.ownship.range_and_bearing(position.lat_deg, position.lon_deg)

    def _target(self, track: _Track) -> Target:
        fields = track.fields(self.t - LIFE_S)
        position = track.parts["lat_deg"] if "lat_deg" in fields else None
        range_nm, bearing_deg = self._range_and_bearing(position)
        direct = track.latest.address_qualifier in layout.DIRECT_QUALIFIERS
        return Target(
            self.t,
            **fields,
            heard_t=track.latest.t,
            position_t=None if position is None else position.t,
            messages=track.messages,
            rssi_dbfs=track.latest.rssi_dbfs,
            equipage=allowed_classes(track.sequence) if direct else (),
            range_nm=range_nm,
            bearing_deg=bearing_deg,
        )
