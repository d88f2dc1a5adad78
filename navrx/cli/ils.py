"""`navrx ils`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import ils
from dsp import Event, UnusableInput
from dsp.facts.units import format_hz
from ils import Deviation, IlsSettings, MarkerLamp, MarkerPassage, Station, find_channel
from ils.channels import Channel
from ils.scales import SEARCH_HZ, SIGNAL_WIDTH_HZ
from navrx.cli.values import SourceArgument, positive
from navrx.feeds.base import SignalFeed
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.destination import Destination
from navrx.outputs.ils.audio import WavAudio
from navrx.outputs.ils.readings import CsvReadings
from navrx.sources import Signal, Source, SourceOptions, is_radio, open_source
from navrx.sources.sigmf_writer import pair_paths

RADIO_RATE_HZ = 960e3  # a whole multiple of every channel rate, and one that an RTL-SDR keeps without loss


def job(
    source: SourceArgument,
    options: SourceOptions,
    channel: Annotated[
        str | None,
        typer.Option(
            metavar="C", help="A glide slope (331.10), a localizer (111.90 or 56X), or 75 for markers."
        ),
    ] = None,
    glide_slope: Annotated[
        bool, typer.Option("--glide-slope", help="Receive the glide slope that is paired with the channel.")
    ] = False,
    envelope: Annotated[
        bool, typer.Option("--envelope", help="The samples are a detected AM envelope, with its DC.")
    ] = False,
    path_angle: Annotated[
        float | None,
        typer.Option(parser=positive, metavar="DEG", help="The glide path's angle, to get angles."),
    ] = None,
    course_width: Annotated[
        float | None,
        typer.Option(
            parser=positive, metavar="DEG", help="The localizer's full course width, to get angles."
        ),
    ] = None,
    scan: Annotated[
        bool,
        typer.Option("--scan", help="List the stations in a recording, or step a radio across the band."),
    ] = False,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the readings as CSV; - is standard output.")
    ] = None,
    audio: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the audio as WAV; - is standard output.")
    ] = None,
) -> Job:
    """Receive an ILS glide slope, a localizer with its ident, or the markers."""
    taken = [Path(source), *pair_paths(Path(source)), *(pair_paths(options.record) if options.record else ())]
    table = csv and Destination(csv, options.force, taken)
    if scan:
        if channel or envelope or audio or path_angle or course_width:
            raise UnusableInput("--scan goes with none of --channel, --envelope, --audio and the angles")
        return _scan_job(source, options, glide_slope, [CsvReadings(table, Station)] if table else [])
    if channel is None:
        raise UnusableInput(
            "give --channel, such as 331.10, 111.90, 56X or 75; or --scan to find the stations"
        )
    tuned = find_channel(channel, glide_slope)
    is_marker = tuned.facility == "marker"
    settings = IlsSettings(tuned.facility, 0.0, envelope, path_angle, course_width, tuned.frequency_hz)
    outputs: list[Output] = [CsvReadings(table, MarkerPassage if is_marker else Deviation)] if table else []
    on_audio = None
    if audio:
        if str(audio) == "-" and sys.stdout.isatty():
            raise UnusableInput(
                "--audio - would write sound to the terminal; pipe it to a player such as aplay"
            )
        outputs.append(wav := WavAudio(Destination(audio, options.force, [*taken, *([csv] if csv else [])])))
        on_audio = wav.add
    opened = _open(source, options, tuned, envelope)
    try:
        kind = ils.MarkerReceiver if is_marker else ils.IlsReceiver
        receiver = kind(opened.rate_hz, replace(settings, offset_hz=opened.offset_hz), on_audio)
    except BaseException:
        opened.close()
        raise
    return Job("ils", SignalFeed(opened, receiver), _is_result, _hint(tuned, envelope), outputs)


def _scan_job(source: str, options: SourceOptions, glide_slope: bool, outputs: list[Output]) -> Job:
    from navrx.feeds.ils_scan import open_scan

    hint = "no station was found; check the centre frequency and the antenna, which should be horizontal"
    return Job("ils", open_scan(source, options, glide_slope), _is_result, hint, outputs)


def _open(spec: str, options: SourceOptions, channel: Channel, envelope: bool) -> Source:
    if not envelope:
        # A radio must leave room to search; a recording need only hold the signal.
        width_hz = SIGNAL_WIDTH_HZ[channel.facility] + 2 * SEARCH_HZ[channel.facility] * is_radio(spec)
        return open_source(spec, options, Signal("ils", channel.frequency_hz, width_hz, RADIO_RATE_HZ, True))
    if is_radio(spec) or options.if_hz:
        raise UnusableInput("--envelope reads a recording or a pipe of detected AM: not a radio, and no --if")
    source = open_source(spec, options, None)
    if not source.real:
        source.close()
        raise UnusableInput(
            f"{source.name} holds complex samples; --envelope needs real ones (s8, s16 or f32)"
        )
    return source


def _is_result(event: Event) -> bool:
    return isinstance(event, MarkerLamp | Station) or (isinstance(event, Deviation) and not event.flag)


def _hint(channel: Channel, envelope: bool) -> str:
    if channel.facility == "marker":
        return "no marker was heard; a marker's beam points straight up, and is heard only over or beside it"
    check = (
        "check --rate, that the envelope keeps its DC, and the signal's strength"
        if envelope
        else "check the channel, --center and --rate, the gain, and that the antenna is horizontal"
    )
    name = channel.facility.replace("_", " ")
    where = format_hz(channel.frequency_hz)
    return f"no usable {name} on {where}: the flag never dropped (each reading says why); {check}"
