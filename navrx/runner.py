"""Runs a job to its end, and leaves every output complete however that end comes."""

from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress

from navrx.errors import RunFailure
from navrx.feed import Step
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.console import say
from navrx.outputs.progress import Progress
from navrx.stopping import StopRequest
from navrx.views import Views


def run_job(job: Job, views: Views) -> int:
    """Ctrl-C, SIGTERM and a closed pipe are ordinary ends, with status 0."""
    with StopRequest() as stop, ExitStack() as cleanup:
        for output in job.outputs:
            cleanup.callback(output.close)
        with closing(job.feed):
            shown = [cleanup.enter_context(closing(output)) for output in views.outputs(job)]
            found = pump(job, [*job.outputs, *shown], stop)
    if not found:
        say(f"navrx: {job.hint}")
    return 0


def run_quietly(job: Job, output: Output) -> bool:
    """Run a job into one more output and no view, and say whether it had a result."""
    with StopRequest() as stop, ExitStack() as cleanup:
        outputs = [cleanup.enter_context(closing(each)) for each in (*job.outputs, output)]
        with closing(job.feed):
            return pump(job, outputs, stop)


def pump(job: Job, outputs: Sequence[Output], stop: StopRequest) -> bool:
    """Pass every step to the outputs, and say whether there was a result among them."""
    found = False
    now_s = 0.0
    open_outputs = list(outputs)

    def deliver(step: Step) -> None:
        nonlocal found, now_s
        found = found or any(map(job.is_result, step.events))
        now_s = step.t
        for output in list(open_outputs):
            try:
                output.write(step)
            except BrokenPipeError:
                open_outputs.remove(output)
                stop.requested = found = True

    with closing(Progress(job.feed.name)) as progress:
        try:
            with suppress(KeyboardInterrupt):
                for step in job.feed.steps():
                    deliver(step)
                    if stop.requested:
                        break
                    progress.update(job.feed.fraction_done, f"{now_s:.0f} s of signal")
        except RunFailure:  # the source has failed, but what was heard before stands
            for step in job.feed.last_steps(now_s):
                deliver(step)
            raise
        stop.heard()
        for step in job.feed.last_steps(now_s):
            deliver(step)
    return found
