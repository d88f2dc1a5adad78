"""`navrx record`: a radio, or any recording, to SigMF."""

from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from dsp import UnusableInput
from dsp.facts.units import format_hz
from navrx.cli.parsing import expand
from navrx.cli.source_options import source_options
from navrx.cli.values import SourceArgument
from navrx.outputs.console import say, warn
from navrx.outputs.progress import Progress
from navrx.sources import SourceOptions, open_source
from navrx.sources.sigmf_writer import pair_paths
from navrx.stopping import StopRequest

Out = Annotated[
    Path | None,
    typer.Argument(metavar="OUT", help="Writes OUT.sigmf-meta and OUT.sigmf-data.", show_default=False),
]


def _record(source: SourceArgument, options: SourceOptions, out: Out = None) -> None:
    """Record to SigMF until --seconds or Ctrl-C. A radio needs --center; a file is converted or cut."""
    if (out is None) == (options.record is None):
        raise UnusableInput("give one name for the recording: navrx record SOURCE OUT")
    if options.if_hz is not None:
        raise UnusableInput("a recording has no one carrier for --if to place; give --center")
    options = replace(options, record=out or options.record)
    samples = end = 0
    with (
        StopRequest() as stop,
        closing(open_source(source, options, None)) as opened,
        closing(Progress(opened.name)) as progress,
        suppress(KeyboardInterrupt),
    ):
        for block in opened.blocks():
            if block.breaks_from(end):
                warn(f"samples were lost at {end / opened.rate_hz:.3f} s; the metadata marks the place")
            samples, end = samples + len(block), block.end
            if stop.requested:
                break
            done_s = end / opened.rate_hz
            fraction = done_s / options.seconds if opened.live and options.seconds else opened.fraction_done
            progress.update(fraction, f"{done_s:.0f} s recorded")
        stop.heard()
    if not samples:
        return say("navrx: nothing was recorded")
    rate = format_hz(opened.rate_hz, "S/s")
    say(
        f"{pair_paths(str(options.record))[0]}: {samples / opened.rate_hz:.6g} s of {opened.format} at {rate}"
    )


command = expand(_record, options=source_options)
