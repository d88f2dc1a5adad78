"""An ADS-B payload's bits to its fields. `layout` has the bit table."""

import math
import re
from typing import Any

from dsp.coding.bits import BitReader
from uat.adsb import layout
from uat.angles import latitude_deg, longitude_deg
from uat.events import Adsb
from uat.frame import LONG_BYTES, Frame

Fields = dict[str, Any]  # keyword arguments of `Adsb`

TARGET_STATE_FIELDS = (
    "selected_altitude_ft",
    "selected_altitude_source",
    "pressure_setting_hpa",
    "selected_heading_deg",
    "modes",
)
_VERSION_2_FIELDS = ("sda", "gva", "sil_basis", *layout.STATUS_FLAGS, *TARGET_STATE_FIELDS)
_ALTITUDE_FIELDS = ("pressure_altitude_ft", "geometric_altitude_ft")
_SQUAWK = re.compile("[0-7]{4}")


def decode_adsb(frame: Frame) -> Adsb:
    fields = read_fields(frame.payload)
    if fields.get("version", 2) < 2:
        bits = BitReader(frame.payload)
        fields |= dict.fromkeys(_VERSION_2_FIELDS)
        fields |= {name: bits.flag(offset) for name, offset in layout.EARLY_STATUS_FLAGS.items()}
    if fields.get("north_kt") == fields.get("east_kt") == 0:
        fields["track_deg"] = None  # what stands still has none
    return Adsb(frame.t, frame.payload, frame.corrected, frame.rssi_dbfs, frame.unix_s, **fields)


