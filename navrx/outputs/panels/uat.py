"""The traffic table, and what weather is held."""

import time
from collections import Counter

from rich.text import Text

from navrx.feeds.base import Step
from navrx.outputs.panels.parts import (
    CAUTION,
    QUIET,
    WARNING,
    Instrument,
    Moment,
    Phrase,
    alarm,
    fitted,
    flow,
    shown,
    table,
    text,
)
from navrx.outputs.summary import counted
from navrx.outputs.uat.ownship import OwnshipTracker
from navrx.web.airspace import COASTING_S
from uat.adsb.traffic import Target, TrafficTable
from uat.events import Uplink
from uat.weather.store import WeatherStore

REFRESH_S = 1.0  # as often as a target reports; a full table takes too long to build more often
KINDS_NAMED = 5
WHO = (("target", "<8"), ("note", "<9"), ("alt ft", ">6"))
NEAR = (("NM", ">5"), ("brg", ">3"))
PLACE = (("latitude", ">8"), ("longitude", ">9"))
REST = (("kt", ">4"), ("trk", ">3"), ("ft/min", ">6"), ("age s", ">5"), ("address", "<7"), ("squawk", "<6"))


class Display(Instrument):
    def __init__(self) -> None:
        super().__init__()
        self._traffic, self._weather, self._ownship = TrafficTable(), WeatherStore(), OwnshipTracker()
        self._uplinks = 0
        self._targets: list[Target] = []
        self._held: list[str] = []
        self._refreshed = float("-inf")

    def write(self, step: Step) -> None:
        self._ownship.update(step)
        self._traffic.update(step.events, step.t)
        self._weather.update(step.events, step.t)
        self._uplinks += sum(isinstance(event, Uplink) for event in step.events)
        if step.last:
            self._refreshed = float("-inf")

    def lines(self, now: Moment) -> list[Text]:
        if not self._traffic.messages and not self._uplinks:
            return []
        if time.monotonic() - self._refreshed >= REFRESH_S:
            self._refresh()
        targets = self._targets
        lines = flow(
            now.width,
            now.badge(not now.running),
            alarm("EMERGENCY") if any(map(_in_emergency, targets)) else None,
            text(counted(len(targets), "target"), "bold"),
            counted(self._traffic.messages, "message"),
            counted(self._uplinks, "uplink"),
        )
        weather = flow(now.width, text("weather:", QUIET), *self._held) if self._held else []
        room = now.height - len(lines)
        weather = weather[: max(room - len(targets) - 1, room // 5)] if targets else weather
        if targets:
            ranged = self._traffic.ownship is not None
            columns = (*WHO, *(NEAR if ranged else PLACE), *REST)
            rows = table(columns, (_row(target, ranged) for target in targets[:room]), now.width)
            lines += fitted(rows, len(targets), room - len(weather))
        return now.aged(lines + weather, not now.running)

    def _refresh(self) -> None:
        self._refreshed = time.monotonic()
        self._traffic.ownship = self._ownship.position
        self._targets = sorted(self._traffic.targets(), key=lambda target: not _in_emergency(target))
        kinds = Counter(report.kind for report in self._weather.reports()).most_common()
        others = sum(count for _, count in kinds[KINDS_NAMED:])
        self._held = [
            *(f"{count} {kind}" for kind, count in kinds[:KINDS_NAMED]),
            *([counted(others, "other")] if others else []),
            *dict.fromkeys(image.title.split()[0] for image in self._weather.images()),
        ]


def _in_emergency(target: Target) -> bool:
    return target.emergency not in (None, "none")


def _row(target: Target, ranged: bool) -> list[Phrase]:
    age_s = target.t - (target.heard_t if target.position_t is None else target.position_t)
    stale = age_s > COASTING_S
    if _in_emergency(target):
        note = text("EMERGENCY", WARNING)
    elif stale:
        note = text("STALE", CAUTION)
    else:
        relayed = {"tisb": "TIS-B", "adsr": "ADS-R"}.get(target.address_qualifier[:4], "")
        note = text("IDENT" if target.ident else "ground" if target.air_ground == "ground" else relayed)
    where = (
        (
            shown("{:.1f}" if (target.range_nm or 0) < 999 else "{:.0f}", target.range_nm),
            shown("{:03.0f}", target.bearing_deg),
        )
        if ranged
        else (shown("{:.4f}", target.lat_deg), shown("{:.4f}", target.lon_deg))
    )
    cells = [
        target.callsign or target.address,
        shown("{}", target.pressure_altitude_ft) or shown("{}g", target.geometric_altitude_ft),
        *where,
        shown("{:.0f}", target.ground_speed_kt),
        shown("{:03.0f}", target.track_deg),
        shown("{:+}", target.vertical_rate_fpm),
        f"{age_s:.0f}",
        target.address,
        target.squawk,
    ]
    name, *rest = (text(cell or "-", QUIET) if stale else cell for cell in cells)
    return [name, note, *rest]
