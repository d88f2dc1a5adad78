"""An aircraft's state as an ADS-B payload of version 2. `uat.adsb.layout` has the bit table."""

import math

from uat.adsb import layout
from uat.angles import angle_count
from uat.events import AdsbFields
from uat.frame import BASIC_BYTES, LONG_BYTES
from uat.packing import place

Bits = dict[tuple[int, int], int]


def encode_adsb(payload_type: int, state: AdsbFields) -> bytes:
    """Sends what the payload type has room for: of a call sign and a squawk, the call sign.

    Velocity in the air is `north_kt` and `east_kt`, or else `ground_speed_kt` and `track_deg`.
    """
    geometric_first = state.pressure_altitude_ft is None and state.geometric_altitude_ft is not None
    altitudes_ft = state.pressure_altitude_ft, state.geometric_altitude_ft
    bits = {
        layout.PAYLOAD_TYPE: payload_type,
        layout.QUALIFIER: layout.QUALIFIERS.index(state.address_qualifier),
        layout.ADDRESS: int(state.address, 16),
    }
    if payload_type in layout.STATE_VECTOR_TYPES:
        bits |= _state_vector(state) | _altitude(layout.ALTITUDE, altitudes_ft[geometric_first])
        bits[layout.ALTITUDE_IS_GEOMETRIC] = geometric_first
    if payload_type in layout.MODE_STATUS_TYPES:
        bits |= _mode_status(state)
    if payload_type in layout.SECOND_ALTITUDE_TYPES:
        bits |= _altitude(layout.SECOND_ALTITUDE, altitudes_ft[not geometric_first])
    if start := layout.TARGET_STATE_START.get(payload_type):
        bits |= {(start + offset, width): value for (offset, width), value in _target_state(state).items()}
    return place(LONG_BYTES if payload_type else BASIC_BYTES, bits)


def _count(value: float | None, step: float, width: int, lowest: float = 0.0) -> int:
    """0 is "not available"; what is out of range is sent as the end of the range."""
    return 0 if value is None else min(max(round((value - lowest) / step), 0) + 1, (1 << width) - 1)


def _altitude(field: tuple[int, int], altitude_ft: float | None) -> Bits:
    return {field: _count(altitude_ft, layout.ALTITUDE_STEP_FT, field[1], layout.LOWEST_ALTITUDE_FT)}


def _signed(field: tuple[int, int], value: float | None, step: int) -> Bits:
    width = field[1] - 1
    return {} if value is None else {field: (value < 0) << width | _count(abs(value), step, width)}


def _state_vector(state: AdsbFields) -> Bits:
    bits = {layout.AIR_GROUND: layout.AIR_GROUND_STATES.index(state.air_ground or "airborne")}
    if state.lat_deg is not None and state.lon_deg is not None:
        bits[layout.LATITUDE] = angle_count(state.lat_deg) % (1 << layout.LATITUDE[1])
        bits[layout.LONGITUDE] = angle_count(state.lon_deg)
        bits[layout.NIC] = state.nic or 0
    if state.address_qualifier in layout.RELAYED_QUALIFIERS:
        bits[layout.TISB_SITE] = state.tisb_site_id or 0
    else:
        bits[layout.UTC_COUPLED] = bool(state.utc_coupled)
        bits[layout.UPLINK_FEEDBACK] = state.uplink_feedback or 0
    return bits | (_on_ground(state) if state.air_ground == "ground" else _in_air(state))


def _in_air(state: AdsbFields) -> Bits:
    north_kt: float | None = state.north_kt
    east_kt: float | None = state.east_kt
    if north_kt is None and state.ground_speed_kt is not None and state.track_deg is not None:
        north_kt = state.ground_speed_kt * math.cos(math.radians(state.track_deg))
        east_kt = state.ground_speed_kt * math.sin(math.radians(state.track_deg))
    step_kt = layout.SUPERSONIC_STEP_KT if state.air_ground == "supersonic" else 1
    return {
        **_signed(layout.NORTH_SPEED, north_kt, step_kt),
        **_signed(layout.EAST_SPEED, east_kt, step_kt),
        **_signed(layout.VERTICAL_RATE, state.vertical_rate_fpm, layout.RATE_STEP_FPM),
        layout.RATE_SOURCE: state.vertical_rate_source == "barometric",
    }


