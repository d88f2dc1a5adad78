"""Where each field lies in a subframe (IS-GPS-200 figure 20-1), for the decoder and the encoder alike.

Offsets count the 240 data bits alone: word n starts at 24 (n - 1).
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from dsp.coding.bits import BitReader

SUBFRAME_S = 6
FRAME_S = 30
SEMICIRCLE_RAD = math.pi
ALMANAC_INCLINATION_RAD = 0.3 * SEMICIRCLE_RAD  # an almanac sends the difference from this

# The "SV ID" of each of the 25 pages (table 20-V). Those from 1 to 32 hold that satellite's almanac.
CORRECTIONS_PAGE, LOW_HEALTH_PAGE, HIGH_HEALTH_PAGE = 56, 51, 63
PAGE_IDS = {
    4: (57, 25, 26, 27, 28, 57, 29, 30, 31, 32, 57, 62, 52, 53, 54, 57, 55, 56, 58, 59, 57, 60, 61, 62, 63),
    5: (*range(1, 25), 51),
}


class Field(NamedTuple):
    offset: int
    width: int
    scale: float = 1
    signed: bool = False


Layout = Mapping[str, Field]


def _signed(offset: int, width: int, power: int) -> Field:
    return Field(offset, width, 2.0**power, True)


def _angle(offset: int, width: int, power: int) -> Field:
    return Field(offset, width, 2.0**power * SEMICIRCLE_RAD, True)


HEADER = {
    "preamble": Field(0, 8),
    "next_tow_s": Field(24, 17, SUBFRAME_S),
    "alert": Field(41, 1),
    "subframe_id": Field(43, 3),
}
EPHEMERIS = {
    1: {
        "week": Field(48, 10),
        "ura_index": Field(60, 4),
        "health": Field(64, 6),
        "iodc_high": Field(70, 2, 256),
        "tgd_s": _signed(160, 8, -31),
        "issue": Field(168, 8),
        "toc_s": Field(176, 16, 16),
        "af2": _signed(192, 8, -55),
        "af1": _signed(200, 16, -43),
        "af0_s": _signed(216, 22, -31),
    },
    2: {
        "issue": Field(48, 8),
        "crs_m": _signed(56, 16, -5),
        "mean_motion_delta_rps": _angle(72, 16, -43),
        "mean_anomaly_rad": _angle(88, 32, -31),
        "cuc_rad": _signed(120, 16, -29),
        "eccentricity": Field(136, 32, 2.0**-33),
        "cus_rad": _signed(168, 16, -29),
        "sqrt_a": Field(184, 32, 2.0**-19),
        "toe_s": Field(216, 16, 16),
        "long_fit": Field(232, 1),
    },
    3: {
        "cic_rad": _signed(48, 16, -29),
        "node_rad": _angle(64, 32, -31),
        "cis_rad": _signed(96, 16, -29),
        "inclination_rad": _angle(112, 32, -31),
        "crc_m": _signed(144, 16, -5),
        "perigee_rad": _angle(160, 32, -31),
        "node_rate_rps": _angle(192, 24, -43),
        "issue": Field(216, 8),
        "inclination_rate_rps": _angle(224, 14, -43),
    },
}
PAGE = {"data_id": Field(48, 2), "page_id": Field(50, 6)}
ALMANAC = {
    "eccentricity": Field(56, 16, 2.0**-21),
    "toe_s": Field(72, 8, 4096),
    "inclination_rad": _angle(80, 16, -19),
    "node_rate_rps": _angle(96, 16, -38),
    "health": Field(112, 8),
    "sqrt_a": Field(120, 24, 2.0**-11),
    "node_rad": _angle(144, 24, -23),
    "perigee_rad": _angle(168, 24, -23),
    "mean_anomaly_rad": _angle(192, 24, -23),
    "af0_high_s": _signed(216, 8, -17),
    "af1": _signed(224, 11, -38),
    "af0_low_s": Field(235, 3, 2.0**-20),
}
CORRECTIONS = {
    **{f"alpha{n}": _signed(56 + 8 * n, 8, power) for n, power in enumerate((-30, -27, -24, -24))},
    **{f"beta{n}": _signed(88 + 8 * n, 8, power) for n, power in enumerate((11, 14, 16, 16))},
    "a1": _signed(120, 24, -50),
    "a0_s": _signed(144, 32, -30),
    "reference_tow_s": Field(176, 8, 4096),
    "reference_week": Field(184, 8),
    "leap_s": Field(192, 8, 1, True),
    "leap_week": Field(200, 8),
    "leap_day": Field(208, 8),
    "next_leap_s": Field(216, 8, 1, True),
}
ALMANAC_TIME = {"toa_s": Field(56, 8, 4096), "week": Field(64, 8)}  # on the low health page
HEALTH = {  # keyed by PRN
    LOW_HEALTH_PAGE: {str(prn): Field(72 + 6 * (prn - 1), 6) for prn in range(1, 25)},
    HIGH_HEALTH_PAGE: {str(prn): Field(186 + 6 * (prn - 25), 6) for prn in range(25, 33)},
}


def unpack(layout: Layout, words: Sequence[int]) -> dict[str, Any]:
    bits = BitReader(b"".join(word.to_bytes(3, "big") for word in words))
    return {
        name: (bits.signed if field.signed else bits.unsigned)(field.offset, field.width) * field.scale
        for name, field in layout.items()
    }


def pack(layout: Layout, values: Mapping[str, float]) -> tuple[int, ...]:
    """Ten words. A value too large for its field wraps round, as angles and week numbers should."""
    bits = 0
    for name, field in layout.items():
        value = values[name] if field.scale == 1 else values[name] / field.scale  # a long integer stays exact
        count = round(value) % (1 << field.width)
        bits |= count << (240 - field.offset - field.width)
    return tuple(bits >> shift & 0xFFFFFF for shift in range(216, -1, -24))
