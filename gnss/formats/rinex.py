"""What RINEX observation and navigation files share: the header, numbers and dates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from dsp import UnusableInput
from gnss.timescale import gps_from_calendar

VERSION_LABEL = "RINEX VERSION / TYPE"
END_LABEL = "END OF HEADER"
WRITTEN_VERSION = 3.04
MAX_HEADER_LINES = 20_000


@dataclass(frozen=True)
class Header:
    """`records` holds, for each label, the first 60 columns of its lines."""

    version: float
    kind: str  # O for observations, N for navigation data
    records: dict[str, list[str]]

    def get(self, label: str) -> list[str]:
        return self.records.get(label, [])


def label_of(line: str) -> str:
    """The two labels that frame a header are known wherever an editor has moved them."""
    text = line.rstrip().upper()
    return next((label for label in (VERSION_LABEL, END_LABEL) if text.endswith(label)), text[60:].strip())


def read_header(lines: Iterator[str]) -> Header:
    """Consumes the header's lines."""
    first = next((line for line in lines if line.strip()), "")
    if label_of(first) != VERSION_LABEL:
        raise UnusableInput("this is not a RINEX file: it does not begin with its version and type")
    try:
        version = number(first[:9])
    except ValueError:
        raise UnusableInput("the RINEX version is not a number") from None
    if not 2 <= version < 5:
        raise UnusableInput(f"RINEX version {version:g} cannot be read; versions 2, 3 and 4 can")
    records: dict[str, list[str]] = {}
    for _, line in zip(range(MAX_HEADER_LINES), lines, strict=False):
        if label_of(line) == END_LABEL:
            return Header(version, first[20].upper(), records)
        records.setdefault(label_of(line), []).append(line[:60].upper())
    raise UnusableInput("the RINEX header has no end")


def number(text: str) -> float:
    """A Fortran number, of which a blank one is zero."""
    value = float(text.upper().replace("D", "E")) if text.strip() else 0.0
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is not finite")
    return value


def read_date(text: str) -> float:
    """Year, month, day, hour, minute and second, as GPS seconds."""
    *whole, second = text.split()
    year, month, day, hour, minute = map(int, whole)
    if year < 100:
        year += 1900 if year >= 80 else 2000
    if not (0 <= float(second) < 61 and 1980 <= year < 2200):
        raise ValueError(f"{text!r} is not a date")
    return gps_from_calendar(datetime(year, month, day, hour, minute)) + float(second)


def header_line(content: str, label: str) -> str:
    return f"{content:<60}{label}\n"


def opening_lines(kind: str, time: datetime) -> str:
    """The file is dated by its data, so that a recording always gives the same file."""
    return header_line(f"{WRITTEN_VERSION:9.2f}{'':11}{kind:<20}G: GPS", VERSION_LABEL) + header_line(
        f"{'navrx':<40}{time:%Y%m%d %H%M%S} GPS", "PGM / RUN BY / DATE"
    )
