"""NMEA 0183 (version 4.1) sentences for one epoch."""

import math
from datetime import datetime, timedelta
from functools import reduce
from operator import xor

from dsp.facts.units import KNOT_MPS
from gnss.events import Fix, Satellite, Satellites

GSA_SLOTS, GSV_SLOTS = 12, 4
MINUTE_STEPS = 100_000  # 2 cm
MISSED_DETECTION = "0.001"
LARGEST = 9999.0  # keeps a sentence within its 82 characters, however bad the geometry


def sentences(table: Satellites, fix: Fix | None) -> str:
    """A fix under an alert is sent as no fix, since few listeners look further than that."""
    if fix is None or fix.status == "alert":
        clock, date = _clock(fix) if fix else ("", "")
        rows = [
            ("RMC", clock, "V", *[""] * 6, date, "", "", "N", "U" if fix else "V"),
            ("GGA", clock, *[""] * 4, "0", "00", *[""] * 7),
            ("GSA", "A", "1", *[""] * (GSA_SLOTS + 3)),
        ]
    else:
        rows = _position_rows(fix, table)
    return "".join(map(_sentence, rows + _sky_rows(table.satellites)))


def _position_rows(fix: Fix, table: Satellites) -> list[tuple[str, ...]]:
    clock, date = _clock(fix)
    place = (*_angle(fix.lat_deg, 2, "NS"), *_angle(fix.lon_deg, 3, "EW"))
    speed_mps, track = fix.ground_speed_mps, _number(fix.track_deg)
    knots, kmh = (_number(speed_mps and speed_mps / unit, 2) for unit in (KNOT_MPS, 1 / 3.6))
    heights = (f"{fix.alt_msl_m:.2f}", "M", f"{fix.height_m - fix.alt_msl_m:.2f}", "M")
    used = [f"{prn:02d}" for prn in fix.used] + [""] * GSA_SLOTS
    pdop = math.hypot(fix.hdop, fix.vdop) if fix.hdop and fix.vdop else None
    east, north, up = map(_number, fix.sigma_enu_m or (None,) * 3)
    residuals_m = [s.residual_m for s in table.satellites if s.state == "used" and s.residual_m is not None]
    rms_m = math.hypot(*residuals_m) / math.sqrt(len(residuals_m)) if residuals_m else None
    failed = next((s for s in table.satellites if s.state == "excluded"), None)
    fault = (f"{failed.prn:02d}", MISSED_DETECTION, _number(failed.residual_m)) if failed else ("",) * 3
    return [
        ("RMC", clock, "A", *place, knots, track, date, "", "", "A", "S" if fix.within_limit else "C"),
        ("GGA", clock, *place, "1", f"{len(fix.used):02d}", _number(fix.hdop), *heights, "", ""),
        ("GSA", "A", "3", *used[:GSA_SLOTS], *map(_number, (pdop, fix.hdop, fix.vdop))),
        ("VTG", track, "T", "", "M", knots, "N", kmh, "K", "A"),
        ("GST", clock, _number(rms_m), *map(_number, fix.error_ellipse or (None,) * 3), north, east, up),
        ("GBS", clock, north, east, up, *fault, ""),
        ("ZDA", clock, date[:2], date[2:4], str(_rounded(fix).year), "00", "00"),
    ]


def _sky_rows(satellites: tuple[Satellite, ...]) -> list[tuple[str, ...]]:
    cells = [
        (
            f"{s.prn:02d}",
            "" if s.elevation_deg is None else f"{max(round(s.elevation_deg), 0):02d}",
            "" if s.azimuth_deg is None else f"{round(s.azimuth_deg) % 360:03d}",
            "" if s.cn0_dbhz is None else f"{min(max(round(s.cn0_dbhz), 0), 99):02d}",
        )
        for s in satellites
    ]
    pages = [cells[start : start + GSV_SLOTS] for start in range(0, len(cells), GSV_SLOTS)] or [[]]
    return [
        (
            "GSV",
            str(len(pages)),
            str(number),
            f"{len(cells):02d}",
            *(cell for group in page for cell in group),
        )
        for number, page in enumerate(pages, 1)
    ]


def _sentence(fields: tuple[str, ...]) -> str:
    body = "GP" + ",".join(fields)
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"


def _rounded(fix: Fix) -> datetime:
    return fix.utc + timedelta(microseconds=500)  # the milliseconds are then cut off


def _clock(fix: Fix) -> tuple[str, str]:
    return f"{_rounded(fix):%H%M%S.%f}"[:-3], f"{_rounded(fix):%d%m%y}"


def _angle(value_deg: float, digits: int, sides: str) -> tuple[str, str]:
    degrees, steps = divmod(round(abs(value_deg) * 60 * MINUTE_STEPS), 60 * MINUTE_STEPS)
    return f"{degrees:0{digits}d}{steps / MINUTE_STEPS:08.5f}", sides[value_deg < 0]


def _number(value: float | None, decimals: int = 1) -> str:
    return "" if value is None else f"{min(max(value, -LARGEST), LARGEST):.{decimals}f}"
