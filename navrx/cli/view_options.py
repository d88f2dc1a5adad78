"""The options that choose how a run is shown."""

from typing import Annotated

import typer

from navrx.views import Views

JsonOption = Annotated[
    bool, typer.Option("--json", help="JSON Lines on standard output, and nothing else there.")
]


def view_options(json: JsonOption = False) -> Views:
    return Views(json=json)
