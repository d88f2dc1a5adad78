"""Product 413: METAR, SPECI, TAF, PIREP and WINDS, as records of type, location, time and text."""

from uat.events import Report
from uat.fisb.dlac import decode_records, tidy
from uat.fisb.times import day_time


def read_text_reports(body: bytes) -> tuple[Report, ...]:
    return tuple(_report(text) for record in decode_records(body) if (text := tidy(record)))


def _report(text: str) -> Report:
    kind, location, time, *_ = [*text.split(maxsplit=3), "", ""]
    return Report(kind, location or None, day_time(time), text)  # military TAFs give no time of issue
