"""`navrx simulate SYSTEM OUT`. Each system's module gives only `simulation`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from importlib import import_module
from pathlib import Path
from typing import Annotated, Literal

import typer

from dsp import UnusableInput
from navrx.cli.parsing import choose, deferred, expand, invoke
from navrx.outputs.console import say
from navrx.outputs.jsonl import plain
from navrx.outputs.progress import Progress
from navrx.simulation import Simulation
from navrx.sources.sigmf_writer import SigmfWriter

SYSTEMS = {
    "gnss": "A GPS L1 C/A sky.",
    "dme": "A DME beacon's replies, and the interrogations.",
    "ils": "A glide slope, a localizer or a marker.",
    "uat": "UAT aircraft and a ground station.",
}
SIGMF_SUFFIXES = (".sigmf-meta", ".sigmf-data")


def dispatch(arguments: Sequence[str]) -> int | None:
    system = choose(
        "navrx simulate", "Write a simulated SigMF recording, with its truth.", SYSTEMS, arguments
    )
    if system is None:
        return 0
    simulation = import_module(f"{__name__}.{system}").simulation

    def command(
        out: Annotated[Path, typer.Argument(metavar="OUT", help="Writes OUT.sigmf-data and OUT.sigmf-meta.")],
        make: Callable[[], Simulation],
        format: Annotated[
            Literal["cu8", "cs8", "cs16", "cf32"], typer.Option(help="Sample format.")
        ] = "cs16",
        force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
    ) -> None:
        stem = out.with_suffix("") if out.suffix.lower() in (*SIGMF_SUFFIXES, ".sigmf") else out
        _write(make(), stem, format, force)

    command.__doc__ = simulation.__doc__
    return invoke(f"navrx simulate {system}", expand(command, make=deferred(simulation)), arguments[1:])


def _write(simulation: Simulation, stem: Path, format: str, force: bool) -> None:
    parts = dict(_parts(simulation, str(stem)))
    for name, part in parts.items():
        for suffix in ("",) if isinstance(part, str) else SIGMF_SUFFIXES:
            if not force and Path(name + suffix).exists():
                raise UnusableInput(f"{name}{suffix} exists; --force replaces it")
    for name, part in parts.items():
        if isinstance(part, str):
            Path(name).write_text(part, encoding="utf-8")
        else:
            name += SIGMF_SUFFIXES[0]
            _write_samples(part, Path(name), format)
        say(f"wrote {name}")


def _parts(simulation: Simulation, stem: str) -> Iterator[tuple[str, Simulation | str]]:
    yield stem, simulation
    for ending, companion in simulation.companions.items():
        yield stem + ending, companion


def _write_samples(simulation: Simulation, path: Path, format: str) -> None:
    writer = SigmfWriter(
        path,
        simulation.rate_hz,
        simulation.center_hz,
        format,
        start_time=simulation.start_time,
        description=simulation.description,
        extra={"truth": plain(simulation.truth)},
        overwrite=True,
    )
    with closing(writer), closing(Progress(path.name)) as progress:
        for block in simulation.blocks:
            writer.write(block)
            progress.update(block.end / simulation.rate_hz / simulation.seconds)
