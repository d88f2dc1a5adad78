"""`navrx antenna budget | survey | check`."""

import json as jsonlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Annotated

import typer

from gnss.antenna.budget import Installation, link_budget
from gnss.antenna.check import check_sweep
from gnss.antenna.survey import Survey
from gnss.antenna.touchstone import parse_touchstone
from gnss.events import Satellites
from navrx.cli.parsing import choose, deferred, expand, invoke
from navrx.cli.receiver import job_function
from navrx.cli.view_options import JsonOption, PlotOption
from navrx.feeds.base import Step
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.console import say
from navrx.outputs.table import print_json, text_table
from navrx.plots.file import refuse_inputs
from navrx.runner import run_quietly
from navrx.sources import open_lines, peek_text, read_text

TOOLS = {
    "budget": "The C/N0 to expect from an antenna, a cable and a radio.",
    "survey": "Measured C/N0 against elevation, beside the minimum pattern.",
    "check": "A Touchstone file against the limits of DO-301.",
}
MINIMUM = Installation()


def dispatch(arguments: Sequence[str]) -> int | None:
    tool = choose("navrx antenna", "Tools for a GPS antenna, after RTCA DO-301.", TOOLS, arguments)
    if tool is None:
        return 0
    commands: dict[str, Callable[[], Callable[..., None]]] = {
        "budget": lambda: budget,
        "survey": lambda: expand(survey, open_job=deferred(job_function("gnss"))),
        "check": lambda: check,
    }
    return invoke(f"navrx antenna {tool}", commands[tool](), arguments[1:])


def budget(
    g_over_t: Annotated[float, typer.Option(help="At 5 degrees, in dB/K.")] = MINIMUM.g_over_t_db_per_k,
    element_gain: Annotated[float, typer.Option(help="At 5 degrees, in dBic.")] = MINIMUM.element_gain_dbic,
    gain: Annotated[float, typer.Option(help="Of the amplifier, in dB.")] = MINIMUM.amplifier_gain_db,
    cable_loss: Annotated[float, typer.Option(help="In dB.")] = MINIMUM.cable_loss_db,
    noise_figure: Annotated[float, typer.Option(help="Of the radio, in dB.")] = MINIMUM.noise_figure_db,
    signal: Annotated[float, typer.Option(help="From a 0 dBic antenna, in dBm.")] = MINIMUM.signal_dbm,
    elevation: Annotated[float, typer.Option(help="Of the satellite, in degrees.")] = 5.0,
    json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """The C/N0 to expect (DO-301 A.3). The defaults are the minimum antenna and the weakest satellite."""
    installation = Installation(g_over_t, element_gain, gain, cable_loss, noise_figure, signal)
    result = link_budget(installation, elevation)
    if plot:
        from navrx.plots.tools.antenna import plot_budget

        plot_budget(plot, installation, result)
    if json:
        return print_json([result])
    antenna = result.antenna_signal_dbm, result.antenna_temperature_k, result.antenna_noise_dbm_per_hz
    cable = result.radio_signal_dbm, result.cable_temperature_k, result.cable_noise_dbm_per_hz
    rows = [
        ("antenna", *antenna),
        ("end of cable", *cable),
        ("radio adds", None, result.radio_temperature_k, None),
    ]
    print(text_table(("", "signal dBm", "noise K", "noise dBm/Hz"), rows))
    print(
        f"C/N0 {result.cn0_dbhz:.1f} dB-Hz at {elevation:g} degrees; "
        f"the cable and the radio cost {result.installation_loss_db:.1f} dB"
    )


def survey(open_job: partial[Job], json: JsonOption = False, plot: PlotOption = None) -> None:
    """C/N0 by elevation. SOURCE is whatever `navrx gnss` takes, or the saved output of `navrx gnss --json`."""
    gathered = Survey()
    source = open_job.keywords["source"]
    refuse_inputs(plot, [source])
    if (peek_text(source) or "").lstrip().startswith('{"type"'):
        _read_saved_run(source, gathered)
    else:
        run_quietly(open_job(), _Gatherer(gathered))
    bands = gathered.bands()
    if plot:
        from navrx.plots.tools.antenna import plot_survey

        plot_survey(plot, source, bands)
    if not bands:
        return say("navrx: no satellite had both a C/N0 and an elevation, which needs a fix")
    if json:
        return print_json(bands)
    header = "degrees", "samples", "C/N0", "spread", "minimum C/N0", "pattern dB", "minimum dB", "verdict"
    rows = []
    for band in bands:
        levels = band.cn0_dbhz, band.spread_db, band.expected_cn0_dbhz, band.relative_db, band.minimum_db
        tenths = [None if level is None else f"{level:.1f}" for level in levels]
        rows.append((f"{band.from_deg}-{band.to_deg}", band.samples, *tenths, band.verdict.replace("_", " ")))
    print(text_table(header, rows))


class _Gatherer(Output):
    def __init__(self, gathered: Survey) -> None:
        self._survey = gathered

    def write(self, step: Step) -> None:
        for event in step.events:
            for satellite in event.satellites if isinstance(event, Satellites) else ():
                self._survey.add(satellite.elevation_deg, satellite.cn0_dbhz)


def _read_saved_run(source: str, gathered: Survey) -> None:
    for line in open_lines(source):
        with suppress(ValueError, KeyError, TypeError, RecursionError):  # another event, or a damaged line
            for satellite in jsonlib.loads(line)["satellites"]:
                gathered.add(satellite["elevation_deg"], satellite["cn0_dbhz"])


def check(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A Touchstone file; port 2 is the output.")],
    whole_antenna: Annotated[
        bool, typer.Option("--whole-antenna", help="S21 is the boresight gain in dBic, not the amplifier's.")
    ] = False,
    json: JsonOption = False,
    plot: PlotOption = None,
) -> None:
    """Check VSWR, gain, stability, bandwidth, selectivity and group delay against DO-301."""
    sweep = parse_touchstone(read_text(file), file)
    findings = check_sweep(sweep, whole_antenna)
    if plot:
        from navrx.plots.tools.antenna import plot_check

        plot_check(plot, file, sweep, findings, whole_antenna)
    if json:
        return print_json(findings)
    rows = []
    for row in findings:
        at_mhz = None if row.frequency_hz is None else f"{row.frequency_hz / 1e6:.2f}"
        rows.append((row.clause, row.name, row.limit, row.measured, at_mhz, row.verdict.replace("_", " ")))
    print(text_table(("clause", "requirement", "limit", "worst", "at MHz", "verdict"), rows))
