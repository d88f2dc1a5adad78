"""Plain lines for the ILS receivers."""

from dsp import Event
from ils.events import Deviation, Ident, MarkerLamp, MarkerPassage, Station


def line(event: Event) -> str | None:
    if isinstance(event, Deviation):
        return _deviation(event)
    if isinstance(event, Ident):
        return f"ident {event.text}"
    if isinstance(event, MarkerLamp):
        return f"{event.marker} marker lamp {'on' if event.on else 'off'}"
    if isinstance(event, MarkerPassage):
        return (
            f"{event.marker} marker passed at {event.passage_s:.1f} s, heard from {event.start_s:.1f} to "
            f"{event.end_s:.1f} s{'' if event.whole else ' (cut)'}  {event.tone_hz:.0f} Hz  "
            f"{event.level_dbfs:.1f} dBFS"
        )
    if isinstance(event, Station):
        return (
            f"{event.frequency_hz / 1e6:.2f} MHz  {event.channel}  {_name(event)}  {event.ident or '-':<4}  "
            f"DDM {event.ddm:+.4f}  SDM {event.sdm:.3f}  {event.level_dbfs:.1f} dBFS  "
            f"{event.cn0_dbhz:.0f} dB-Hz  {event.carrier_offset_hz:+.0f} Hz"
            f"{'  two carriers' if event.carrier_spacing_hz else ''}{'  FLAG' if event.flag else ''}"
        )
    return None


def _name(event: Deviation | Station) -> str:
    return event.facility.replace("_", " ")


def _deviation(event: Deviation) -> str:
    tuning = f" {event.channel_hz / 1e6:.2f}" if event.channel_hz else ""
    parts = [_name(event) + tuning, *([event.ident] if event.ident else [])]
    if event.flag:
        parts.append(f"FLAG ({event.flag_reason})")
    else:
        advice = event.fly if str(event.fly).startswith("on ") else f"fly {event.fly}"
        parts.append(f"{advice:<9}  {event.deflection_ua:+6.1f} uA  {event.deflection_dots:+.2f} dots")
    if event.angle_deg is not None:
        parts.append(f"{event.angle_deg:+.3f} deg")
    if event.ddm is not None:
        dominant = "" if abs(event.ddm) < 0.002 else f" ({90 if event.ddm > 0 else 150} Hz dominant)"
        parts.append(f"DDM {event.ddm:+.4f} +-{event.ddm_uncertainty:.4f}{dominant}  SDM {event.sdm:.3f}")
    if event.course and event.clearance:
        parts.append(f"course {event.course.ddm:+.4f}  clearance {event.clearance.ddm:+.4f}")
    if event.level_dbfs is not None:
        parts.append(f"{event.level_dbfs:.1f} dBFS")
    return "  ".join(parts)
