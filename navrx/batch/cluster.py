"""Runs tasks on Dask: a cluster of this computer's cores, or one that is already running."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

from dsp import UnusableInput
from navrx.batch.task import Outcome, Task, run_task
from navrx.cli.values import LOOPBACK
from navrx.errors import RunFailure
from navrx.outputs.console import say

CONNECT_S = 10


def run_tasks(tasks: Sequence[Task], scheduler: str | None, workers: int) -> Iterator[Outcome]:
    """Each task's outcome, as it ends. Dask gives the task of a worker that dies to another."""
    if not tasks:
        return
    try:
        import distributed
    except ImportError:
        raise UnusableInput("batch runs need an extra: pip install '.[batch]'") from None

    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # its tracebacks come back as outcomes
    with ExitStack() as cleanup:
        address = scheduler or cleanup.enter_context(_local_cluster(min(workers, len(tasks))))
        try:
            client = cleanup.enter_context(
                distributed.Client(address, timeout=CONNECT_S, set_as_default=False)
            )
        except (OSError, ValueError, TypeError) as error:
            raise UnusableInput(f"cannot reach a Dask scheduler at {scheduler}: {error}") from error
        if not client.nthreads():
            say("navrx: the scheduler has no workers yet; waiting for one")
        futures = dict(zip(client.map(run_task, tasks, pure=False), tasks, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            if future.status == "cancelled":
                raise RunFailure("the Dask scheduler has gone; the same command will do what is missing")
            try:
                yield future.result()
            except Exception as error:  # it killed every worker that tried it, or they do not have navrx
                yield Outcome(
                    str(futures[future].recording), "failed", message=f"{type(error).__name__}: {error}"
                )


def _local_cluster(workers: int) -> Any:
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=f"{LOOPBACK}:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
