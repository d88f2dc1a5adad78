"""`navrx info`: what a recording is."""

import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from dsp import Block, UnusableInput
from dsp.facts.units import format_hz
from navrx.cli import source_options as shared
from navrx.cli.view_options import PlotOption
from navrx.outputs.console import printable
from navrx.outputs.progress import Progress
from navrx.outputs.table import print_json
from navrx.plots.file import refuse_inputs
from navrx.sources import SourceOptions, is_radio, peek_text
from navrx.sources.band import check_options
from navrx.sources.files import open_recording
from navrx.sources.files.survey import Info, survey

TEXT_KINDS = {
    r"RINEX VERSION / TYPE|COMPACT RINEX": "RINEX, for navrx gnss",
    r"(?m)^[-+][0-9A-Fa-f]{36,}": "a log of dump978 lines, for navrx uat",
    r"(?i)almanac for PRN": "a YUMA almanac, for navrx raim",
}


def command(
    source: Annotated[str, typer.Argument(metavar="FILE", help="A recording, or - for standard input.")],
    format: shared.Format = None,
    rate_hz: shared.Rate = None,
    center_hz: shared.Center = None,
    conjugate: shared.Conjugate = False,
    start_s: shared.Start = 0.0,
    seconds: shared.Seconds = None,
    input_channel: shared.InputChannel = 0,
    json: Annotated[bool, typer.Option("--json", help="One JSON object.")] = False,
    plot: PlotOption = None,
) -> None:
    """Say what a recording is, where each fact came from, and its length, level, DC and clipping."""
    if is_radio(source):
        raise UnusableInput(f"{source} is a radio: see `navrx devices`, or make a file with `navrx record`")
    options = SourceOptions(
        format=format,
        rate_hz=rate_hz,
        center_hz=center_hz,
        conjugate=conjugate,
        start_s=start_s,
        seconds=seconds,
        input_channel=input_channel,
    )
    check_options(options)
    info = _text_info(source, options)
    if info and plot:
        raise UnusableInput(f"{source} holds no samples for --plot to show; it is {info.kind}")
    info = info or _recording_info(source, options, plot)
    if json:
        print_json([info])
    else:
        print("\n".join(printable(f"{label:10}{text}") for label, text in _rows(info)))


def _text_info(source: str, options: SourceOptions) -> Info | None:
    text = None if options.format else peek_text(source)
    kind = next((kind for pattern, kind in TEXT_KINDS.items() if text and re.search(pattern, text)), None)
    return None if kind is None else Info(source, f"text: {kind}")


def _recording_info(source: str, options: SourceOptions, plot: Path | None) -> Info:
    recording = open_recording(source, options)
    with closing(recording.stream), closing(Progress(source)) as progress:

        def watch(block: Block) -> None:
            progress.update(recording.stream.fraction_done)

        if plot is None:
            return survey(recording, options, watch)
        refuse_inputs(plot, [source, recording.stream.name])
        from navrx.plots.tools.info import survey_and_plot

        return survey_and_plot(plot, recording, options, watch)


def _rows(info: Info) -> Iterator[tuple[str, str]]:
    def sourced(name: str, text: str | None, option: str = "") -> str:
        return f"{text}  (from {info.origins[name]})" if text else f"unknown; give {option}"

    yield "file", info.name
    yield "kind", info.kind + (f", compressed with {info.compression}" if info.compression else "")
    if info.channels is None:
        return
    nature = "complex" if info.complex else "real"
    yield "format", sourced("format", info.format and f"{info.format}, {nature}", "--format")
    yield "rate", sourced("rate_hz", format_hz(info.rate_hz, "S/s") if info.rate_hz else None, "--rate")
    center = None if info.center_hz is None else format_hz(info.center_hz)
    yield "centre", sourced("center_hz", center, "--center or --if, unless the carrier is at 0 Hz")
    if info.start_time:
        yield "start", sourced("start_time", info.start_time.isoformat().replace("+00:00", "Z"))
    elif info.local_time:
        yield "start", sourced("local_time", f"{info.local_time}, zone unknown")
    if info.channels > 1:
        yield "channels", f"{info.channels}; --input-channel picks the one that is measured"
    if (info.captures or 0) > 1:
        yield "captures", str(info.captures)
    if info.samples is not None:
        yield "length", f"{info.samples} samples" + (f", {info.seconds:.6g} s" if info.seconds else "")
    if info.dc is not None:
        yield "level", f"{_dbfs(info.level_dbfs)} RMS, {_dbfs(info.peak_dbfs)} peak"
        yield "DC", f"{_dbfs(info.dc_dbfs)}  ({', '.join(f'{part:+.4f}' for part in info.dc)})"
        yield "clipping", f"{info.clipped_fraction:.3%} of values"
    for note in info.notes:
        yield "note", note


def _dbfs(level_db: float | None) -> str:
    return "zero" if level_db is None else f"{level_db:.1f} dBFS"
