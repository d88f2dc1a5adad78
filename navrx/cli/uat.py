"""`navrx uat`. Each output's module is loaded only if it is asked for, which keeps --raw-stdout light."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from dsp import UnusableInput
from navrx.cli.values import Address, Place, SourceArgument, address, place
from navrx.feeds.base import Feed, SignalFeed
from navrx.feeds.uat import LogFeed, MessageFeed
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.stdout import StdoutLines
from navrx.outputs.uat.stamps import Timekeeper
from navrx.sources import Signal, SourceOptions, open_source, peek_text
from uat.adsb.ownship import Ownship
from uat.formats.dump978 import looks_like_log, raw_line
from uat.frame import Frame

SIGNAL_HINT = (
    "no UAT messages were found. UAT is in use only in the United States, and its ground stations need a "
    "line of sight. Check the antenna and --gain; for a recording, --rate, --center and --conjugate."
)


def _option(*flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, rich_help_panel="UAT", show_default=False, **settings)


def _port(flag: str, help: str) -> Any:
    return _option(flag, parser=address, metavar="[HOST:]PORT", help=help)


Addresses = list[Address] | None
RawStdout = Annotated[bool, _option("--raw-stdout", help="dump978's raw lines on standard output.")]
JsonStdout = Annotated[bool, _option("--json-stdout", help="dump978-fa's JSON on standard output.")]
RawPorts = Annotated[Addresses, _port("--raw-port", "Serve raw lines over TCP (usually on 30978).")]
LegacyPorts = Annotated[Addresses, _port("--raw-legacy-port", "The same, without the header line.")]
JsonPorts = Annotated[Addresses, _port("--json-port", "Serve dump978-fa's JSON over TCP (usually on 30979).")]
Apps = Annotated[Addresses, _port("--gdl90", "Send GDL 90 over UDP to a flight-bag app (usually on 4000).")]
JsonDir = Annotated[
    Path | None,
    _option("--json-dir", metavar="DIR", help="Keep aircraft.json there, for tar1090 or SkyAware."),
]
WeatherDir = Annotated[
    Path | None,
    _option("--weather-dir", metavar="DIR", help="Keep the weather there: text, GeoJSON and PNG."),
]
Position = Annotated[
    Place | None,
    _option(
        "--position",
        "--near",
        parser=place,
        metavar="LAT,LON[,HEIGHT_M]",
        help="Where the receiver is, for range, bearing and ownship.",
    ),
]
Traffic = Annotated[
    bool, _option("--traffic", help="Also report the traffic table, each second and at the end.")
]
Hold = Annotated[bool, _option("--hold", help="Keep serving after the input has ended, until Ctrl-C.")]


def job(
    source: SourceArgument,
    options: SourceOptions,
    position: Position = None,
    traffic: Traffic = False,
    raw_stdout: RawStdout = False,
    json_stdout: JsonStdout = False,
    raw_ports: RawPorts = None,
    legacy_ports: LegacyPorts = None,
    json_ports: JsonPorts = None,
    apps: Apps = None,
    json_dir: JsonDir = None,
    weather_dir: WeatherDir = None,
    hold: Hold = False,
) -> Job:
    """Receive UAT on 978 MHz: ADS-B, ADS-R and TIS-B traffic, and FIS-B weather.

    SOURCE may also be a log of dump978 lines, compressed or not.
    """
    if raw_stdout and json_stdout:
        raise UnusableInput("only one output can have standard output: drop --raw-stdout or --json-stdout")
    clock = Timekeeper()
    with ExitStack() as undo:
        outputs: list[Output] = []
        wanted = _Wanted(raw_ports, legacy_ports, json_ports, apps, json_dir, weather_dir, options.force)
        for output in wanted.outputs(clock):
            undo.callback(output.close)
            outputs.append(output)
        frames = _open_frames(source, options, clock)
        undo.pop_all()

    own = None if position is None else Ownship(position.lat_deg, position.lon_deg, position.height_m)
    feed = MessageFeed(frames, own, traffic=traffic, hold=hold)
    hint = SIGNAL_HINT if frames.source else f"{frames.name} holds no whole UAT message"
    result = Job("uat", feed, lambda event: isinstance(event, Frame), hint, outputs)
    if not outputs:
        result.when_unviewed = feed.skip_decoding
    if raw_stdout or json_stdout:
        wording = raw_line if raw_stdout else _json_wording()
        outputs.append(StdoutLines(lambda e: wording(e, clock.stamp(e)) if isinstance(e, Frame) else None))
    return result


def _json_wording() -> Callable[[Frame, float | None], str | None]:
    from uat.formats.dump978_json import json_line

    return json_line


def _open_frames(spec: str, options: SourceOptions, clock: Timekeeper) -> Feed:
    """Also tells `clock` what kind of time the input keeps."""
    if looks_like_log(peek_text(spec) or ""):
        return LogFeed(spec, options)
    from uat.signal import BurstReceiver, air

    source = open_source(spec, options, Signal("uat", air.CARRIER_HZ, air.BANDWIDTH_HZ, air.SAMPLE_RATE_HZ))
    with ExitStack() as undo:
        undo.callback(source.close)
        start_unix_s = source.start_time.timestamp() if source.start_time else None
        receiver = BurstReceiver(source.rate_hz, source.offset_hz, start_unix_s=start_unix_s)
        undo.pop_all()
    clock.counts_samples, clock.origin_unix_s = True, start_unix_s
    clock.arriving_now = source.live or (start_unix_s is None and source.fraction_done is None)
    return SignalFeed(source, receiver)


@dataclass(frozen=True)
class _Wanted:
    """The outputs asked for, other than standard output."""

    raw_ports: Addresses
    legacy_ports: Addresses
    json_ports: Addresses
    apps: Addresses
    json_dir: Path | None
    weather_dir: Path | None
    force: bool

    def outputs(self, clock: Timekeeper) -> Iterator[Output]:
        if self.raw_ports or self.legacy_ports or self.json_ports:
            from navrx.outputs.uat.dump978 import Dump978Port, raw_header

            yield from (
                Dump978Port(x.host, x.port, raw_line, clock, raw_header()) for x in self.raw_ports or ()
            )
            yield from (Dump978Port(x.host, x.port, raw_line, clock) for x in self.legacy_ports or ())
            yield from (Dump978Port(x.host, x.port, _json_wording(), clock) for x in self.json_ports or ())
        if self.apps:
            from navrx.outputs.uat.gdl90 import Gdl90Sender

            yield from (Gdl90Sender(app.host, app.port, clock) for app in self.apps)
        if self.json_dir:
            from navrx.outputs.uat.aircraft import AircraftFiles

            yield AircraftFiles(self.json_dir, clock)
        if self.weather_dir:
            from navrx.outputs.uat.weather import WeatherFiles

            yield WeatherFiles(self.weather_dir, self.force)
