"""A station file: TOML with one table for each receiver, whose keys are that receiver's command-line options.

[receiver.gps]
system = "gnss"
source = "rtlsdr:0"
bias-tee = true
"""

import re
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from dsp import Event, UnusableInput
from navrx.errors import RunFailure, UsageError
from navrx.feeds.base import Feed, Step
from navrx.feeds.merge import merge_jobs
from navrx.job import Job
from navrx.sources import is_radio, read_text

VERSION = 1
SYSTEMS = ("gnss", "dme", "ils", "uat")
MAX_CHARACTERS = 1 << 20
MAX_RECEIVERS = 32
STATION_OPTIONS = ("json", "web", "plot", "speed")
REPEATED_OPTIONS = ("nav", "gdl90", "raw-port", "raw-legacy-port", "json-port", "nmea-port")

Opener = Callable[[], Job]


@dataclass(frozen=True)
class Entry:
    """One receiver of the file. The keys of `options` are spelled as on the command line, less the dashes."""

    label: str
    system: str
    source: str
    options: Mapping[str, Any]

    @property
    def is_pipe(self) -> bool:
        return self.source == "-" or Path(self.source).is_fifo()


def read_station(path: Path) -> list[Entry]:
    try:
        document = tomllib.loads(read_text(path, MAX_CHARACTERS))
    except tomllib.TOMLDecodeError as error:
        quoting = "; put a Windows path in 'single quotes'" if re.search("'\\\\'|hex", str(error)) else ""
        raise UnusableInput(f"{path} is not TOML: {error}{quoting}") from None
    except RecursionError:
        raise UnusableInput(f"{path} is nested too deeply") from None
    try:
        return _entries(document)
    except UnusableInput as error:
        raise UnusableInput(f"{path}: {error}") from None


def open_station(entries: Sequence[Entry], parse: Callable[[str, Sequence[str]], Opener]) -> Job:
    """Every entry is checked before any is opened. A radio that cannot be opened counts as one that failed."""
    openers = {entry.label: _named(entry, _parsed, entry, parse) for entry in entries}
    _refuse_shared_files(entries, openers)
    jobs: dict[str, Job] = {}
    with ExitStack() as undo:
        for entry in sorted(entries, key=lambda entry: is_radio(entry.source)):
            job = jobs[entry.label] = _named(entry, _open, entry, openers[entry.label])
            undo.callback(job.feed.close)
            for output in job.outputs:
                undo.callback(output.close)
        absent = [job.feed for job in jobs.values() if isinstance(job.feed, _AbsentRadio)]
        if len(absent) == len(jobs):
            raise UnusableInput(f"no receiver could start: {absent[0].reason}")
        undo.pop_all()
    unhurried = {entry.label for entry in entries if entry.is_pipe or entry.options.get("hold")}
    return merge_jobs({entry.label: jobs[entry.label] for entry in entries}, also_live=unhurried)


class _AbsentRadio(Feed):
    def __init__(self, name: str, reason: str) -> None:
        self.name = name
        self.reason = reason

    def steps(self) -> Iterator[Step]:
        raise RunFailure(self.reason)

    def finish(self) -> Sequence[Event]:
        return ()


def _entries(document: dict[str, Any]) -> list[Entry]:
    document = _normalised(document)
    if (version := document.pop("version", VERSION)) not in (VERSION, str(VERSION)):
        raise UnusableInput(f"this navrx reads station files of version {VERSION}, not {version!r}")
    tables = document.pop("receiver", None)
    for key in document:
        _refuse_station_option(key)
        raise UnusableInput(f"{key!r} is not known; each receiver goes in a table [receiver.NAME]")
    if not tables or not isinstance(tables, dict) or not all(isinstance(t, dict) for t in tables.values()):
        raise UnusableInput("give each receiver a table [receiver.NAME], with its system and source")
    if len(tables) > MAX_RECEIVERS:
        raise UnusableInput(f"a station has at most {MAX_RECEIVERS} receivers")
    entries = [_entry(label, _normalised(table)) for label, table in tables.items()]
    users: dict[str, str] = {}
    for entry in entries:
        device = "rtlsdr:0" if entry.source == "rtlsdr" else entry.source
        if (is_radio(device) or entry.is_pipe) and users.setdefault(device, entry.label) != entry.label:
            raise UnusableInput(f"{users[device]} and {entry.label} cannot both read {entry.source}")
    return entries