def _on_ground(state: AdsbFields) -> Bits:
    bits = {layout.GROUND_SPEED: _count(state.ground_speed_kt, 1, layout.GROUND_SPEED[1])}
    for kind, name in layout.ANGLE_FIELDS.items():
        if (angle_deg := getattr(state, name)) is not None:
            bits |= {layout.ANGLE_KIND: kind, layout.ANGLE: angle_count(angle_deg, layout.ANGLE[1])}
    if state.length_m is not None and state.width_m is not None:
        holds = [length >= state.length_m and width >= state.width_m for length, width in layout.SIZES_M]
        bits[layout.SIZE] = holds.index(True) + 1 if any(holds) else len(holds)
    if state.antenna_offset_applied or state.antenna_aft_m is not None:
        bits[layout.OFFSET_IS_LONGITUDINAL] = 1
        bits[layout.LONGITUDINAL_OFFSET] = _count(state.antenna_aft_m or 0, 2, layout.LONGITUDINAL_OFFSET[1])
    elif state.antenna_right_m is not None:
        steps = min(abs(state.antenna_right_m) // 2, 3)
        bits[layout.LATERAL_OFFSET] = steps if state.antenna_right_m < 0 else 4 + steps
    return bits


def _mode_status(state: AdsbFields) -> Bits:
    name = (state.callsign or state.squawk or "").upper()[:8].ljust(8)
    digits = [layout.CATEGORIES.index(state.category or "A0"), *map(layout.CHARACTERS.index, name)]
    words = [1600 * digits[n] + 40 * digits[n + 1] + digits[n + 2] for n in (0, 3, 6)]
    return {
        **dict(zip(layout.IDENTITY_WORDS, words, strict=True)),
        **{field: getattr(state, name) or 0 for name, field in layout.STATUS_NUMBERS.items()},
        **{(offset, 1): bool(getattr(state, name)) for name, offset in layout.STATUS_FLAGS.items()},
        layout.STATUS_NUMBERS["version"]: 2,
        layout.STATUS_NUMBERS["transmit_mso"]: (state.transmit_mso or 0) % 64,
        layout.EMERGENCY: layout.EMERGENCIES.index(state.emergency or "none"),
        layout.IS_CALLSIGN: bool(state.callsign) or not state.squawk,
        layout.SIL_BASIS: state.sil_basis == "per_sample",
    }


def _target_state(state: AdsbFields) -> Bits:
    altitude, pressure = layout.SELECTED_ALTITUDE, layout.PRESSURE_SETTING
    bits = {
        layout.SELECTED_SOURCE: int(state.selected_altitude_source == "fms"),
        altitude: _count(state.selected_altitude_ft, layout.SELECTED_ALTITUDE_STEP_FT, altitude[1]),
        pressure: _count(
            state.pressure_setting_hpa, layout.PRESSURE_STEP_HPA, pressure[1], layout.LOWEST_PRESSURE_HPA
        ),
    }
    if state.selected_heading_deg is not None:
        heading_deg = (state.selected_heading_deg + 180) % 360 - 180
        bits |= {layout.HEADING_VALID: 1, layout.HEADING_IS_NEGATIVE: heading_deg < 0}
        bits[layout.HEADING] = min(round(abs(heading_deg) / layout.ANGLE_STEP_DEG), 255)
    if state.modes is not None:
        bits |= {layout.MODES_VALID: 1} | {(layout.MODE_FLAGS[mode], 1): 1 for mode in state.modes}
    return bits
