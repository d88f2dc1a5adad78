"""The options that choose how a run is shown."""

import math
from typing import Annotated

import typer

from navrx.cli.values import Address, address, positive
from navrx.views import Views


def _speed(text: str) -> float:
    text = text.strip().lower()
    return math.inf if text == "max" else positive(text.removesuffix("x"))


JsonOption = Annotated[
    bool, typer.Option("--json", help="JSON Lines on standard output, and nothing else there.")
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


def view_options(json: JsonOption = False, web: WebOption = None, speed: SpeedOption = None) -> Views:
    if web is not None:
        from navrx.outputs.tcp import listen

        listen(web.host, web.port).close()  # a busy port is refused before any input or output is opened
    return Views(json=json, web=None if web is None else (web.host, web.port), speed=speed)
