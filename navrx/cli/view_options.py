"""The options that choose how a run is shown."""

import math
from pathlib import Path
from typing import Annotated

import typer

from dsp import UnusableInput
from navrx.cli.values import Address, address, positive
from navrx.plots.file import figure_file
from navrx.views import Views


def _speed(text: str) -> float:
    text = text.strip().lower()
    return math.inf if text == "max" else positive(text.removesuffix("x"))


def _figure(text: str) -> Path:
    try:
        return figure_file(text)
    except UnusableInput as error:
        raise typer.BadParameter(str(error)) from None


JsonOption = Annotated[
    bool, typer.Option("--json", help="JSON Lines on standard output, and nothing else there.")
]
PlotOption = Annotated[
    Path | None,
    typer.Option("--plot", parser=_figure, metavar="FILE", help="Save a figure, as .png, .svg or .pdf."),
]
WebOption = Annotated[
    Address | None,
    typer.Option(
        "--web",
        parser=address,
        metavar="[HOST:]PORT",
        help="Serve the live page. With no HOST, only this computer can open it.",
    ),
]
SpeedOption = Annotated[
    float | None,
    typer.Option(
        "--speed",
        parser=_speed,
        metavar="N|max",
        help="Play a recording at N times signal speed. The default is 1 with --web, and otherwise max.",
    ),
]


def view_options(
    json: JsonOption = False, plot: PlotOption = None, web: WebOption = None, speed: SpeedOption = None
) -> Views:
    if web is not None:
        from navrx.outputs.tcp import listen

        listen(web.host, web.port).close()  # a busy port is refused before any input or output is opened
    return Views(json=json, web=None if web is None else (web.host, web.port), speed=speed, plot=plot)
