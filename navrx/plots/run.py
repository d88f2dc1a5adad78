"""The figure of a run: a section for each receiver, drawn when the run ends."""

from importlib import import_module
from pathlib import Path

from matplotlib.figure import FigureBase

from navrx.feeds.base import Failed, Step
from navrx.feeds.merge import SharedOutput
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.plots.canvas import heading, sheet
from navrx.plots.file import refuse_inputs
from navrx.plots.receivers import Section
from navrx.plots.spectrum import Waterfall

STACKED_ROWS = 5  # a taller figure gets a second column


class RunFigure(Output):
    """A run that is refused leaves the file as it was."""

    def __init__(self, path: Path, job: Job) -> None:
        refuse_inputs(path, [part.feed.name for part in (job, *job.parts.values())])
        self._path = path
        self._merged = bool(job.parts)
        self._receivers = [_Receiver(label, part, job) for label, part in job.parts.items()] or [
            _Receiver(None, job, job)
        ]
        self._ran = False

    def write(self, step: Step) -> None:
        self._ran = step.last or self._merged
        for receiver in self._receivers:
            receiver.update(step)

    def close(self) -> None:
        if not self._ran:
            return
        tall = len(self._receivers) > 1 and _rows(self._receivers) > STACKED_ROWS
        columns: list[list[_Receiver]] = [[], []] if tall else [[]]
        for receiver in self._receivers:
            min(columns, key=_rows).append(receiver)
        with sheet(self._path, max(map(_rows, columns)), len(columns)) as figure:
            for column, area in zip(
                columns, figure.subfigures(1, len(columns), squeeze=False).flat, strict=True
            ):
                grid = area.add_gridspec(len(column), 1, height_ratios=[each.rows for each in column])
                for row, receiver in enumerate(column):
                    receiver.draw(area.add_subfigure(grid[row]))


class _Receiver:
    """One that finds nothing also shows its input's spectrum, which is the first thing to check."""

    def __init__(self, label: str | None, job: Job, whole: Job) -> None:
        self._label, self._job = label, job
        self._section: Section = import_module(f"navrx.plots.receivers.{job.system}").Record()
        self._shared: Output | None = None
        if label is not None and job.system == "uat":  # its map has the GPS receiver's track
            self._shared = SharedOutput(self._section, label, whole.parts, own_clocks=whole.feed.live)
        source = job.feed.source
        self._waterfall = None if source is None else Waterfall(source.rate_hz, source.center_hz)
        self._found = False
        self._failure: str | None = None
        self._end_s = 0.0

    @property
    def rows(self) -> float:
        return self._section.rows + (self._waterfall is not None)

    def update(self, step: Step) -> None:
        if self._shared is not None:
            self._shared.write(step)
        if step.label != self._label:
            return
        if self._shared is None:
            self._section.write(step)
        self._end_s = max(self._end_s, step.t)
        self._failure = next((x.reason for x in step.events if isinstance(x, Failed)), self._failure)
        if not self._found and any(map(self._job.is_result, step.events)):
            self._found, self._waterfall = True, None
        if self._waterfall is not None and step.block is not None:
            self._waterfall.add(step.block)

    def draw(self, figure: FigureBase) -> None:
        title = f"{self._section.title}: {Path(self._job.feed.name).name or self._job.feed.name}"
        title = f"{self._label}. {title}" if self._label and not self._job.simulated else title
        remark = (
            f"Failed: {self._failure}"
            if self._failure
            else ""
            if self._found
            else f"Result: {self._job.hint}"
        )
        heading(figure, title + " (simulated)" * (self._job.simulated and "simulated" not in title), remark)
        if self._waterfall is not None:
            figure, below = figure.subfigures(2, 1, height_ratios=[self._section.rows, 1], squeeze=False).flat
            self._waterfall.draw(below, beside=True)
        self._section.draw(figure, self._end_s)


def _rows(receivers: list[_Receiver]) -> float:
    return sum(receiver.rows for receiver in receivers)
