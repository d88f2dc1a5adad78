"""Files that a reader, or a later run, finds either whole or as they were."""

import os
import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[IO[bytes]]:
    """A hidden file that takes the place of `path` if the block ends well. A `durable` one survives a power cut."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
    try:
        with partial.open("xb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def remove_leftovers(paths: Sequence[Path]) -> None:
    """Delete what a killed process left on its way to any of these paths."""
    wanted = set(paths)
    for folder in {path.parent for path in paths}:
        for partial in folder.glob(".*.part"):
            match = re.fullmatch(r"\.(.+)\.[0-9a-f]{8}\.part", partial.name)
            if match and folder / match[1] in wanted:
                partial.unlink(missing_ok=True)
