"""dump978-fa's JSON: an object for each ADS-B message, without the values that are unknown."""

import json
import math
from typing import Any

from uat.adsb.decode import Fields, read_fields
from uat.adsb.layout import MODE_FLAGS
from uat.frame import Frame

_KEYS = {  # theirs, by the name of the field
    **{
        name: name
        for name in ("address", "address_qualifier", "utc_coupled", "uplink_feedback", "tisb_site_id")
    },
    **{name: name for name in ("callsign", "emergency", "transmit_mso", "single_antenna", "nic_supplement")},
    **{name: name for name in ("nic", "nic_baro", "nac_p", "nac_v", "sil", "sda", "gva")},
    "pressure_altitude_ft": "pressure_altitude",
    "geometric_altitude_ft": "geometric_altitude",
    "air_ground": "airground_state",
    "north_kt": "north_velocity",
    "east_kt": "east_velocity",
    "vertical_rate_source": "vv_src",
    "antenna_right_m": "gps_lateral_offset",
    "antenna_aft_m": "gps_longitudinal_offset",
    "antenna_offset_applied": "gps_position_offset_applied",
    "category": "emitter_category",
    "squawk": "flightplan_id",
    "version": "mops_version",
    "sil_basis": "sil_supplement",
    "selected_altitude_source": "selected_altitude_type",
    "pressure_setting_hpa": "barometric_pressure_setting",
}
_ANGLE_KEYS = {
    "track_deg": "true_track",
    "magnetic_heading_deg": "magnetic_heading",
    "true_heading_deg": "true_heading",
    "selected_heading_deg": "selected_heading",
}
_GROUPS = {
    "aircraft_size": {"length_m": "length", "width_m": "width"},
    "capability_codes": {"uat_in": "uat_in", "es_in": "es_in", "tcas_operational": "tcas_operational"},
    "operational_modes": {
        "tcas_advisory": "tcas_ra_active",
        "ident": "ident_active",
        "atc_services": "atc_services",
    },
}
_encode = json.JSONEncoder(separators=(",", ":"), sort_keys=True, check_circular=False).encode


def json_line(frame: Frame, stamp_s: float | None) -> str | None:
    """None for an uplink. Like dump978-fa, this reads every message by the layout of version 2."""
    if frame.is_uplink:
        return None
    message = _message(
        {name: value for name, value in read_fields(frame.payload).items() if value is not None}
    )
    message["metadata"] = {"errors": frame.corrected, "rssi": round(frame.rssi_dbfs or 0.0, 1)}
    if stamp_s is not None:
        message["metadata"]["received_at"] = round(stamp_s, 3)
    return _encode(message)


def _message(fields: Fields) -> dict[str, Any]:
    message = {key: fields[name] for name, key in _KEYS.items() if name in fields}
    message |= {key: _rounded(fields[name], 1) for name, key in _ANGLE_KEYS.items() if name in fields}
    for group, keys in _GROUPS.items():
        if keys.keys() <= fields.keys():
            message[group] = {key: fields[name] for name, key in keys.items()}
    if "lat_deg" in fields:
        message["position"] = {"lat": _rounded(fields["lat_deg"], 5), "lon": _rounded(fields["lon_deg"], 5)}
    if "ground_speed_kt" in fields:
        message["ground_speed"] = int(fields["ground_speed_kt"])
    if "vertical_rate_fpm" in fields:
        message[f"vertical_velocity_{fields['vertical_rate_source']}"] = fields["vertical_rate_fpm"]
    if "selected_altitude_ft" in fields:
        source = fields["selected_altitude_source"].removesuffix("_fcu")
        message[f"selected_altitude_{source}"] = fields["selected_altitude_ft"]
    if "modes" in fields:
        message["mode_indicators"] = {mode: mode in fields["modes"] for mode in MODE_FLAGS}
    return message


def _rounded(value: float, digits: int) -> float:
    """Halves go away from zero, as in C."""
    return math.copysign(math.floor(abs(value) * 10**digits + 0.5), value) / 10**digits
