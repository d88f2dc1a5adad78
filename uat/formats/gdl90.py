"""GDL 90, which flight-bag apps read (Garmin's GDL 90 Data Interface Specification, revision A).

Each function gives a framed message: 0x7E, the message and its CRC with 0x7D and 0x7E escaped, 0x7E.
"""

import math
from binascii import crc_hqx

from dsp.facts.units import FOOT_M, KNOT_MPS
from uat.adsb import layout, quality
from uat.adsb.ownship import Ownship
from uat.angles import angle_count
from uat.events import AdsbFields
from uat.packing import pack

HEARTBEAT = 0
UPLINK = 7
OWNSHIP = 10
OWNSHIP_HEIGHT = 11
TRAFFIC = 20
UNKNOWN_TIME = b"\xff\xff\xff"  # a time of reception is wanted to 80 ns of UTC, which no plain radio knows
OWN_ADDRESS = "f00000"  # self-assigned, from a block that no state holds
FLYING_KT = 40.0  # with only GPS to go by, ownship counts as airborne from this speed
_ADDRESS_TYPES = {**{name: code for code, name in enumerate(layout.QUALIFIERS[:6])}, "adsr_other": 1}


def framed(message: bytes) -> bytes:
    """The CRC is the message's plain remainder: XMODEM's, but for the 16 zero bits that XMODEM appends."""
    crc = crc_hqx(message[:-2], 0) ^ int.from_bytes(message[-2:])
    body = message + crc.to_bytes(2, "little")
    return b"\x7e" + body.replace(b"\x7d", b"\x7d\x5d").replace(b"\x7e", b"\x7d\x5e") + b"\x7e"


def heartbeat(unix_s: float | None, has_position: bool, uplinks: int, adsb_messages: int) -> bytes:
    """The counts are those of the last second."""
    high_bit, seconds = divmod(int(unix_s or 0) % 86400, 1 << 16)
    status = pack((has_position, 1), (1, 7), (high_bit, 1), (unix_s is not None, 7))
    counts = pack((min(uplinks, 31), 5), (0, 1), (min(adsb_messages, 1023), 10))
    return framed(bytes([HEARTBEAT]) + status + seconds.to_bytes(2, "little") + counts)


def uplink(payload: bytes) -> bytes:
    return framed(bytes([UPLINK]) + UNKNOWN_TIME + payload)


def traffic(target: AdsbFields) -> bytes | None:
    """None for a reserved kind of address."""
    return _report(TRAFFIC, target) if target.address_qualifier in _ADDRESS_TYPES else None


def ownship(own: Ownship) -> list[bytes]:
    """Its report and, if the height is known, its geometric altitude. It has no pressure altitude."""
    speed_kt = track_deg = climb_fpm = None
    if own.vel_enu_mps is not None:
        east_mps, north_mps, up_mps = own.vel_enu_mps
        speed_kt, climb_fpm = math.hypot(east_mps, north_mps) / KNOT_MPS, round(60 * up_mps / FOOT_M)
        track_deg = math.degrees(math.atan2(east_mps, north_mps)) if speed_kt >= 1 else None
    fields = AdsbFields(
        address=OWN_ADDRESS,
        address_qualifier="adsb_other",
        lat_deg=own.lat_deg,
        lon_deg=own.lon_deg,
        nic=quality.category(quality.CONTAINMENT_M, own.hpl_m),
        nac_p=quality.category(quality.ACCURACY_M, own.hfom_m),
        air_ground="airborne" if (speed_kt or 0) >= FLYING_KT else "ground",
        ground_speed_kt=speed_kt,
        track_deg=track_deg,
        vertical_rate_fpm=climb_fpm,
    )
    messages = [_report(OWNSHIP, fields)]
    if own.height_m is not None:
        height = _count(own.height_m / FOOT_M, 5, -0x8000, 0x7FFF, 0)
        accuracy_m = _count(own.vfom_m, 1, 0, 0x7FFE, 0x7FFF)
        messages.append(framed(pack((OWNSHIP_HEIGHT, 8), (height & 0xFFFF, 16), (accuracy_m, 16))))
    return messages


def _count(value: float | None, step: float, least: int, most: int, unknown: int) -> int:
    return unknown if value is None else min(max(round(value / step), least), most)


def _report(message_id: int, target: AdsbFields) -> bytes:
    angles = ((kind, getattr(target, name)) for kind, name in layout.ANGLE_FIELDS.items())
    angle_kind, angle_deg = next((pair for pair in angles if pair[1] is not None), (0, 0.0))
    altitude_ft = target.pressure_altitude_ft
    above_lowest_ft = None if altitude_ft is None else altitude_ft - layout.LOWEST_ALTITUDE_FT
    report = pack(
        (message_id, 8),
        (0, 4),  # no traffic alert
        (_ADDRESS_TYPES[target.address_qualifier], 4),
        (int(target.address, 16), 24),
        (angle_count(target.lat_deg or 0.0), 24),
        (angle_count(target.lon_deg or 0.0), 24),
        (_count(above_lowest_ft, layout.ALTITUDE_STEP_FT, 0, 0xFFE, 0xFFF), 12),
        (target.air_ground != "ground", 1),
        (0, 1),  # not extrapolated
        (angle_kind, 2),
        (target.nic or 0, 4),
        (target.nac_p or 0, 4),
        (_count(target.ground_speed_kt, 1, 0, 0xFFE, 0xFFF), 12),
        (_count(target.vertical_rate_fpm, layout.RATE_STEP_FPM, -510, 510, 0x800) & 0xFFF, 12),
        (angle_count(angle_deg, 8), 8),
        (layout.CATEGORIES.index(target.category or "A0"), 8),
    )
    callsign = "".join(char if char.isalnum() else " " for char in target.callsign or "").ljust(8)
    return framed(
        report + callsign.encode() + pack((layout.EMERGENCIES.index(target.emergency or "none"), 4))
    )
