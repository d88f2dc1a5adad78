"""`navrx conform`."""

from pathlib import Path
from typing import Annotated

import typer

from dsp import UnusableInput
from navrx.cli.values import number
from navrx.cli.view_options import JsonOption
from navrx.conformance.report import HEADER, markdown_page, table_row, tally
from navrx.conformance.result import Result, Settings
from navrx.conformance.runner import STANDARDS, run_checks, standard_named
from navrx.outputs.console import say, show_status
from navrx.outputs.jsonl import json_line
from navrx.process import core_count
from navrx.sources import peek_text


def command(
    standard: Annotated[
        str | None, typer.Argument(metavar="STANDARD", help=f"One of {', '.join(STANDARDS)}; else all.")
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="The long form, with the standards' trial counts.")
    ] = False,
    rinex: Annotated[
        str | None, typer.Option(metavar="FILE", help="A day of RINEX for DO-316 2.3.6.3.")
    ] = None,
    nav: Annotated[str | None, typer.Option(metavar="FILE", help="That day's navigation data.")] = None,
    ecef: Annotated[
        str | None,
        typer.Option(metavar="X,Y,Z", help="Its antenna's true position in metres; else the header's."),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=256, help="Processes to use; else one a core.")
    ] = None,
    pages: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write a Markdown page a standard.")
    ] = None,
    json: JsonOption = False,
) -> int:
    """Run the standards' own tests on the real receivers. The exit status is 1 if any row fails."""
    standards = [standard_named(standard)] if standard else list(STANDARDS)
    settings = _settings(full, rinex, nav, ecef)
    if pages:
        pages.mkdir(parents=True, exist_ok=True)
    if not json:
        print(HEADER)
    rows: list[Result] = []
    for row in run_checks(standards, settings, jobs or core_count()):
        show_status("")
        print(json_line(row) if json else table_row(row), flush=True)
        rows.append(row)
    for name in standards:
        own = [row for row in rows if row.standard == name]
        (say if json else print)(f"{name}: {tally(own)}")
        if pages:
            made_by = f"navrx conform {name}{' --full' if full else ''} --pages DIR"
            (pages / f"{name}.md").write_text(markdown_page(name, own, made_by), encoding="utf-8")
    return int(any(row.verdict == "fail" for row in rows))


def _settings(full: bool, rinex: str | None, nav: str | None, ecef: str | None) -> Settings:
    if bool(rinex) != bool(nav) or (ecef and not rinex):
        raise UnusableInput("--rinex and --nav go together, and --ecef needs them both")
    for path in (rinex, nav):
        if path and peek_text(path) is None:  # now, not an hour into the run
            raise UnusableInput(f"{path} is not a RINEX file")
    if ecef is None:
        return Settings(full, rinex, nav)
    if ecef.count(",") != 2:
        raise UnusableInput(f"--ecef {ecef} is not X,Y,Z in metres")
    x, y, z = map(number, ecef.split(","))
    return Settings(full, rinex, nav, (x, y, z))
