"""The ARINC 743A words of DO-316 table H-1.

Bit 1 is a word's least significant. Bits 1-8 hold the label, reversed; 9-10 the source, or more data; 11-28 the
value, from the top down; 29 its sign; 30-31 the status; and 32 makes the parity odd.
"""

import math
from collections.abc import Callable
from datetime import datetime

from dsp.facts.units import FOOT_M, KNOT_MPS, NAUTICAL_MILE_M
from gnss.events import Fix

FAILURE, NO_DATA, NORMAL = 0b00, 0b01, 0b11  # a binary word's status
DECIMAL_NORMAL = 0b00
COARSE_BITS, FINE_BITS = 20, 11  # of a latitude or a longitude
SECOND_BITS, FRACTION_BITS = 17, 14

Field = tuple[int | None, int]  # a count, and how many bits it has besides the sign


def words(fix: Fix | None) -> dict[int, int]:
    """The words by label. Protection levels are given for a valid fix alone, and nothing under an alert."""
    absent = FAILURE if fix and fix.status == "alert" else NO_DATA
    good = fix if absent == NO_DATA else None
    packed = {}
    for label, (count, bits) in _fields(good).items():
        all_ones = (1 << bits) - 1
        packed[label] = _binary(
            label, all_ones if count is None else count, bits, absent if count is None else NORMAL
        )
    for label, name in ((0o110, "lat_deg"), (0o111, "lon_deg")):
        count = round((getattr(good, name) if good else -180) / 180 * 2 ** (COARSE_BITS + FINE_BITS))
        coarse, fine = divmod(count, 1 << FINE_BITS)
        packed[label] = _binary(label, coarse, COARSE_BITS, NORMAL if good else absent)
        packed[label + 0o10] = _binary(label + 0o10, fine, FINE_BITS, NORMAL if good else absent)
    packed[0o260] = _word(0o260, _date(good.utc) << 2, DECIMAL_NORMAL) if good else _word(0o260, -4, NO_DATA)
    return dict(sorted(packed.items()))


def _fields(fix: Fix | None) -> dict[int, Field]:
    def field(value: Callable[[Fix], float | None], span: float, bits: int, whole: Callable = round) -> Field:
        number = value(fix) if fix else None
        count = None if number is None else whole(number / span * 2**bits)
        return count if count is not None and -(2**bits) <= count < 2**bits else None, bits

    def valid(level_m: float | None) -> float | None:
        return level_m if fix and fix.status == "valid" else None

    nm_16, ft_32768, ft_131072 = 16 * NAUTICAL_MILE_M, 32_768 * FOOT_M, 131_072 * FOOT_M
    return {  # bounds are rounded up, so that they stay bounds
        0o076: field(lambda f: f.alt_msl_m, ft_131072, 20),
        0o103: field(lambda f: f.track_deg and (f.track_deg + 180) % 360 - 180, 180, 15, math.floor),
        0o112: field(lambda f: f.ground_speed_mps, 4096 * KNOT_MPS, 15),
        0o130: field(lambda f: valid(f.hpl_m), nm_16, 15, math.ceil),
        0o133: field(lambda f: valid(f.vpl_m), ft_32768, 15, math.ceil),
        0o136: field(lambda f: f.vfom_m, ft_32768, 15, math.ceil),
        0o140: field(lambda f: f.utc.microsecond, 1e6, FRACTION_BITS, math.floor),
        0o150: field(
            lambda f: 3600 * f.utc.hour + 60 * f.utc.minute + f.utc.second, 2**SECOND_BITS, SECOND_BITS
        ),
        0o165: field(lambda f: f.vel_enu_mps[2] if f.vel_enu_mps else None, ft_32768 / 60, 15),
        0o247: field(lambda f: f.hfom_m, nm_16, 15, math.ceil),
        0o370: field(lambda f: f.height_m, ft_131072, 20),
    }


def _date(utc: datetime) -> int:
    """Day, month and year in decimal digits, of 2, 4, 1, 4, 4 and 4 bits."""
    day, month, year = (int(str(number), 16) for number in (utc.day, utc.month, utc.year % 100))
    return day << 13 | month << 8 | year


def _binary(label: int, count: int, bits: int, status: int) -> int:
    return _word(label, count << (COARSE_BITS - bits), status)


def _word(label: int, data: int, status: int) -> int:
    """`data` is bits 9 to 29."""
    word = status << 29 | (data & 0x1FFFFF) << 8 | int(f"{label:08b}"[::-1], 2)
    return word | (~word.bit_count() & 1) << 31
