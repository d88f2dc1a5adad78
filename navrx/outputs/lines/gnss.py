"""Plain lines for the GPS receiver."""

from dsp import Event
from dsp.facts.units import KNOT_MPS
from gnss import events

TABLE_EVERY_S = 10


def line(event: Event) -> str | None:
    match event:
        case events.Fix():
            return _fix(event)
        case events.Acquired():
            return (
                f"PRN {event.prn:2d} acquired  {event.cn0_dbhz:.1f} dB-Hz  Doppler {event.doppler_hz:+.0f} Hz  "
                f"code {event.code_start_ms:.5f} ms"
            )
        case events.Lost():
            return f"PRN {event.prn:2d} lost"
        case events.ClockError():
            return f"the radio's clock is {event.ppm:+.1f} ppm off, which moves every signal {event.offset_hz:+.0f} Hz"
        case events.InvertedSpectrum():
            return "the spectrum is inverted (I and Q swapped); allowed for"
        case events.EraAssumed():
            return (
                f"the date is taken to be {event.utc:%Y-%m-%d}; if the signal is 19 years older, give --time"
            )
        case events.EphemerisReceived():
            return f"PRN {event.prn:2d} ephemeris {event.ephemeris.iode} {'verified' if event.verified else 'heard'}"
        case events.CorrectionsReceived():
            return f"ionosphere and UTC parameters verified; {event.utc_parameters.leap_s} leap seconds"
        case events.NavigationLost():
            return f"NAVIGATION LOST: {event.reason}"
        case events.Satellites() if event.satellites and round(event.t) % TABLE_EVERY_S == 0:
            return "satellites (PRN/dB-Hz)  " + "  ".join(map(_satellite, event.satellites))
    return None


def _satellite(satellite: events.Satellite) -> str:
    level = "" if satellite.cn0_dbhz is None else f"/{satellite.cn0_dbhz:.0f}"
    return f"{satellite.prn}{level}" + (
        f" ({satellite.state}: {satellite.reason})" if satellite.reason else ""
    )


def _fix(fix: events.Fix) -> str:
    parts = [
        {"alert": "ALERT", "no_integrity": "NO INTEGRITY"}.get(fix.status, fix.status),
        f"{fix.utc:%Y-%m-%d %H:%M:%S.%f}"[:-3] + "Z",
        f"{fix.lat_deg:.7f} {fix.lon_deg:.7f}",
        f"{fix.alt_msl_m:.1f} m MSL",
    ]
    if fix.ground_speed_mps is not None:
        moving = fix.ground_speed_mps > (fix.hfom_velocity_mps or 0)
        parts.append(f"{fix.ground_speed_mps / KNOT_MPS:.1f} kt" + f" {fix.track_deg:03.0f} deg" * moving)
    parts.append(f"HFOM {fix.hfom_m:.0f} m")
    if fix.hpl_m is not None:
        parts.append(
            f"HPL {fix.hpl_m:.0f} m" + f" ABOVE THE {fix.mode.upper()} LIMIT" * (fix.hpl_m > fix.hal_m)
        )
    parts.append(f"{len(fix.used)} satellites" + " and the altimeter" * fix.baro_aided)
    if fix.excluded:
        parts.append(f"PRN {', '.join(map(str, fix.excluded))} excluded")
    return "  ".join(parts)