def _entry(label: str, table: dict[str, Any]) -> Entry:
    if not label.strip() or not label.isprintable():
        raise UnusableInput(f"{label!r} will not do as the name of a receiver")
    system = str(table.pop("system", label)).strip().lower()
    if system not in SYSTEMS:
        raise UnusableInput(f"receiver {label} needs a system, one of {', '.join(SYSTEMS)}")
    source = table.pop("source", None)
    if not isinstance(source, str) or not source.strip():
        raise UnusableInput(
            f'receiver {label} needs a source, such as "rtlsdr:0" or a file\'s name in quotes'
        )
    for key in table:
        _refuse_station_option(key)
        if not re.fullmatch("[a-z][a-z0-9-]*", key) or key == "help":
            raise UnusableInput(f"receiver {label} has no option {key!r}")
    return Entry(label, system, _word(source), table)


def _normalised(table: dict[str, Any]) -> dict[str, Any]:
    """The table with `Bias_Tee` and `--bias-tee` both read as `bias-tee`."""
    result: dict[str, Any] = {}
    for written, value in table.items():
        key = written.strip().lower().replace("_", "-").lstrip("-")
        if key in result:
            raise UnusableInput(f"{key} is given twice")
        result[key] = value
    return result


def _refuse_station_option(key: str) -> None:
    if key in STATION_OPTIONS:
        raise UnusableInput(f"{key} goes on the command line: navrx station FILE --{key}")


def _named(entry: Entry, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except (UnusableInput, UsageError) as error:
        raise UnusableInput(f"receiver {entry.label}: {error}") from error


def _parsed(entry: Entry, parse: Callable[[str, Sequence[str]], Opener]) -> Opener:
    def attempt(*more: str) -> Opener:
        return parse(entry.system, [*arguments, *more, "--", entry.source])

    arguments = [word for key, value in entry.options.items() for word in _arguments(key, value)]
    for key in [key for key, value in entry.options.items() if value is False]:
        try:
            attempt(f"--no-{key}")
            arguments.append(f"--no-{key}")
        except UsageError:
            attempt(f"--{key}")  # it is off already, but a misspelt switch must not pass
    return attempt()


def _arguments(key: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return [f"--{key}"] if value else []
    items = value if isinstance(value, list) else [value]
    if not items or any(isinstance(item, bool | list | dict) for item in items):
        raise UnusableInput(f"{key} must be text, a number, a time, true, false or a plain list")
    if key not in REPEATED_OPTIONS:  # the parts of one value, as in LAT,LON
        return [f"--{key}={','.join(map(_word, items))}"]
    return [f"--{key}={_word(item)}" for item in items]


def _word(value: Any) -> str:
    if isinstance(value, date):
        return value.isoformat()
    text = str(value).strip()
    return str(Path(text).expanduser()) if text.startswith("~/") else text


def _refuse_shared_files(entries: Sequence[Entry], openers: Mapping[str, Any]) -> None:
    """An option whose value is a `Path` names an output. Inputs are text, since any may be a pipe."""
    users: dict[Path, str] = {}
    for entry in entries:
        paths = {value for value in openers[entry.label].keywords.values() if isinstance(value, Path)}
        for path in paths:
            if str(path) != "-" and (user := users.setdefault(path.resolve(), entry.label)) != entry.label:
                raise UnusableInput(f"{user} and {entry.label} would both write {path}")


def _open(entry: Entry, opener: Opener) -> Job:
    try:
        return opener()
    except (UnusableInput, RunFailure) as error:
        if not is_radio(entry.source):
            raise
        return Job(entry.system, _AbsentRadio(entry.source, str(error)), lambda _: False, hint="")
