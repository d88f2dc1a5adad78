"""`navrx station`."""

from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path
from typing import Annotated

import typer

from navrx.cli.parsing import expand, invoke
from navrx.cli.receiver import parse_job
from navrx.cli.view_options import view_options
from navrx.runner import run_job
from navrx.station import open_station, read_station
from navrx.views import Views

StationFile = Annotated[
    Path, typer.Argument(metavar="FILE.toml", help="The receivers and their options.", show_default=False)
]


def station(file: StationFile, views: Views) -> int:
    """Run several receivers, each on its own radio or file, into one page and one set of outputs.

    The file has a table for each receiver. Its keys are the options of that receiver's command, and its paths
    start from the file's own folder:

    \b
      [receiver.gps]
      system = "gnss"
      source = "rtlsdr:0"
      bias-tee = true
    \b
      [receiver.uat]
      source = "rtlsdr:1"
      gdl90 = "192.168.1.20:4000"
    """
    entries = read_station(file)
    with chdir(file.parent if file.is_file() else Path()):
        return run_job(open_station(entries, parse_job), views)


def dispatch(arguments: Sequence[str]) -> int | None:
    return invoke("navrx station", expand(station, views=view_options), arguments)
