"""`navrx demo`."""

from typing import Annotated, Literal

import typer

from dsp import UnusableInput
from navrx.cli import RECEIVERS
from navrx.cli.parsing import expand
from navrx.cli.values import positive
from navrx.cli.view_options import view_options
from navrx.outputs.console import say
from navrx.runner import run_job
from navrx.views import Views

SECONDS, SECONDS_ON_PAGE, LONGEST_S = 60.0, 140.0, 600.0  # the page's approach begins before the outer marker


def _demo(
    views: Views,
    system: Annotated[
        Literal["gnss", "dme", "ils", "uat"] | None, typer.Argument(metavar="SYSTEM", help="Only this one.")
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option(parser=positive, metavar="S", help="Fly the last S seconds; 60, or 140 with --web."),
    ] = None,
) -> int:
    """Fly a simulated approach. Simulators make IQ, the receivers decode it, and each reading meets its truth."""
    from navrx.demo.approach import Approach
    from navrx.demo.jobs import demo_job
    from navrx.demo.table import TruthTable

    approach = Approach(seconds or (SECONDS_ON_PAGE if views.web else SECONDS))
    if approach.seconds > LONGEST_S:
        raise UnusableInput(f"the approach is at most {LONGEST_S:g} seconds long")
    job = demo_job(approach, [system] if system else RECEIVERS)
    title = (
        f"A simulated approach: the last {approach.seconds:g} s to a made-up runway, at 120 kt on a 3 degree path.\n"
        "The receivers see only the simulated IQ samples. GPS starts cold, and needs 20 s for its first fix."
    )
    if views.json:
        say(title.partition("\n")[0])
    else:
        job.outputs.append(TruthTable(title))
    return run_job(job, views)


command = expand(_demo, views=view_options)
