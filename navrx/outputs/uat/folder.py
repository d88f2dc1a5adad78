"""A folder whose files another program reads while they are being replaced."""

import json
import os
from pathlib import Path
from typing import Any

from dsp import UnusableInput
from navrx.errors import RunFailure
from navrx.outputs.atomic import replacing


class Folder:
    """It is checked at once, but made only when there is something to put in it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        existing = next(
            place for place in (path.absolute(), *path.absolute().parents) if os.path.lexists(place)
        )
        if not existing.is_dir():
            raise UnusableInput(f"cannot write into {path}: {existing} is not a folder")
        if not os.access(existing, os.W_OK | os.X_OK):
            raise UnusableInput(f"cannot write into {path}: permission denied")

    def put(self, name: str, content: bytes | None) -> None:
        """None removes the file."""
        try:
            if content is None:
                (self.path / name).unlink(missing_ok=True)
                return
            self.path.mkdir(parents=True, exist_ok=True)
            with replacing(self.path / name, durable=False) as file:
                file.write(content)
        except OSError as error:
            raise RunFailure(f"cannot write {self.path / name}: {error.strerror}") from error


def json_bytes(document: Any) -> bytes:
    return f"{json.dumps(document, separators=(',', ':'), allow_nan=False)}\n".encode()
