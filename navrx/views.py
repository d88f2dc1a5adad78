"""How a run is shown, whichever receiver it is."""

from dataclasses import dataclass

from dsp import UnusableInput
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.jsonl import json_line
from navrx.outputs.lines import plain_line
from navrx.outputs.stdout import StdoutLines


@dataclass(frozen=True)
class Views:
    json: bool = False

    def outputs(self, job: Job) -> list[Output]:
        """The outputs that go beside the job's own."""
        if sum(output.uses_stdout for output in job.outputs) + self.json > 1:
            raise UnusableInput("only one output can have standard output: drop --json or the other")
        if any(output.uses_stdout for output in job.outputs):
            return []
        return [StdoutLines(json_line if self.json else plain_line)]
