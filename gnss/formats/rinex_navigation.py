"""RINEX navigation files: the GPS records of versions 2, 3 and 4 in, version 3 out."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from dsp import UnusableInput
from gnss.formats.rinex import END_LABEL, Header, header_line, number, opening_lines, read_date, read_header
from gnss.measurements import PRNS
from gnss.orbits.ephemeris import UNHEALTHY_BIT, URA_M, Ephemeris, Ionosphere, NavigationData, UtcParameters
from gnss.timescale import WEEK_S, calendar_from_gps, leap_seconds, unwrap

# A record's eight lines of four numbers. The first number's place is taken by the clock's date.
_RECORD = (
    ("toc_s", "af0_s", "af1", "af2"),
    ("iode", "crs_m", "mean_motion_delta_rps", "mean_anomaly_rad"),
    ("cuc_rad", "eccentricity", "cus_rad", "sqrt_a"),
    ("toe_s", "cic_rad", "node_rad", "cis_rad"),
    ("inclination_rad", "crc_m", "perigee_rad", "node_rate_rps"),
    ("inclination_rate_rps", "l2_codes", "week", "l2_flag"),
    ("accuracy_m", "health", "tgd_s", "iodc"),
    ("sent_s", "fit_hours"),
)
_UNUSED = ("l2_codes", "week", "l2_flag", "sent_s")
_WIDTH = 19
_URA_TOPS_M = (2.4, 3.4, 4.85, 6.85, 9.65, 13.65, 24, 48, 96, 192, 384, 768, 1536, 3072, 6144)
_UNKNOWN_TIME = 0.9999e9
_LONGEST_FIT_HOURS = 146  # IS-GPS-200 table 20-XII
# The most that each coefficient's eight bits can hold (IS-GPS-200 table 20-X), with room for rounding.
_IONOSPHERE_TOPS = [1.01 * 2.0**power for power in (-23, -20, -17, -17, 18, 21, 23, 23)]
_LARGEST = 1e10  # no field comes near this, and nothing below it overflows the orbit's arithmetic


def read_navigation(lines: Iterable[str]) -> NavigationData:
    """Other systems' records, and damaged ones, are passed over."""
    stream = iter(lines)
    header = read_header(stream)
    if header.kind != "N":
        raise UnusableInput("this RINEX file does not hold GPS navigation data")
    ionosphere, ephemerides = _ionosphere(header), []
    for kind, record in _records(stream, header.version):
        with suppress(ValueError, IndexError):
            if kind == "EPH" and len(record) >= len(_RECORD):
                ephemerides.append(_ephemeris(record, indent=3 if header.version < 3 else 4))
            elif kind == "ION":
                cells = [line[i : i + _WIDTH] for line in record for i in range(4, 80, _WIDTH)]
                terms = [number(cell) for cell in cells[1:9]]  # the first is a date
                ionosphere = _checked_ionosphere(terms[:4], terms[4:])
    if not ephemerides:
        raise UnusableInput("this RINEX file holds no GPS ephemeris")
    return NavigationData(tuple(ephemerides), ionosphere, _utc(header, [e.toe_s for e in ephemerides]))


def _records(lines: Iterator[str], version: float) -> Iterator[tuple[str, list[str]]]:
    """Each GPS record, with what version 4 calls its kind."""
    kind = "EPH"
    record: list[str] = []
    for line in lines:
        if not line.strip():
            continue
        if line[:3].strip():
            if record:
                yield kind, record
            record = []
            if line.startswith(">"):
                words = line.upper().split()
                kind = words[1] if words[3:4] == ["LNAV"] and words[2].startswith("G") else ""
                record = [""] if kind == "ION" else []
            elif version < 3 or line[0] in "Gg":
                record = [line]
        elif record:
            record = [*filter(None, record[: len(_RECORD)]), line]
    if record:
        yield kind, record


