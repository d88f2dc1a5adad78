"""A file or pipe that is checked when a run is set up, and opened only once the run has begun."""

import sys
from pathlib import Path
from typing import BinaryIO

from dsp import UnusableInput


class Destination:
    """`-` is standard output. `taken` are the paths that the same run reads or writes."""

    def __init__(self, path: Path, force: bool, taken: list[Path]) -> None:
        self.is_stdout = str(path) == "-"
        self._path = path
        self._file: BinaryIO | None = None
        if self.is_stdout:
            return
        for other in taken:
            if path.resolve() == other.resolve() or (
                path.exists() and other.exists() and path.samefile(other)
            ):
                raise UnusableInput(f"{path} is already in use by this run; choose another name")
        if path.is_dir() or not path.parent.is_dir():
            raise UnusableInput(f"{path} is not a file in a folder that exists")
        if path.is_file() and not force:
            raise UnusableInput(f"{path} exists; --force replaces it")

    @property
    def is_open(self) -> bool:
        return self._file is not None

    def write(self, data: bytes) -> None:
        if self._file is None:
            self._file = sys.stdout.buffer if self.is_stdout else self._path.open("wb")
        self._file.write(data)
        self._file.flush()

    def rewrite_start(self, data: bytes) -> None:
        """Bring a header up to date, unless it has gone down a pipe."""
        if self._file is not None and not self.is_stdout and self._file.seekable():
            end = self._file.tell()
            self._file.seek(0)
            self._file.write(data)
            self._file.seek(end)

    def close(self) -> None:
        if self._file is not None and not self.is_stdout:
            self._file.close()
