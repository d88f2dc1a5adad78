"""DME events in words."""

from collections.abc import Iterable

from dme import Beacon, Ident, Interrogator, Limit, Range, RangeDifference, Station, Tacan
from dsp import Event

RANGE_LINES_PER_S = 5
REASON_EVERY_S = 30  # how often to say again why there is no range


def line(event: Event) -> str | None:
    match event:
        case Beacon():
            return _beacon(event)
        case Ident():
            return f"ident {event.text}" + "  CONFLICT: two beacons share the channel" * event.conflict
        case Tacan(bearing_deg=None):
            return "TACAN  FLAG: no bearing"
        case Tacan():
            return f"TACAN  bearing {event.bearing_deg:05.1f} deg to the station, radial {event.radial_deg:05.1f}"
        case Range():
            return None if round(event.t * RANGE_LINES_PER_S, 6) % 1 else _range(event)
        case RangeDifference():
            return _join(
                f"aircraft {event.aircraft}  path difference {event.path_difference_nm:.3f} NM (not a range)",
                _show("range difference {:+.3f} NM", event.range_difference_nm),
                f"{event.rate_kt:+.0f} kt  {event.replies_per_s:.0f} replies/s",
            )
        case Interrogator():
            return _join(
                "interrogator" + _show(" {}", event.aircraft),
                f"{event.pairs_per_s:.0f} pairs/s",
                _show("SNR {:.0f} dB", event.snr_db),
                _outside(event.limits) or "within limits" * any(limit.within for limit in event.limits),
                _names("not judged:", (limit.name for limit in event.limits if limit.within is None)),
            )
        case Station():
            return _join(
                f"{event.channel:>4}  {event.reply_mhz:.0f} MHz",
                _show("(VHF {:.2f})", event.vhf_mhz),
                "TACAN" if event.tacan else "DME",
                f"{event.pairs_per_s:.0f} pairs/s",
                _show("{:.1f} dBFS", event.level_dbfs),
                _show("SNR {:.0f} dB", event.snr_db),
                _show("ident {}", event.ident),
            )
    return None


def _beacon(event: Beacon) -> str:
    text = _join(
        f"{event.channel} {'TACAN' if event.tacan else 'beacon'}  {event.pairs} pairs, {event.pairs_per_s:.0f}/s",
        _show("spacing {:.2f} us", event.spacing_us),
        _show("width {:.2f}", event.width_us),
        _show("rise {:.2f}", event.rise_us),
        _show("decay {:.2f}", event.decay_us),
        _show("{:+.1f} kHz", None if event.frequency_error_hz is None else event.frequency_error_hz / 1e3),
        _show("{:.1f} dBFS", event.level_dbfs),
        _show("SNR {:.0f} dB", event.snr_db),
        _outside(event.limits),
        "CONFLICT: two beacons share the channel" * event.conflict,
        "CLIPPED: lower the gain" * event.clipped,
    )
    return _join(text, _show("no range: {}", event.no_range)) if 0 < event.t % REASON_EVERY_S <= 1 else text


def _range(event: Range) -> str:
    if event.flag:
        return f"range  FLAG: {event.warning or 'searching'}"
    return _join(
        f"range {event.range_nm:7.3f} NM",
        _show("{:+4.0f} kt", event.rate_kt),
        event.state if event.mode == "N" else f"{event.mode} {event.state}",
        _show("{:.0%} answered", event.reply_efficiency),
        _show("{:.1f} min to go", event.time_to_station_s and event.time_to_station_s / 60),
        _show("WARNING: {}", event.warning),
    )


def _outside(limits: Iterable[Limit]) -> str:
    def words(limit: Limit) -> str:
        below = limit.low is not None and limit.value is not None and limit.value < limit.low
        return f"{limit.name} {limit.value:g} " + (f"< {limit.low:g}" if below else f"> {limit.high:g}")

    return _names("outside limits:", (words(limit) for limit in limits if limit.within is False))


def _names(heading: str, names: Iterable[str]) -> str:
    listed = ", ".join(names)
    return listed and f"{heading} {listed}"


def _show(pattern: str, value: object) -> str:
    return "" if value is None else pattern.format(value)


def _join(*parts: str) -> str:
    return "  ".join(filter(None, parts))
