"""UAT events in words."""

from dsp import Event
from uat.adsb.traffic import Target
from uat.events import Adsb, Product, Report, Uplink

TEXT_CHARACTERS = 160  # a TFR runs to thousands; --json and --weather-dir have all of it
_SERVICES = {"tisb_icao": "TIS-B", "tisb_trackfile": "TIS-B", "adsr_other": "ADS-R"}


def line(event: Event) -> str | None:
    if isinstance(event, Adsb):
        return f"{_SERVICES.get(event.address_qualifier, 'ADS-B')}   {_state(event)}"
    if isinstance(event, Target):
        return _target(event)
    if isinstance(event, Uplink):
        return _uplink(event)
    if isinstance(event, Product) and not event.tiles:  # an image has thousands, which their uplinks count
        return f"FIS-B   {' / '.join(map(_report, event.reports)) or f'product {event.product_id}'}"
    return None


def _target(target: Target) -> str:
    words = [
        f"target  {_state(target)}",
        _worded("{:.1f} NM", target.range_nm),
        _worded("bearing {:03.0f}", target.bearing_deg),
        _worded("class {}", "/".join(target.equipage) or None),
        f"heard {target.t - target.heard_t:.0f} s ago",
    ]
    return "  ".join(filter(None, words))


def _state(message: Adsb | Target) -> str:
    altitude_ft = message.pressure_altitude_ft
    words = [
        message.address,
        None if message.lat_deg is None else f"{message.lat_deg:.5f} {message.lon_deg:.5f}",
        "on the ground" if message.air_ground == "ground" else None,
        _worded("{} ft geometric", message.geometric_altitude_ft)
        if altitude_ft is None
        else f"{altitude_ft} ft",
        _worded("{:.0f} kt", message.ground_speed_kt),
        _worded("track {:03.0f}", message.track_deg),
        _worded("heading {:03.0f} true", message.true_heading_deg),
        _worded("heading {:03.0f} magnetic", message.magnetic_heading_deg),
        _worded("{:+} ft/min", message.vertical_rate_fpm or None),
        message.callsign,
        _worded("squawk {}", message.squawk),
        "IDENT" if message.ident else None,
        None if message.emergency in (None, "none") else f"EMERGENCY: {message.emergency}",
        _worded("{:.1f} dBFS", message.rssi_dbfs),
    ]
    return "  ".join(filter(None, words))


def _uplink(uplink: Uplink) -> str:
    count = len(uplink.frames)
    words = [
        "uplink",
        None if uplink.lat_deg is None else f"{uplink.lat_deg:.4f} {uplink.lon_deg:.4f}",
        f"slot {uplink.slot}",
        f"{count} frame{'s' * (count != 1)}" if count else "idle",
        _worded("{} damaged", sum(frame.damaged for frame in uplink.frames) or None),
        _worded("{:.1f} dBFS", uplink.rssi_dbfs),
    ]
    return "  ".join(filter(None, words))


def _report(report: Report) -> str:
    if report.text:
        text = " ".join(report.text.split())
        return text if len(text) <= TEXT_CHARACTERS else f"{text[:TEXT_CHARACTERS]}..."
    shapes = ", ".join(f"{shape.element or ''} {shape.geometry}".lstrip() for shape in report.shapes)
    news = "cancelled" if report.cancelled else shapes or "still in force"
    return f"{' '.join(filter(None, (report.kind, report.location)))} {report.number}: {news}"


def _worded(template: str, value: object) -> str | None:
    return None if value is None else template.format(value)
