"""`navrx gnss`."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

from dsp import UnusableInput
from gnss.events import Acquired, Fix, Mode
from gnss.formats.altitudes import ALTITUDES_FT, AltitudeLog
from gnss.measurements import L1_HZ
from gnss.settings import MASK_DEG, YEARS, Altimeter, GpsSettings
from gnss.timescale import gps_from_utc
from navrx.cli.values import Address, Place, SourceArgument, address, number, place, utc
from navrx.feeds.base import SignalFeed
from navrx.feeds.rinex import RinexFeed, is_rinex, load_navigation
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.console import warn
from navrx.outputs.destination import Destination
from navrx.outputs.gnss.advice import NoFixAdvice
from navrx.sources import Signal, SourceOptions, open_lines, open_source
from navrx.sources.sigmf_writer import pair_paths

# The code has next to no power at 0 Hz, so a radio's spike there does no harm.
SIGNAL = Signal("gnss", L1_HZ, bandwidth_hz=1.5e6, preferred_rate_hz=2.4e6)
SIGNAL_HINT = (
    "no GPS satellite was found. An active antenna needs power (--bias-tee switches on the radio's bias tee) "
    "and a view of the sky. For a recording, check --rate, --format, and --center or --if."
)
FIX_NEEDS = (
    "A fix takes 4 satellites and about 36 s of signal (66 s with --strict), or 10 s with --nav; a shorter "
    "recording takes 5 satellites, --nav, --time (good to a minute) and --near (good to 100 km)."
)
HINTS_UNFIT = "If 5 or more have an ephemeris, the time or the place may be wrong. "
RINEX_HINT = (
    "no epoch gave a fix. Check that --nav covers the same day, and that 4 GPS satellites are observed."
)
OUTPUTS_PANEL = "GPS outputs (a FILE of - is standard output)"


def _option(*flags: str, panel: str = "GPS", show_default: bool = False, **settings: Any) -> Any:
    return typer.Option(*flags, rich_help_panel=panel, show_default=show_default, **settings)


def _file(flag: str, help: str) -> Any:
    return _option(flag, panel=OUTPUTS_PANEL, metavar="FILE", help=help)


Nav = Annotated[
    list[str] | None,
    _option("--nav", metavar="RINEX", help="Navigation data: RINEX, or a YUMA almanac. May be repeated."),
]
Time = Annotated[
    datetime | None,
    _option("--time", parser=utc, metavar="UTC", help="When the recording began, to a minute."),
]
Near = Annotated[
    Place | None, _option("--near", parser=place, metavar="LAT,LON[,HEIGHT_M]", help="Where, to 100 km.")
]
NoTroposphere = Annotated[bool, _option("--no-troposphere", help="For a simulator that models none.")]
Strict = Annotated[bool, _option("--strict", help="Withhold provisional fixes, as DO-316 2.1.1.2 asks.")]
ModeOption = Annotated[Mode, _option("--mode", show_default=True, help="Whose alert limit: 2, 1 or 0.3 NM.")]
Mask = Annotated[
    float, _option("--mask", parser=number, metavar="DEG", show_default=True, help="Elevation mask.")
]
Baro = Annotated[
    str | None,
    _option("--baro", metavar="CSV", help="An altimeter's log of seconds and feet, to aid integrity."),
]
BaroStation = Annotated[
    float | None,
    _option(
        "--baro-station",
        parser=number,
        metavar="FEET",
        help="The altimeter has the setting of a station at this elevation; else it reads pressure altitude.",
    ),
]
NmeaPorts = Annotated[
    list[Address] | None,
    _option(
        "--nmea-port",
        panel=OUTPUTS_PANEL,
        parser=address,
        metavar="[HOST:]PORT",
        help="Serve NMEA 0183 over TCP (usually on 10110).",
    ),
]


def job(
    source: SourceArgument,
    options: SourceOptions,
    nav: Nav = None,
    time: Time = None,
    near: Near = None,
    no_troposphere: NoTroposphere = False,
    strict: Strict = False,
    mode: ModeOption = "terminal",
    mask: Mask = MASK_DEG,
    baro: Baro = None,
    baro_station: BaroStation = None,
    nmea: Annotated[Path | None, _file("--nmea", "NMEA 0183, with GBS and GST.")] = None,
    nmea_ports: NmeaPorts = None,
    rinex: Annotated[Path | None, _file("--rinex", "RINEX 3 observations.")] = None,
    rinex_nav: Annotated[Path | None, _file("--rinex-nav", "The navigation data heard, as RINEX 3.")] = None,
    gpx: Annotated[Path | None, _file("--gpx", "The track as GPX.")] = None,
    arinc: Annotated[Path | None, _file("--arinc", "The ARINC 743A words of DO-316 appendix H.")] = None,
) -> Job:
    """Receive GPS L1 C/A: position and velocity, with a protection level.

    SOURCE may also be a RINEX observation file, compressed or not, given with its --nav.
    """
    settings = GpsSettings(
        time=time,
        near=(near.lat_deg, near.lon_deg, near.height_m or 0.0) if near else None,
        troposphere=not no_troposphere,
        strict=strict,
        mode=mode,
        mask_deg=mask,
        altimeter=_altimeter(baro, baro_station),
    )
    settings = replace(settings, navigation=load_navigation(nav or [], time))
    inputs = [Path(name) for name in (source, baro, *(nav or ())) if name]
    with ExitStack() as undo:
        outputs: list[Output] = []
        for output in _Wanted(nmea, nmea_ports, rinex, rinex_nav, gpx, arinc).outputs(inputs, options):
            undo.callback(output.close)
            outputs.append(output)
        if is_rinex(source):
            feed = RinexFeed(source, options, settings)
            result = Job("gnss", feed, lambda event: isinstance(event, Fix), RINEX_HINT, outputs)
        else:
            result = _signal_job(source, options, settings, outputs)
        undo.pop_all()
    return result


def _signal_job(spec: str, options: SourceOptions, settings: GpsSettings, outputs: list[Output]) -> Job:
    from gnss.receiver import GpsReceiver  # RINEX has no need of numba

    source = open_source(spec, options, SIGNAL)
    with ExitStack() as undo:
        undo.callback(source.close)
        time = (
            settings.time + timedelta(seconds=options.start_s) if settings.time else _dated(source.start_time)
        )
        settings = replace(settings, time=time, era=_dated(source.local_time))
        ephemerides = settings.navigation.ephemerides
        if time and ephemerides and not any(each.covers(gps_from_utc(time)) for each in ephemerides):
            warn(f"--nav has no ephemeris for {time:%Y-%m-%d %H:%M} UTC")
        if source.live:
            from navrx.outputs.gnss.memory import Memory

            outputs.append(memory := Memory(f"{spec} --ppm {options.ppm:g}"))
            settings = memory.aid(settings)
        feed = SignalFeed(source, GpsReceiver(source.rate_hz, source.offset_hz, settings))
        undo.pop_all()
    outputs.append(NoFixAdvice(HINTS_UNFIT * bool(ephemerides and time and settings.near) + FIX_NEEDS))
    return Job("gnss", feed, lambda event: isinstance(event, Acquired | Fix), SIGNAL_HINT, outputs)


def _dated(time: datetime | None) -> datetime | None:
    """A recorder whose clock was never set says 1970."""
    return time if time and time.year in YEARS else None


def _altimeter(path: str | None, station_ft: float | None) -> Altimeter | None:
    if station_ft is not None and (path is None or not ALTITUDES_FT[0] <= station_ft <= ALTITUDES_FT[1]):
        raise UnusableInput("--baro-station takes an elevation in feet, and needs --baro")
    if path is None:
        return None
    lines = list(open_lines(path))
    try:
        return Altimeter(AltitudeLog(lines), station_ft)
    except UnusableInput as error:
        raise UnusableInput(f"{path}: {error}") from None


@dataclass(frozen=True)
class _Wanted:
    """The outputs asked for. Their modules are loaded only if there are any."""

    nmea: Path | None
    nmea_ports: list[Address] | None
    rinex: Path | None
    rinex_nav: Path | None
    gpx: Path | None
    arinc: Path | None

    def outputs(self, inputs: list[Path], options: SourceOptions) -> Iterator[Output]:
        if not any(vars(self).values()):
            return
        from gnss.formats.gpx import GpxWriter
        from gnss.formats.nmea import sentences
        from gnss.formats.rinex_writer import NavigationWriter, ObservationWriter
        from navrx.outputs.gnss.streams import Document, EpochStream, arinc_lines
        from navrx.outputs.tcp import LineServer

        taken = [*inputs, *pair_paths(inputs[0]), *(pair_paths(options.record) if options.record else ())]

        def claim(path: Path) -> Destination:
            destination = Destination(path, options.force, taken)
            taken.append(path)
            return destination

        for path, wording in ((self.nmea, sentences), (self.arinc, arinc_lines)):
            if path:
                yield EpochStream(wording, claim(path))
        for path, writer in (
            (self.rinex, ObservationWriter),
            (self.rinex_nav, NavigationWriter),
            (self.gpx, GpxWriter),
        ):
            if path:
                yield Document(writer(), claim(path))
        for port in self.nmea_ports or ():
            yield EpochStream(sentences, LineServer(port.host, port.port))
