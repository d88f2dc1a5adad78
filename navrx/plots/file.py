"""Where a figure may go. This is settled before a run, so that a long one does not end in a refusal."""

import os
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

from dsp import UnusableInput

FORMATS = ("png", "svg", "pdf")
_PICTURE = re.compile(rb"\x89PNG|%PDF-|\s*(<\?xml.*)?<svg", re.DOTALL)


def figure_file(name: str) -> Path:
    """An absolute path that can be written."""
    path = Path(name).absolute()
    if path.suffix.lower().lstrip(".") not in FORMATS:
        raise UnusableInput(f"{name!r} must end in .png, .svg or .pdf")
    try:
        refuse_unless_replaceable(path)
        target = Path(os.path.realpath(path))
        tempfile.NamedTemporaryFile(dir=target.parent, prefix=f".{target.name}.", suffix=".part").close()
    except OSError as error:
        raise UnusableInput(f"cannot write {name}: {error.strerror}") from None
    return path


def refuse_unless_replaceable(path: Path) -> None:
    """Only a picture gives way to a figure, which protects every kind of input under a misleading name."""
    if not path.exists():
        return
    if not path.is_file() or not os.access(path, os.W_OK):
        raise UnusableInput(f"cannot write {path}: it is not a writable file")
    with path.open("rb") as file:
        start = file.read(1024)
    if start and not _PICTURE.match(start):
        raise UnusableInput(f"will not replace {path}, which is not a picture; choose another name")


def refuse_inputs(path: Path | None, names: Iterable[str]) -> None:
    """Any file can be read as raw samples, a picture included."""
    if path is None or not path.exists():
        return
    for name in (*names, "/dev/stdin"):
        if os.path.exists(name) and path.samefile(name):  # noqa: PTH110 - it takes any name without raising
            raise UnusableInput(f"--plot will not replace {path}, which this run reads; choose another name")
