"""Runs the checks of the standards, on every core."""

import multiprocessing
import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from importlib import import_module
from multiprocessing.synchronize import Event

from dsp import UnusableInput, jit
from navrx.conformance.result import Check, Result, Settings
from navrx.errors import RunFailure
from navrx.outputs.progress import Progress
from navrx.process import loading_is_over, tune_process

STANDARDS = {
    "DO-189": "DME interrogators",
    "DO-192": "ILS glide slope receivers",
    "DO-282B": "UAT receivers",
    "DO-301": "GPS active antennas",
    "DO-316": "GPS receivers with aircraft-based augmentation",
}


def standard_named(text: str) -> str:
    """DO-189, do189 and 189 are the same."""
    key = text.upper().replace("-", "").replace(" ", "").removeprefix("DO").removesuffix("B")
    for standard in STANDARDS:
        if standard[3:6] == key:
            return standard
    raise UnusableInput(f"there is no standard {text!r}; choose from {', '.join(STANDARDS)}")


def run_checks(standards: Sequence[str], settings: Settings, processes: int) -> Iterator[Result]:
    """Every row, in the order of the checks. With one process they run in this one."""
    checks = [
        (standard, check)
        for standard in standards
        for check in import_module(f"navrx.conformance.{standard.lower().replace('-', '')}").CHECKS
    ]
    with closing(Progress(f"of {len(checks)} checks")) as progress:
        if processes > 1 and len(checks) > 1:
            yield from _in_processes(checks, settings, processes, progress)
            return
        for done, (standard, check) in enumerate(checks):
            progress.update(done / len(checks), f"{standard}: {done}")
            yield from _rows(standard, check, settings)


def _in_processes(
    checks: Sequence[tuple[str, Check]], settings: Settings, processes: int, progress: Progress
) -> Iterator[Result]:
    context = multiprocessing.get_context("spawn")
    others = multiprocessing.active_children()
    compiling = context.Event()
    with ProcessPoolExecutor(processes, context, _start_worker, (compiling,)) as pool:
        try:
            futures = [pool.submit(_rows, standard, check, settings) for standard, check in checks]
            for (standard, _), future in zip(checks, futures, strict=True):
                while not wait([future], timeout=0.25).done:
                    if compiling.is_set() and jit.on_compile is not None:
                        jit.on_compile()
                    done = sum(each.done() for each in futures)
                    progress.update(done / len(checks), f"{standard}: {done}")
                yield from future.result()
        except BrokenProcessPool as error:
            raise RunFailure("a process that was running checks was killed; try --jobs 1") from error
        except BaseException:
            for worker in set(multiprocessing.active_children()) - set(others):
                worker.terminate()  # a check can run for minutes
            raise


def _start_worker(compiling: Event) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    tune_process()
    loading_is_over()
    jit.on_compile = compiling.set


def _rows(standard: str, check: Check, settings: Settings) -> list[Result]:
    """A check that breaks is a failed row, unless the fault lies in a file that the user named."""
    rows: list[Result] = []
    try:
        rows += check(settings)
    except Exception as error:
        if settings.rinex and isinstance(error, UnusableInput | OSError):
            raise
        name = getattr(check, "__name__", "a check")
        rows.append(
            Result(standard, "-", name, "runs to its end", f"{type(error).__name__}: {error}", "fail")
        )
    return rows
