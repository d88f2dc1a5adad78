"""`navrx dme`."""

from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Annotated, Any

import typer

import dme
from dme import Beacon, Channel, DmeSettings, Interrogator, Range, RangeDifference, Station
from dsp import Event, UnusableInput
from dsp.facts.units import format_hz
from navrx.cli.values import SourceArgument, hertz, number
from navrx.feeds.base import Feed, SignalFeed
from navrx.feeds.dme.ranging import open_ranging, signal
from navrx.feeds.dme.scan import open_scan
from navrx.job import Job
from navrx.sources import SourceOptions, open_source

LEAST_PAIRS_PER_S = 20  # noise gives under one
_CHECK = (
    "check the channel, --center and --rate, the gain, and that the antenna is vertical and in sight of it"
)


def _ranging(help: str, *flags: str, **settings: Any) -> Any:
    return typer.Option(*flags, help=help, rich_help_panel="Ranging", show_default=False, **settings)


def job(
    source: SourceArgument,
    options: SourceOptions,
    channel: Annotated[
        str | None, typer.Option(metavar="C", help="56X, the paired 111.90, or the reply frequency in MHz.")
    ] = None,
    scan: Annotated[
        bool, typer.Option("--scan", help="List the beacons in a recording, or step a radio across the band.")
    ] = False,
    precision: Annotated[
        bool, typer.Option("--precision", help="Work as DME/P, as on every W and Z channel.")
    ] = False,
    interrogator: Annotated[
        bool, typer.Option("--interrogator", help="SOURCE is the interrogation channel: check its pulses.")
    ] = False,
    interrogations: Annotated[
        str | None,
        _ranging(
            "A recording that starts on the same sample, a CSV of times in seconds, 'second' for SOURCE's "
            "second channel, or SOURCE again if it spans both frequencies.",
            metavar="SOURCE_OR_CSV",
        ),
    ] = None,
    interrogation_center: Annotated[
        float | None,
        _ranging("The radio frequency at 0 Hz of the interrogations.", parser=hertz, metavar="HZ"),
    ] = None,
    skew: Annotated[
        float, _ranging("How much longer the replies' cables and filters take.", parser=number, metavar="US")
    ] = 0.0,
    reply_delay: Annotated[
        float | None,
        _ranging("The beacon's delay, if not the channel's 50 or 56.", parser=number, metavar="US"),
    ] = None,
    overheard: Annotated[
        bool, _ranging("The interrogations are other aircraft's: give range differences.", "--overheard")
    ] = False,
    beacon_distance: Annotated[
        float | None, _ranging("From here to the beacon, for --overheard.", parser=number, metavar="NM")
    ] = None,
) -> Job:
    """Analyse a DME or TACAN beacon and read its ident; with the interrogations, give range."""
    if interrogations is None and (overheard or skew or reply_delay is not None or interrogation_center):
        raise UnusableInput(
            "--overheard, --skew, --reply-delay and --interrogation-center need --interrogations"
        )
    if beacon_distance is not None and not overheard:
        raise UnusableInput("--beacon-distance needs --overheard")
    if interrogator and interrogations is not None:
        raise UnusableInput("with --interrogator, SOURCE is the interrogation channel; drop --interrogations")
    if scan:
        if channel or interrogator or interrogations is not None:
            raise UnusableInput("--scan goes with none of --channel, --interrogator and --interrogations")
        hint = "no beacon was found; check the centre frequency, the gain, and that the antenna is vertical"
        return Job("dme", open_scan(source, options), lambda event: isinstance(event, Station), hint)
    if channel is None:
        raise UnusableInput("give --channel, such as 56X, 111.90 or 1017; or --scan to find the beacons")

    tuned = Channel.parse(channel)
    settings = DmeSettings(
        tuned,
        interrogations="none" if interrogations is None else "overheard" if overheard else "own",
        precision=precision,
        skew_us=skew,
        reply_delay_us=reply_delay,
        beacon_distance_nm=beacon_distance,
    )
    if interrogations is not None:
        feed = open_ranging(source, options, settings, interrogations, interrogation_center)
        hint = (
            f"no replies on {tuned} answered the interrogations; both inputs must start on the same sample "
            "and share a clock, and each must hold its channel"
        )
        return Job("dme", feed, _is_range, hint)
    feed = _one_channel(source, options, settings, interrogator)
    if interrogator:
        hint = f"no interrogator was heard on {format_hz(tuned.interrogation_hz)}; {_CHECK}"
        return Job("dme", feed, lambda event: isinstance(event, Interrogator), hint)
    return Job(
        "dme", feed, _is_beacon, f"no beacon was heard on {tuned} ({format_hz(tuned.reply_hz)}); {_CHECK}"
    )


def _one_channel(spec: str, options: SourceOptions, settings: DmeSettings, interrogator: bool) -> Feed:
    carrier_hz = settings.channel.interrogation_hz if interrogator else settings.channel.reply_hz
    with ExitStack() as opened:
        source = opened.enter_context(closing(open_source(spec, options, signal(carrier_hz, settings))))
        settings = replace(settings, offset_hz=source.offset_hz, interrogation_offset_hz=source.offset_hz)
        kind = dme.InterrogatorMonitor if interrogator else dme.DmeReceiver
        feed = SignalFeed(source, kind(source.rate_hz, settings))
        opened.pop_all()
    return feed


def _is_beacon(event: Event) -> bool:
    return isinstance(event, Beacon) and event.snr_db is not None and event.pairs_per_s >= LEAST_PAIRS_PER_S


def _is_range(event: Event) -> bool:
    return isinstance(event, RangeDifference) or (isinstance(event, Range) and not event.flag)
