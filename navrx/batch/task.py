"""One recording of a batch: run it, and leave its result whole or not at all.

A result is the JSON Lines of a single run. Its receipt, in `.receipts/` beside it, says what it was made from
and is written last. A result stands only while both are there and match the recording and the options.
"""

import glob
import json
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, ClassVar, Literal

from navrx.cli.receiver import job_function
from navrx.errors import explain
from navrx.feeds.base import Step
from navrx.outputs import console
from navrx.outputs.atomic import replacing
from navrx.outputs.base import Output
from navrx.outputs.jsonl import json_line, plain
from navrx.runner import run_quietly

RECEIPT_VERSION = 1
WARNINGS_KEPT = 3


@dataclass(frozen=True)
class Task:
    """`options` are the keyword arguments of the receiver's command; `chosen` names those that the user gave."""

    system: str
    recording: Path
    result: Path
    options: Mapping[str, Any]
    chosen: tuple[str, ...]

    @property
    def receipt(self) -> Path:
        return self.result.parent / ".receipts" / f"{self.result.stem}.json"

    def identity(self) -> dict[str, Any]:
        """What must be unchanged for an earlier result to stand."""
        stem = glob.escape(self.recording.stem)
        files = sorted(
            {self.recording, *self._companions(f"{stem}.sigmf-*"), *self._companions(f"{stem}.[tT][xX][tT]")}
        )
        options = {name: self.options[name] for name in self.chosen}
        files += [Path(value) for value in options.values() if names_file(value)]
        stamps = [[file.name, file.stat().st_size, file.stat().st_mtime_ns] for file in files]
        return {"system": self.system, "options": plain(options), "files": stamps}

    def _companions(self, pattern: str) -> list[Path]:
        return list(self.recording.parent.glob(pattern))


@dataclass(frozen=True)
class Outcome:
    """One row of the summary. A result that is `kept` comes from an earlier run."""

    type: ClassVar[str] = "batch.result"
    recording: str
    status: Literal["done", "kept", "failed"]
    result: str | None = None
    seconds: float | None = None
    found: bool | None = None
    events: dict[str, int] = field(default_factory=dict)
    message: str = ""


def names_file(value: object) -> bool:
    with suppress(OSError, ValueError):
        return isinstance(value, str | Path) and Path(value).is_file()
    return False


def earlier_outcome(task: Task) -> Outcome | None:
    """The outcome of an earlier run, if its result still stands."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        receipt = json.loads(task.receipt.read_text(encoding="utf-8"))
        if receipt["made_from"] == task.identity() and receipt["bytes"] == task.result.stat().st_size:
            return Outcome(str(task.recording), "kept", str(task.result), **receipt["summary"])
    return None


def run_task(task: Task) -> Outcome:
    """What a worker runs. A bad recording is an outcome like any other."""
    try:
        return _run(task)
    except Exception as error:
        return Outcome(str(task.recording), "failed", message=explain(error)[1])


def _run(task: Task) -> Outcome:
    made_from = task.identity()
    task.receipt.parent.mkdir(parents=True, exist_ok=True)
    with replacing(task.result) as file, console.collected() as warnings:
        writer = _ResultWriter(file)
        found = run_quietly(job_function(task.system)(source=str(task.recording), **task.options), writer)
        task.receipt.unlink(missing_ok=True)
    summary: dict[str, Any] = {
        "seconds": writer.seconds,
        "found": found,
        "events": dict(sorted(writer.counts.items())),
        "message": "; ".join(line.removeprefix("navrx: ") for line in warnings[:WARNINGS_KEPT]),
    }
    receipt = {"version": RECEIPT_VERSION, "made_from": made_from, "summary": summary}
    with replacing(task.receipt) as file:
        file.write(json.dumps({**receipt, "bytes": task.result.stat().st_size}).encode())
    return Outcome(str(task.recording), "done", str(task.result), **summary)


class _ResultWriter(Output):
    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.counts: Counter[str] = Counter()
        self.seconds = 0.0

    def write(self, step: Step) -> None:
        self.seconds = max(self.seconds, step.t)
        for event in step.events:
            if (line := json_line(event)) is not None:
                self._file.write(line.encode() + b"\n")
                self.counts[event.type] += 1