def _ephemeris(record: list[str], indent: int) -> Ephemeris:
    values: dict[str, Any] = {
        name: (read_date if name == "toc_s" else number)(
            line[indent + _WIDTH * n : indent + _WIDTH * (n + 1)]
        )
        for names, line in zip(_RECORD, record, strict=False)
        for n, name in enumerate(names)
    }
    if max(map(abs, values.values())) > _LARGEST:
        raise ValueError("a number is out of range")
    for name in _UNUSED:
        del values[name]
    health, fit_hours = int(values["health"]), values["fit_hours"]
    values |= {
        "prn": int(record[0][indent - 3 : indent - 1]),
        "toe_s": unwrap(values["toe_s"], WEEK_S, values["toc_s"]),  # writers disagree about the week's number
        "iode": int(values["iode"]),
        "iodc": int(values["iodc"]),
        "health": health and health | UNHEALTHY_BIT,  # some writers give only 0 or 1
        "ura_index": bisect_left(_URA_TOPS_M, values.pop("accuracy_m")),
        "fit_hours": fit_hours
        if 4 < fit_hours <= _LONGEST_FIT_HOURS
        else 4.0,  # some give the flag, or nothing
    }
    ephemeris = Ephemeris(**values)
    if ephemeris.prn not in PRNS or not ephemeris.plausible:
        raise ValueError("not a GPS orbit")
    if not ephemeris.covers(ephemeris.toc_s):
        raise ValueError("the clock and the orbit are of different times")
    return ephemeris


def _ionosphere(header: Header) -> Ionosphere | None:
    rows = {line[:4]: line[5:53] for line in header.get("IONOSPHERIC CORR")}
    for key, label in (("GPSA", "ION ALPHA"), ("GPSB", "ION BETA")):
        for line in header.get(label):
            rows[key] = line[2:50]
    try:
        alpha, beta = ([number(rows[key][i : i + 12]) for i in range(0, 48, 12)] for key in ("GPSA", "GPSB"))
        return _checked_ionosphere(alpha, beta)
    except (KeyError, ValueError):
        return None


def _checked_ionosphere(alpha: list[float], beta: list[float]) -> Ionosphere:
    if len(beta) != 4 or any(
        abs(term) > top for term, top in zip(alpha + beta, _IONOSPHERE_TOPS, strict=True)
    ):
        raise ValueError("no satellite can broadcast these coefficients")
    return Ionosphere(tuple(alpha), tuple(beta))


def _utc(header: Header, times_s: list[float]) -> UtcParameters | None:
    """The count of leap seconds alone: the rest amounts to nanoseconds.

    Writers give zero or a stale count, so one is believed only if it is the table's or can be newer than the table.
    """
    first, last = leap_seconds(min(times_s)), leap_seconds(max(times_s))
    credible = range(last, 128 if last == leap_seconds(math.inf) else last + 1) if first == last else ()
    for line in header.get("LEAP SECONDS"):
        if line[:6].strip().isdecimal() and line[24:27] != "BDS" and int(line[:6]) in credible:
            return UtcParameters(int(line[:6]), int(line[:6]))
    return None


def write_navigation(navigation: NavigationData) -> str:
    ephemerides = sorted(navigation.ephemerides, key=lambda ephemeris: (ephemeris.toc_s, ephemeris.prn))
    text = opening_lines("N: GNSS NAV DATA", calendar_from_gps(ephemerides[0].toc_s if ephemerides else 0))
    if ionosphere := navigation.ionosphere:
        for key, terms in (("GPSA", ionosphere.alpha), ("GPSB", ionosphere.beta)):
            text += header_line(f"{key} " + "".join(f"{term:12.4E}" for term in terms), "IONOSPHERIC CORR")
    if utc := navigation.utc:
        week, tow_s = divmod(round(utc.reference_s), WEEK_S)
        text += header_line(f"GPUT {utc.a0_s:17.10E}{utc.a1:16.9E} {tow_s:6d} {week:4d}", "TIME SYSTEM CORR")
        text += header_line(f"{utc.leap_s:6d}", "LEAP SECONDS")
    return text + header_line("", END_LABEL) + "".join(map(write_record, ephemerides))


def write_record(ephemeris: Ephemeris) -> str:
    week, toe_s = divmod(ephemeris.toe_s, WEEK_S)
    values = vars(ephemeris) | {"week": week, "toe_s": toe_s, "accuracy_m": URA_M[ephemeris.ura_index]}
    values |= {"l2_codes": 1, "l2_flag": 0, "sent_s": _UNKNOWN_TIME}
    rows = ["".join(f"{values[name]:19.12E}" for name in names if name != "toc_s") for names in _RECORD]
    return (
        f"G{ephemeris.prn:02d} {calendar_from_gps(ephemeris.toc_s):%Y %m %d %H %M %S}"
        + "\n    ".join(rows)
        + "\n"
    )
