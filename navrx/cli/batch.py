"""`navrx batch SYSTEM RECORDINGS`."""

import inspect
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from navrx.batch.cluster import run_tasks
from navrx.batch.finding import find_recordings
from navrx.batch.task import Outcome, Task, earlier_outcome, names_file
from navrx.cli import RECEIVERS
from navrx.cli.parsing import choose, described, expand, invoke
from navrx.cli.receiver import job_function
from navrx.cli.view_options import JsonOption
from navrx.outputs.atomic import remove_leftovers, replacing
from navrx.outputs.console import say
from navrx.outputs.progress import Progress
from navrx.outputs.table import csv_table, print_json, text_table
from navrx.process import core_count

# Options that write somewhere, which all the recordings would fight over, and options of radios.
LEFT_OUT = {
    *("record", "force", "gain_db", "bias_tee", "reconnect"),
    *("nmea", "nmea_ports", "rinex", "rinex_nav", "gpx", "arinc"),
    *("csv", "audio"),
    *("raw_stdout", "json_stdout", "raw_ports", "legacy_ports", "json_ports"),
    *("apps", "json_dir", "weather_dir", "hold"),
}
HEADER = ("recording", "status", "seconds", "signal", "events", "message")

Options = tuple[dict[str, Any], tuple[str, ...]]


def dispatch(arguments: Sequence[str]) -> int | None:
    system = choose("navrx batch", "Run a receiver over many recordings, on Dask.", RECEIVERS, arguments)
    if system is None:
        return 0

    def command(
        recordings: Annotated[
            list[str], typer.Argument(metavar="RECORDINGS", help="Folders, patterns or files.")
        ],
        options: Options,
        out: Annotated[Path, typer.Option(metavar="DIR", help="Where the results go.")] = Path(
            "navrx-results"
        ),
        scheduler: Annotated[
            str | None,
            typer.Option(metavar="ADDRESS", help="A Dask scheduler whose workers see the same files."),
        ] = None,
        workers: Annotated[
            int | None, typer.Option(min=1, max=1024, help="Local ones; else one a core.")
        ] = None,
        json: JsonOption = False,
    ) -> int:
        """Write one JSON Lines result a recording, and a summary. A second run does only what is missing."""
        names = find_recordings(recordings, out)
        out.mkdir(parents=True, exist_ok=True)
        tasks = [
            Task(system, path, out.absolute() / f"{name}.jsonl", *options) for path, name in names.items()
        ]
        outcomes = _run(tasks, scheduler, workers or core_count())
        _summarise(outcomes, names, out, json)
        return int(any(outcome.status == "failed" for outcome in outcomes))

    return invoke(f"navrx batch {system}", expand(command, options=_receiver_options(system)), arguments[1:])


def _receiver_options(system: str) -> Callable[..., Options]:
    parameters = dict(inspect.signature(job_function(system)).parameters)
    del parameters["source"]
    defaults = {name: parameter.default for name, parameter in parameters.items()}

    def options(**values: Any) -> Options:
        chosen = tuple(name for name, value in values.items() if value != defaults[name])
        for name in chosen:
            if names_file(values[name]):  # a worker may start in another folder
                values[name] = type(values[name])(Path(values[name]).absolute())
        return defaults | values, chosen

    return described(options, [each for name, each in parameters.items() if name not in LEFT_OUT])


def _run(tasks: Sequence[Task], scheduler: str | None, workers: int) -> list[Outcome]:
    outcomes = {outcome.recording: outcome for task in tasks if (outcome := earlier_outcome(task))}
    missing = [task for task in tasks if str(task.recording) not in outcomes]
    with closing(Progress(f"of {len(missing)} recordings")) as progress:
        for done, outcome in enumerate(run_tasks(missing, scheduler, workers), 1):
            outcomes[outcome.recording] = outcome
            if outcome.status == "failed":
                say(f"navrx: {Path(outcome.recording).name} failed: {outcome.message}")
            progress.update(done / len(missing), str(done))
    remove_leftovers([path for task in tasks for path in (task.result, task.receipt)])
    return [outcomes[str(task.recording)] for task in tasks]


def _summarise(outcomes: Sequence[Outcome], names: dict[Path, Path], out: Path, json: bool) -> None:
    rows = [
        (
            str(names[Path(outcome.recording)]),
            outcome.status,
            outcome.seconds,
            {True: "yes", False: "none", None: None}[outcome.found],
            ", ".join(f"{count} {kind}" for kind, count in outcome.events.items()),
            outcome.message,
        )
        for outcome in outcomes
    ]
    with replacing(out / "summary.csv") as file:
        file.write(csv_table(HEADER, rows).encode(errors="backslashreplace"))
    if json:
        print_json(outcomes)
    else:
        print(text_table(HEADER, rows))
    counts = Counter(outcome.status for outcome in outcomes)
    say(
        f"{counts['done']} done, {counts['kept']} kept from before, {counts['failed']} failed; results in {out}"
    )
