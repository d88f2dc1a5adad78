"""From folders, patterns and files to a list of recordings."""

import glob
import os
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from dsp import UnusableInput

# A file with the first suffix only serves a neighbour with one of the others.
SIDECARS = {".sigmf-data": (".sigmf-meta",), ".txt": (".c16", ".c8")}


def find_recordings(inputs: Sequence[str], results: Path) -> dict[Path, Path]:
    """Each recording's absolute path, and its path below the folder that all the inputs share."""
    roots, files = [], set()
    for text in inputs:
        root, found = _expand(text)
        if not found:
            raise UnusableInput(f"there is no recording in {text}")
        roots.append(_absolute(root))
        files |= {_absolute(file) for file in found}
    shared = Path(os.path.commonpath(roots))
    names = {str(file).lower() for file in files}
    recordings = {
        file: file.relative_to(shared)
        for file in sorted(files)
        if not _is_sidecar(file, names) and not _is_result(file, _absolute(results), shared)
    }
    if not recordings:
        raise UnusableInput(f"there is no recording in {' '.join(inputs)}")
    return recordings


def _expand(text: str) -> tuple[Path, list[Path]]:
    path = Path(text).expanduser()
    if path.is_dir():
        return path, _below(path)
    if path.is_file():
        return path.parent, [path]
    root = Path(*takewhile(lambda part: glob.escape(part) == part, path.parts[:-1]))
    matches = map(Path, glob.glob(str(path), recursive=True))  # noqa: PTH207 - the pattern may be absolute
    return root, [file for match in matches for file in (_below(match) if match.is_dir() else [match])]


def _below(folder: Path) -> list[Path]:
    return [
        path
        for path in folder.rglob("*")
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
        and (path.is_file() or not path.exists())  # a broken link is reported; a pipe would never end
    ]


def _absolute(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))  # links are not followed: their names may hold the rate


def _is_sidecar(file: Path, names: set[str]) -> bool:
    stem, suffix = os.path.splitext(str(file).lower().removesuffix(".gz").removesuffix(".xz"))  # noqa: PTH122
    return any(stem + other in names for other in SIDECARS.get(suffix, ()))


def _is_result(file: Path, results: Path, shared: Path) -> bool:
    if not file.is_relative_to(results):
        return False
    return not shared.is_relative_to(results) or file.suffix == ".jsonl" or file.name == "summary.csv"
