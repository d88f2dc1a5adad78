"""When a report ends: at a time that it states, or when no station has sent it for a while."""

import math
import re
from collections.abc import Iterable
from datetime import UTC, datetime

from uat.events import PartialTime, Report, Shape
from uat.fisb import catalogue
from uat.fisb.times import day_time, nearest
from uat.weather.clock import InputClock

HOUR_S = 3600.0
RETENTION_S = 1.25 * HOUR_S  # stations repeat all within 20 minutes, so this rides out a gap in coverage
TEXT_RETENTION_S = 2 * HOUR_S
OBSERVATION_LIFE_S = 2 * HOUR_S  # two routine METARs have been missed
WINDS_LIFE_S = 12 * HOUR_S  # past its valid time; the longest forecast is for use this long
G_AIRMET_STEP_S = 3 * HOUR_S  # the last forecast of a set is sent with its end equal to its start
ADVISORY_LIFE_S = 12 * HOUR_S  # longer than any is valid; some have stayed on the air for a year
ADVISORIES = (11, 12, 15)

_NOTAM_END = re.compile(r"(?s)\A.*\b\d{10}-(\d{10}(?:EST)?|PERM)\b")  # EST holds until it is cancelled
_SUA_END = re.compile(r"\|\d{10}\|(\d{10})\|")
_TAF_END = re.compile(r" \d{4}/(\d{4}) ")
_VALID_UNTIL = re.compile(r"VALID\sUNTIL\s(\d{6})\b")


def retention_s(product_id: int, report: Report) -> float:
    return TEXT_RETENTION_S if product_id == catalogue.TEXT and report.kind != "PIREP" else RETENTION_S


def stated_end(product_id: int, sent: PartialTime, report: Report, clock: InputClock) -> float | None:
    """In Unix seconds, where a text or a set of shapes gives one and the clock can place it."""
    if product_id == catalogue.TEXT:
        return _text_end(report, clock)
    ends = [_shape_end(product_id, report, shape, clock) for shape in report.shapes]
    shapes_end = None if None in ends else max(filter(None, ends), default=None)
    if product_id in ADVISORIES:
        return joint_end(product_id, [shapes_end, _advisory_end(sent, report)])
    if match := _NOTAM_END.search(report.text or "") or _SUA_END.search(report.text or ""):
        return _full_time(match[1]) if match[1].isdigit() else math.inf
    return shapes_end


def joint_end(product_id: int, ends: Iterable[float | None]) -> float | None:
    """A recurring NOTAM's shape ends with its first period, while an advisory's may have no real end."""
    return (min if product_id in ADVISORIES else max)(filter(None, ends), default=None)


def _advisory_end(sent: PartialTime, report: Report) -> float | None:
    parts = report.year, sent.month, sent.day, sent.hour, sent.minute
    issued_s = _full_time("".join(f"{part or 0:02}" for part in parts))
    if issued_s is None:
        return None
    match = _VALID_UNTIL.search(report.text or "")
    until = day_time(match[1]) if match else None
    return issued_s + ADVISORY_LIFE_S if until is None else nearest(until, issued_s)


def _text_end(report: Report, clock: InputClock) -> float | None:
    if report.kind.startswith("TAF"):
        match = _TAF_END.search(report.text or "")
        return clock.resolve(day_time(match[1] + "00")) if match else None
    life_s = {"METAR": OBSERVATION_LIFE_S, "SPECI": OBSERVATION_LIFE_S, "WINDS": WINDS_LIFE_S}.get(
        report.kind
    )
    issued_s = clock.resolve(report.issued)
    return None if life_s is None or issued_s is None else issued_s + life_s


def _shape_end(product_id: int, report: Report, shape: Shape, clock: InputClock) -> float | None:
    end_s = clock.resolve(shape.end)
    if end_s is None or product_id in ADVISORIES:
        return end_s
    if product_id == catalogue.G_AIRMET:
        return end_s + G_AIRMET_STEP_S * (shape.start == shape.end)
    # A NOTAM can last for years, and one whose end has no date comes back every day.
    end_year = (report.year or 0) + shape.year_offsets[1]
    dated = shape.end is not None and shape.end.month is not None
    return end_s if dated and (datetime.fromtimestamp(end_s, UTC).year - end_year) % 10 == 0 else None


def _full_time(digits: str) -> float | None:
    """YYMMDDHHMM."""
    try:
        year, month, day, hour, minute = (int(digits[start : start + 2]) for start in range(0, 10, 2))
        return datetime(2000 + year, month, day, hour, minute, tzinfo=UTC).timestamp()
    except ValueError:
        return None
