"""Sets what a receiver has said beside the truth."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import dme
import ils
from dsp import Event
from gnss.events import Fix
from gnss.geodesy import geodesic
from navrx.demo.air import OWN_ADDRESS, TEXTS
from navrx.demo.approach import IDENT, MARKERS_M, Approach
from navrx.feeds.base import Feed, Step
from uat.events import Adsb, Product

NEEDLE_LAG_S = 0.4  # a needle shows the middle of the 0.8 s that it is measured over

Value = float | str | tuple[float, float]


@dataclass(frozen=True)
class Reading(Event):
    """One reading and its truth. `error` is in `unit`, and None for text."""

    type: ClassVar[str] = "demo.reading"
    name: str
    measured: Value
    truth: Value
    error: float | None = None
    unit: str = ""
    remark: str = ""
    simulated: bool = True


def readings(approach: Approach, event: Event) -> Iterator[Reading]:
    """Flagged readings are left out: they claim nothing."""

    def number(name: str, measured: float, truth: float, unit: str, remark: str = "") -> Reading:
        return Reading(event.t, name, measured, truth, measured - truth, unit, remark)

    def place(name: str, measured: tuple[float, float], at_s: float, remark: str) -> Reading:
        truth = approach.position(at_s)[:2]
        return Reading(event.t, name, measured, truth, geodesic(measured, truth)[0], "m", remark)

    match event:
        case Fix():
            limit = "" if event.hpl_m is None else f", protection level {event.hpl_m:.0f} m"
            yield place("GPS position", (event.lat_deg, event.lon_deg), event.t, event.status + limit)
            yield number("GPS height", event.height_m, approach.position(event.t)[2], "m")
        case dme.Range(flag=False, range_nm=float(range_nm)):
            yield number("DME range", range_nm, approach.range_nm(event.t), "NM", event.state)
        case ils.Deviation(flag=False, ddm=float(ddm), fly=str(fly)):
            truth = approach.localizer_ddm if event.facility == "localizer" else approach.glide_slope_ddm
            remark = fly if fly.startswith("on") else f"fly {fly}"
            yield number(event.facility.replace("_", " "), ddm, truth(event.t - NEEDLE_LAG_S), "DDM", remark)
        case ils.MarkerPassage(whole=True):
            yield number(
                f"{event.marker} marker", event.passage_s, approach.time_at_s(MARKERS_M[event.marker]), "s"
            )
        case ils.Ident() | dme.Ident():
            yield Reading(event.t, f"{event.type[:3].upper()} ident", event.text, IDENT)
        case Adsb(lat_deg=float(lat_deg), lon_deg=float(lon_deg)) if event.address == OWN_ADDRESS:
            yield place("UAT ADS-B", (lat_deg, lon_deg), math.floor(event.t), "the aircraft's own report")
        case Product():
            for report in (report for report in event.reports if report.text):
                sent = next((text for text in TEXTS if text.startswith(report.kind)), "")
                yield Reading(event.t, f"UAT {report.kind}", report.text or "", sent)


class ComparedFeed(Feed):
    """Another feed, with a `Reading` after each event that has a truth."""

    def __init__(self, feed: Feed, approach: Approach) -> None:
        self.name, self.source = feed.name, feed.source
        self._feed = feed
        self._approach = approach

    def steps(self) -> Iterator[Step]:
        for step in self._feed.steps():
            yield replace(step, events=self._compared(step.events))

    def finish(self) -> Sequence[Event]:
        return self._compared(self._feed.finish())

    def _compared(self, events: Sequence[Event]) -> list[Event]:
        return [each for event in events for each in (event, *readings(self._approach, event))]
