"""What the four receiver commands share. Each one's module gives only `job`."""

from collections.abc import Callable, Sequence
from importlib import import_module

from navrx.cli.parsing import deferred, expand, invoke
from navrx.cli.source_options import source_options
from navrx.cli.view_options import view_options
from navrx.job import Job
from navrx.runner import run_job
from navrx.views import Views


def run_receiver(system: str, arguments: Sequence[str]) -> int | None:
    """`navrx SYSTEM ARGUMENTS`."""
    job = job_function(system)

    def command(open_job: Callable[[], Job], views: Views) -> int:
        return run_job(open_job(), views)

    command.__doc__ = job.__doc__
    return invoke(f"navrx {system}", expand(command, open_job=deferred(job), views=view_options), arguments)


def parse_job(system: str, arguments: Sequence[str]) -> Callable[[], Job]:
    """Check a receiver's command line, less the options of the views. Calling the result opens the input."""
    return invoke(f"navrx {system}", deferred(job_function(system)), arguments)


def job_function(system: str) -> Callable[..., Job]:
    """A receiver's `job`, taking its own options and those of the source."""
    return expand(import_module(f"navrx.cli.{system}").job, options=source_options)
