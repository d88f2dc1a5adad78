"""aircraft.json, as tar1090 and SkyAware read it."""

from typing import Any

from uat.adsb.layout import RELAYED_QUALIFIERS
from uat.adsb.quality import containment_m
from uat.adsb.traffic import Target, TrafficTable

DIRECT_PREFERENCE_S = 10.0  # for this long, an aircraft's own messages beat a ground station's copy of it

_KEYS = {  # theirs, by the name of the field
    **{
        name: name
        for name in ("category", "squawk", "nic", "nic_baro", "nac_p", "nac_v", "sil", "sda", "gva")
    },
    "callsign": "flight",
    "pressure_altitude_ft": "alt_baro",
    "geometric_altitude_ft": "alt_geom",
    "ground_speed_kt": "gs",
    "version": "uat_version",
    "pressure_setting_hpa": "nav_qnh",
    "messages": "messages",
}
_ROUNDED_KEYS = {
    "lat_deg": ("lat", 5),
    "lon_deg": ("lon", 5),
    "track_deg": ("track", 1),
    "magnetic_heading_deg": ("mag_heading", 1),
    "true_heading_deg": ("true_heading", 1),
    "rssi_dbfs": ("rssi", 1),
    "range_nm": ("r_dst", 3),
    "bearing_deg": ("r_dir", 1),
}
_WORDS = {  # dump1090's, where they differ
    "vehicle": "adsb_other",
    "fixed_beacon": "adsb_other",
    "reserved": "unknown",
    "per_hour": "perhour",
    "per_sample": "persample",
    "altitude_hold": "althold",
}


def aircraft_document(table: TrafficTable, now_s: float) -> dict[str, Any]:
    """`now_s` is what the table's present moment is called. The readers allow one entry an address."""
    entries = [_entry(target) for target in sorted(table.targets(), key=_precedence)]
    aircraft = {entry["hex"]: entry for entry in entries}
    return {
        "now": round(now_s, 3),
        "messages": table.messages,
        "aircraft": [aircraft[x] for x in sorted(aircraft)],
    }


def _precedence(target: Target) -> float:
    return target.heard_t - DIRECT_PREFERENCE_S * (target.address_qualifier in RELAYED_QUALIFIERS)


def _entry(target: Target) -> dict[str, Any]:
    qualifier = target.address_qualifier
    rate_key = "baro_rate" if target.vertical_rate_source == "barometric" else "geom_rate"
    selected_key = "nav_altitude_fms" if target.selected_altitude_source == "fms" else "nav_altitude_mcp"
    heading_deg = target.selected_heading_deg
    entry = {
        "hex": target.address if qualifier.endswith("_icao") else f"~{target.address}",
        "type": _WORDS.get(qualifier, qualifier),
        "tisb": ["lat", "lon"] if qualifier.startswith("tisb") else None,
        **{key: getattr(target, name) for name, key in _KEYS.items()},
        **{key: _rounded(getattr(target, name), digits) for name, (key, digits) in _ROUNDED_KEYS.items()},
        rate_key: target.vertical_rate_fpm,
        selected_key: target.selected_altitude_ft,
        "nav_heading": None if heading_deg is None else round(heading_deg % 360, 1),
        "nav_modes": None if target.modes is None else [_WORDS.get(mode, mode) for mode in target.modes],
        "emergency": "lifeguard" if target.emergency == "medical" else target.emergency,
        "sil_type": target.sil_basis and _WORDS[target.sil_basis],
        "rc": containment_m(target.nic, target.nic_supplement),
        "equipage": list(target.equipage) or None,
        "seen": round(target.t - target.heard_t, 3),
        "seen_pos": None if target.position_t is None else round(target.t - target.position_t, 3),
    }
    if target.air_ground == "ground":
        entry["alt_baro"] = "ground"
    return {key: value for key, value in entry.items() if value is not None}


def _rounded(value: float | None, digits: int) -> float | None:
    return None if value is None else round(value, digits)
