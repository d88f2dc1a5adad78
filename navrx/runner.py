"""Runs a job to its end, and leaves every output complete however that end comes."""

from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress

from navrx.errors import RunFailure
from navrx.feeds.base import Step
from navrx.feeds.playback import paced
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.console import say
from navrx.outputs.progress import Progress
from navrx.process import loading_is_over
from navrx.stopping import StopRequest
from navrx.views import Views

LOADED_BY_S = 1.0  # of signal, by when a receiver has called its kernels


def run_job(job: Job, views: Views) -> int:
    """Ctrl-C, SIGTERM and a closed pipe are ordinary ends, with status 0.

    A page outlasts a recording, until Ctrl-C; every other output is complete before that wait begins.
    """
    page, failure = None, None
    with StopRequest() as stop, ExitStack() as after_waiting:
        try:
            with ExitStack() as cleanup:
                for output in job.outputs:
                    cleanup.callback(output.close)
                cleanup.callback(job.feed.close)
                shown = [cleanup.enter_context(closing(output)) for output in views.outputs(job)]
                if page := views.page(job):
                    shown.append(after_waiting.enter_context(closing(page)))
                if not shown:
                    job.when_unviewed()
                found = pump(job, [*job.outputs, *shown], stop, views.playback_speed(job))
            if not found:
                say(f"navrx: {job.hint}")
        except RunFailure as error:
            if page is None or job.feed.live:
                raise
            failure = str(error)
            say(f"navrx: {failure}")
        if page is not None and not job.feed.live and not stop.requested:
            page.end(failure)
            say(f"navrx: the input has ended; its last state stays at {page.url} until Ctrl-C")
            stop.wait()
    return 0 if failure is None else 1


def run_quietly(job: Job, output: Output) -> bool:
    """Run a job into one more output and no view, and say whether it had a result."""
    with StopRequest() as stop, ExitStack() as cleanup:
        outputs = [cleanup.enter_context(closing(each)) for each in (*job.outputs, output)]
        with closing(job.feed):
            return pump(job, outputs, stop)


def pump(job: Job, outputs: Sequence[Output], stop: StopRequest, speed: float | None = None) -> bool:
    """Pass every step to the outputs, at `speed` times signal speed if given. Was there a result among them?"""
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
                for step in job.feed.steps() if speed is None else paced(job.feed, speed):
                    deliver(step)
                    if now_s > LOADED_BY_S:
                        loading_is_over()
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