def read_fields(payload: bytes) -> Fields:
    """The fields that the payload gives, by the layout of version 2 whatever version it states."""
    bits = BitReader(payload)
    payload_type = bits.unsigned(*layout.PAYLOAD_TYPE)
    fields: Fields = {
        "payload_type": payload_type,
        "address_qualifier": layout.QUALIFIERS[bits.unsigned(*layout.QUALIFIER)],
        "address": f"{bits.unsigned(*layout.ADDRESS):06x}",
    }
    if payload_type in layout.STATE_VECTOR_TYPES:
        _state_vector(bits, fields)
    if len(payload) < LONG_BYTES:
        return fields
    if payload_type in layout.MODE_STATUS_TYPES:
        _mode_status(bits, fields)
    if payload_type in layout.SECOND_ALTITUDE_TYPES:
        other_kind = _ALTITUDE_FIELDS[not bits.unsigned(*layout.ALTITUDE_IS_GEOMETRIC)]
        fields[other_kind] = _altitude_ft(bits.unsigned(*layout.SECOND_ALTITUDE))
    if payload_type in layout.TARGET_STATE_START:
        _target_state(BitReader(payload[layout.TARGET_STATE_START[payload_type] // 8 :]), fields)
    return fields


def _altitude_ft(count: int) -> int | None:
    return layout.LOWEST_ALTITUDE_FT + layout.ALTITUDE_STEP_FT * (count - 1) if count else None


def _signed(bits: BitReader, field: tuple[int, int], step: int) -> int | None:
    """A sign, then a magnitude in which 0 means "not available" and 1 means zero."""
    negative, count = divmod(bits.unsigned(*field), 1 << (field[1] - 1))
    return (count - 1) * (-step if negative else step) if count else None


def _state_vector(bits: BitReader, fields: Fields) -> None:
    latitude, longitude = bits.unsigned(*layout.LATITUDE), bits.unsigned(*layout.LONGITUDE)
    fields["nic"] = bits.unsigned(*layout.NIC)
    if latitude or longitude or fields["nic"]:
        fields["lat_deg"], fields["lon_deg"] = latitude_deg(latitude), longitude_deg(longitude)
    kind = _ALTITUDE_FIELDS[bits.unsigned(*layout.ALTITUDE_IS_GEOMETRIC)]
    fields[kind] = _altitude_ft(bits.unsigned(*layout.ALTITUDE))

    state = fields["air_ground"] = layout.AIR_GROUND_STATES[bits.unsigned(*layout.AIR_GROUND)]
    if state == "ground":
        _ground_motion(bits, fields)
        _dimensions(bits, fields)
    elif state != "reserved":
        _air_motion(bits, fields, layout.SUPERSONIC_STEP_KT if state == "supersonic" else 1)

    if fields["address_qualifier"] in layout.DIRECT_QUALIFIERS:
        fields["utc_coupled"] = bool(bits.unsigned(*layout.UTC_COUPLED))
        fields["uplink_feedback"] = bits.unsigned(*layout.UPLINK_FEEDBACK)
    elif fields["address_qualifier"] in layout.RELAYED_QUALIFIERS:
        fields["tisb_site_id"] = bits.unsigned(*layout.TISB_SITE)


def _air_motion(bits: BitReader, fields: Fields, step_kt: int) -> None:
    north_kt = fields["north_kt"] = _signed(bits, layout.NORTH_SPEED, step_kt)
    east_kt = fields["east_kt"] = _signed(bits, layout.EAST_SPEED, step_kt)
    if north_kt is not None and east_kt is not None:
        fields["ground_speed_kt"] = round(math.hypot(north_kt, east_kt), 1)
        fields["track_deg"] = round(math.degrees(math.atan2(east_kt, north_kt)) % 360, 1)
    fields["vertical_rate_source"] = layout.RATE_SOURCES[bits.unsigned(*layout.RATE_SOURCE)]
    fields["vertical_rate_fpm"] = _signed(bits, layout.VERTICAL_RATE, layout.RATE_STEP_FPM)


def _ground_motion(bits: BitReader, fields: Fields) -> None:
    if speed := bits.unsigned(*layout.GROUND_SPEED):
        fields["ground_speed_kt"] = speed - 1.0
    if kind := bits.unsigned(*layout.ANGLE_KIND):
        fields[layout.ANGLE_FIELDS[kind]] = bits.unsigned(*layout.ANGLE) * layout.ANGLE_STEP_DEG


def _dimensions(bits: BitReader, fields: Fields) -> None:
    if size := bits.unsigned(*layout.SIZE):
        fields["length_m"], fields["width_m"] = layout.SIZES_M[size - 1]
    if bits.unsigned(*layout.OFFSET_IS_LONGITUDINAL):
        if code := bits.unsigned(*layout.LONGITUDINAL_OFFSET):
            fields["antenna_offset_applied"] = code == 1
            fields["antenna_aft_m"] = 2 * (code - 1) or None
    elif code := bits.unsigned(*layout.LATERAL_OFFSET):
        fields["antenna_right_m"] = 2 * (code - 4) if code >= 4 else -2 * code


def _mode_status(bits: BitReader, fields: Fields) -> None:
    words = (bits.unsigned(*word) for word in layout.IDENTITY_WORDS)
    category, *digits = (word // weight % 40 for word in words for weight in (1600, 40, 1))
    name = "".join([layout.CHARACTERS[digit] for digit in digits]).rstrip(" *")
    if bits.unsigned(*layout.IS_CALLSIGN):
        fields["callsign"] = name or None
    elif _SQUAWK.fullmatch(name):
        fields["squawk"] = name
    fields["category"] = layout.CATEGORIES[category]
    fields["emergency"] = layout.EMERGENCIES[bits.unsigned(*layout.EMERGENCY)]
    fields["sil_basis"] = layout.SIL_BASES[bits.unsigned(*layout.SIL_BASIS)]
    fields |= {name: bits.unsigned(*field) for name, field in layout.STATUS_NUMBERS.items()}
    fields |= {name: bits.flag(offset) for name, offset in layout.STATUS_FLAGS.items()}


def _target_state(bits: BitReader, fields: Fields) -> None:
    if altitude := bits.unsigned(*layout.SELECTED_ALTITUDE):
        fields["selected_altitude_ft"] = (altitude - 1) * layout.SELECTED_ALTITUDE_STEP_FT
        fields["selected_altitude_source"] = layout.SELECTED_SOURCES[bits.unsigned(*layout.SELECTED_SOURCE)]
    if pressure := bits.unsigned(*layout.PRESSURE_SETTING):
        above_lowest_hpa = (pressure - 1) * layout.PRESSURE_STEP_HPA
        fields["pressure_setting_hpa"] = round(layout.LOWEST_PRESSURE_HPA + above_lowest_hpa, 1)
    if bits.unsigned(*layout.HEADING_VALID):
        sign = -1 if bits.unsigned(*layout.HEADING_IS_NEGATIVE) else 1
        fields["selected_heading_deg"] = sign * bits.unsigned(*layout.HEADING) * layout.ANGLE_STEP_DEG
    if bits.unsigned(*layout.MODES_VALID):
        fields["modes"] = tuple(name for name, offset in layout.MODE_FLAGS.items() if bits.flag(offset))
