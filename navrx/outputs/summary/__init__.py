"""The few lines that end a run. The module named for a system counts its events, in `Tally`."""

import math
from collections.abc import Callable, Iterator
from importlib import import_module

from navrx.feeds.base import Failed, Gap, Step
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.console import printable


class Summarised(Output):
    """A view, followed by the summary. There is none if the run is refused, or if the view's reader has gone."""

    uses_stdout = True

    def __init__(self, view: Output, job: Job, show: Callable[[str], None]) -> None:
        self._view = view
        self._show = show
        self._receivers = {label: _Receiver(part) for label, part in job.parts.items()}
        self._only = None if job.parts else _Receiver(job)
        self._ended = False

    def write(self, step: Step) -> None:
        self._ended = False
        self._view.write(step)
        if receiver := self._only or self._receivers.get(step.label or ""):
            receiver.update(step)
        self._ended = step.last or self._only is None

    def close(self) -> None:
        self._view.close()
        if self._ended:
            for line in self._lines():
                self._show(printable(line))

    def _lines(self) -> Iterator[str]:
        if self._only is not None:
            yield from self._only.lines("")
        for label, receiver in self._receivers.items():
            yield from receiver.lines(f"{label}, ")


class _Receiver:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._tally = import_module(f"{__name__}.{job.system}").Tally()
        self._t = 0.0
        self._gaps = 0
        self._failed = False

    def update(self, step: Step) -> None:
        self._t = max(self._t, step.t)
        for event in step.events:
            self._gaps += isinstance(event, Gap)
            self._failed |= isinstance(event, Failed)
            self._tally.add(event)

    def lines(self, prefix: str) -> Iterator[str]:
        facts = [
            duration(self._t) if self._t else "",
            counted(self._gaps, "gap") if self._gaps else "",
            "failed" * self._failed,
            "simulated" * self._job.simulated,
        ]
        details = ", ".join(filter(None, facts))
        yield f"Summary of {prefix}{self._job.feed.name}" + f" ({details})" * bool(details)
        yield from (f"  {line}" for line in list(self._tally.lines()) or ["nothing was received"])


class Spread:
    """The least, the mean and the greatest of some values. False while there are none."""

    def __init__(self) -> None:
        self.count = 0
        self.low, self.high, self._sum = math.inf, -math.inf, 0.0

    def __bool__(self) -> bool:
        return self.count > 0

    def add(self, value: float | None) -> None:
        if value is not None and math.isfinite(value):
            self.count += 1
            self.low, self.high, self._sum = min(self.low, value), max(self.high, value), self._sum + value

    @property
    def mean(self) -> float:
        return self._sum / self.count

    def span(self, spec: str) -> str:
        return " to ".join(dict.fromkeys(format(value, spec) for value in (self.low, self.high)))


def counted(count: int, noun: str, plural: str = "s") -> str:
    return f"{count} {noun}{plural * (count != 1)}"


def duration(seconds: float) -> str:
    if seconds < 600:
        return f"{seconds:.{3 if seconds < 1 else 1}f} s"
    minutes, rest_s = divmod(round(seconds), 60)
    return f"{minutes} min {rest_s:02} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60:02} min"
