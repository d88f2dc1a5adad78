"""Several jobs as one: each feed runs on a thread of its own, and their steps come out as one stream.

Recordings share one clock, which starts at the first sample of each, and come out in its order. If any input
is live, steps come out as they arrive, each on its own input's clock, and recordings play at signal speed.
"""

import threading
import time
from collections import deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace

from dsp import Event
from navrx.errors import RunFailure, explain
from navrx.feeds.base import Failed, Feed, Step
from navrx.feeds.playback import paced
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.console import say

QUEUED_STEPS = 8  # more keeps both cores busier, at a block of memory each
STOP_WAIT_S = 4.0  # long enough for a silent radio to time out
POOLED_SYSTEMS = {"uat"}  # two such receivers add to one picture; two of any other kind are two instruments


def merge_jobs(jobs: Mapping[str, Job], also_live: Collection[str] = ()) -> Job:
    """One job that runs them all. If one fails the others go on, and the failure is raised at the end.

    The jobs named in `also_live`, such as pipes, are treated like radios: the others never wait for them.
    """
    feed = MergedFeed(jobs, {label for label, job in jobs.items() if job.feed.live or label in also_live})
    return Job(
        system="station",
        feed=feed,
        is_result=lambda event: any(
            job.is_result(event) for job in jobs.values() if event.type.startswith(f"{job.system}.")
        ),
        hint="no receiver found a signal",
        outputs=[
            SharedOutput(output, label, jobs, own_clocks=feed.live)
            for label, job in jobs.items()
            for output in job.outputs
        ],
        simulated=any(job.simulated for job in jobs.values()),
        parts=dict(jobs),
    )


class _Worker:
    """Runs one job's feed into a short queue, which always ends with a `last` step."""

    def __init__(self, label: str, job: Job, changed: threading.Condition, at_signal_speed: bool) -> None:
        self.label = label
        self.job = job
        self.queue: deque[tuple[float, Step]] = deque()  # with the time of arrival
        self.thread = threading.Thread(target=self._run, name=label, daemon=True)
        self.stopping = self.found = self.failed = False
        self._changed = changed
        self._at_signal_speed = at_signal_speed

    def _run(self) -> None:
        feed, now_s = self.job.feed, 0.0
        events: list[Event] = []
        failure: Exception | None = None
        try:
            for step in paced(feed, 1.0) if self._at_signal_speed else feed.steps():
                now_s = step.t
                self._put(step)
                if self.stopping:
                    break
        except Exception as error:
            failure = error
        try:
            events += feed.finish()
        except Exception as error:
            failure = failure or error
        if failure is not None:
            events.append(Failed(now_s, explain(failure)[1]))
        self._put(Step(now_s, events, last=True))

    def _put(self, step: Step) -> None:
        with self._changed:
            self._changed.wait_for(lambda: len(self.queue) < QUEUED_STEPS or self.stopping)
            self.queue.append((time.monotonic(), replace(step, label=self.label)))
            self._changed.notify_all()


class MergedFeed(Feed):
    """The feeds of several jobs. Each step carries the label of its job."""

    def __init__(self, jobs: Mapping[str, Job], live: Collection[str]) -> None:
        self.name = ", ".join(jobs)
        self._live = bool(live)
        self._changed = threading.Condition()
        self._workers = [
            _Worker(label, job, self._changed, at_signal_speed=self._live and label not in live)
            for label, job in jobs.items()
        ]
        self._running: list[_Worker] = []

    @property
    def live(self) -> bool:
        return self._live

    @property
    def fraction_done(self) -> float | None:
        fractions = [worker.job.feed.fraction_done for worker in self._running or self._workers]
        known = [fraction for fraction in fractions if fraction is not None]
        return min(known) if len(known) == len(fractions) else None

    def steps(self) -> Iterator[Step]:
        for worker in self._workers:
            worker.thread.start()
            self._running.append(worker)
        while self._running:
            with self._changed:
                self._changed.wait_for(self._ready)
                step = self._take()
            yield step
        if failed := [worker.label for worker in self._workers if worker.failed]:
            raise RunFailure(f"{len(failed)} of {len(self._workers)} receivers failed: {', '.join(failed)}")

    def last_steps(self, now_s: float) -> Iterator[Step]:
        self._stop()
        while any(worker.queue for worker in self._running):
            with self._changed:
                step = self._take()
            yield step

    def finish(self) -> Sequence[Event]:
        return [event for step in self.last_steps(0.0) for event in step.events]

    def close(self) -> None:
        self._stop()
        with ExitStack() as cleanup:
            for worker in self._workers:
                if worker.job.feed.live or not worker.thread.is_alive():  # closing a pipe in use would block
                    cleanup.callback(worker.job.feed.close)

    def _ready(self) -> bool:
        return (any if self._live else all)(worker.queue for worker in self._running)

    def _take(self) -> Step:
        waiting = [worker for worker in self._running if worker.queue]
        worker = min(waiting, key=lambda w: w.queue[0][0] if self._live else w.queue[0][1].t)
        _, step = worker.queue.popleft()
        self._changed.notify_all()
        worker.found = worker.found or any(map(worker.job.is_result, step.events))
        if step.last:
            self._running.remove(worker)
            if step.events and isinstance(failure := step.events[-1], Failed):
                worker.failed = True
                say(f"navrx: {worker.label} failed: {failure.reason}")
            elif not worker.found:
                say(f"navrx: {worker.label}: {worker.job.hint}")
        return step

    def _stop(self) -> None:
        with self._changed:
            asked = [worker for worker in self._running if not worker.stopping]
            for worker in asked:
                worker.stopping = True
            self._changed.notify_all()
        deadline = time.monotonic() + STOP_WAIT_S
        for worker in asked:
            worker.thread.join(max(0.0, deadline - time.monotonic()))


class SharedOutput(Output):
    """One job's output, which also hears the other systems: this is how a GPS fix becomes UAT's ownship.

    It is spared what it would mistake for its own: the others' samples and gaps, and the readings of a second
    receiver of its kind. Where the inputs keep their own clocks, it gets everything on its own job's.
    """

    def __init__(self, output: Output, label: str, jobs: Mapping[str, Job], *, own_clocks: bool) -> None:
        self.uses_stdout = output.uses_stdout
        self._output = output
        self._label = label
        system = jobs[label].system
        self._heard = {key for key, job in jobs.items() if job.system != system or system in POOLED_SYSTEMS}
        self._own_clocks = own_clocks
        self._now_s = self._own_s = 0.0
        self._leads_s: dict[str | None, float] = {}  # how far each other clock is ahead of its own
        self._compared: set[str | None] = set()  # since its own last step

    def write(self, step: Step) -> None:
        if step.label == self._label:
            self._own_s = step.t
            self._compared.clear()
        else:
            step = self._adopt(step)
        self._now_s = max(self._now_s, step.t)
        self._output.write(step if step.t == self._now_s else replace(step, t=self._now_s))

    def close(self) -> None:
        self._output.close()

    def _adopt(self, step: Step) -> Step:
        events = [e for e in step.events if step.label in self._heard and not e.type.startswith("source.")]
        if not self._own_clocks or step.label is None:
            return Step(step.t, events, label=step.label)
        if step.label not in self._compared:
            self._compared.add(step.label)
            self._leads_s[step.label] = step.t - self._own_s
        lead_s = self._leads_s[step.label]
        return Step(step.t - lead_s, [replace(e, t=e.t - lead_s) for e in events], label=step.label)
