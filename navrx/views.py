"""How a run is shown, whichever receiver it is."""

import json
import math
import os
import sys
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from dsp import Event, UnusableInput
from navrx.feeds.base import Step
from navrx.feeds.playback import watching_speed
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.console import say, warn
from navrx.outputs.jsonl import json_line
from navrx.outputs.lines import plain_line
from navrx.outputs.stdout import StdoutLines
from navrx.outputs.summary import Summarised

if TYPE_CHECKING:
    from navrx.web.page import Page

PLAIN_TERMINALS = ("dumb", "unknown")  # they cannot move the cursor


@dataclass(frozen=True)
class Views:
    json: bool = False
    web: tuple[str, int] | None = None  # host and port
    speed: float | None = None  # times signal speed; infinite for as fast as it goes
    plot: Path | None = None

    def outputs(self, job: Job) -> list[Output]:
        """The outputs that go beside the job's own, the page apart."""
        if sum(output.uses_stdout for output in job.outputs) + self.json > 1:
            raise UnusableInput("only one output can have standard output: drop --json or the other")
        outputs: list[Output] = []
        if self.plot is not None:
            from navrx.plots.run import RunFigure

            outputs.append(RunFigure(self.plot, job))
        if not any(output.uses_stdout for output in job.outputs):
            outputs.append(self._standard_output(job))
        return outputs

    def page(self, job: Job) -> "Page | None":
        """The page, already being served, if one was asked for."""
        if self.web is None:
            return None
        from navrx.web.page import Page

        page = Page(job, *self.web)
        say(f"navrx: the page is at {page.url}")
        return page

    def playback_speed(self, job: Job) -> float | None:
        """None where the input is not to be held back."""
        if job.feed.live:
            if self.speed is not None:
                warn("--speed does nothing here: a live input keeps its own pace")
            return None
        speed = self.speed or (math.inf if self.web is None else watching_speed(job))
        return None if math.isinf(speed) else speed

    def _standard_output(self, job: Job) -> Output:
        if (
            not self.json
            and sys.stdout.isatty()
            and os.environ.get("TERM", "").lower() not in PLAIN_TERMINALS
        ):
            from navrx.outputs.panels.live import LivePanel

            return Summarised(panel := LivePanel(job), job, panel.log)
        if job.parts:
            lines: Output = _LabelledLines(job.parts, as_json=self.json)
        else:
            lines = StdoutLines(json_line if self.json else plain_line)
        return lines if self.json else Summarised(lines, job, say)


class _LabelledLines(StdoutLines):
    """The lines of a merged job, each naming its receiver."""

    def __init__(self, labels: Collection[str], *, as_json: bool) -> None:
        super().__init__(self._json if as_json else self._plain)
        self._width = max(map(len, labels))
        self._label = ""

    def write(self, step: Step) -> None:
        self._label = step.label or ""
        super().write(step)

    def _json(self, event: Event) -> str | None:
        line = json_line(event)
        return line and f'{line[:-1]}, "receiver": {json.dumps(self._label)}}}'

    def _plain(self, event: Event) -> str | None:
        line = plain_line(event)
        return line and f"{self._label:{self._width}} {line}"
