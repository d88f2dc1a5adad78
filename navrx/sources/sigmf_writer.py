"""Writes a SigMF pair that is valid at every moment, so that it opens after a kill or a full disk.

The metadata goes first and is only ever replaced whole; the samples are appended with no buffer between.
"""

import contextlib
import json
import os
import re
from datetime import UTC, datetime, timedelta
from io import FileIO
from pathlib import Path
from typing import Any

from dsp import Block, UnusableInput
from dsp.frontend.convert import SampleFormat
from navrx.errors import RunFailure
from navrx.outputs.atomic import replacing
from navrx.sources.stream import reason

SIGMF_VERSION = "1.2.0"
EXTENSION_VERSION = "1.0.0"  # of the navrx: keys


def pair_paths(path: str | Path) -> tuple[Path, Path]:
    """The metadata and the data file of a pair that is named by either, or by their stem."""
    stem = re.sub(r"\.sigmf(-meta|-data)?$", "", str(path), flags=re.IGNORECASE)
    return Path(f"{stem}.sigmf-meta"), Path(f"{stem}.sigmf-data")


class SigmfWriter:
    """Nothing on disk is touched before the first samples. A gap or a new `center_hz` starts a capture."""

    def __init__(
        self,
        path: str | Path,
        rate_hz: float,
        center_hz: float | None,
        format: str = "cs16",
        *,
        start_time: datetime | None = None,
        description: str = "",
        extra: dict[str, Any] | None = None,
        overwrite: bool = False,
    ) -> None:
        self.meta_path, self.data_path = pair_paths(path)
        self.center_hz, self.start_time = center_hz, start_time
        self.samples = 0
        self._rate_hz, self._overwrite = rate_hz, overwrite
        self._format = SampleFormat.named(format)
        self._check_target(path)
        self._global = {
            "core:datatype": _datatype(self._format),
            "core:sample_rate": rate_hz,
            "core:version": SIGMF_VERSION,
            "core:recorder": "navrx",
            "core:extensions": [{"name": "navrx", "version": EXTENSION_VERSION, "optional": True}],
            **({"core:description": description} if description else {}),
            **{f"navrx:{key.removeprefix('navrx:')}": value for key, value in (extra or {}).items()},
        }
        self._captures: list[dict[str, Any]] = []
        self._file: FileIO | None = None
        self._end = 0
        self._gap = False
        self._timed = True  # until a gap of unknown length, the index gives the time

    def write(self, block: Block) -> None:
        self._gap |= block.gap
        if not len(block):
            return
        if not self._format.is_complex and block.samples.dtype.kind == "c":
            raise UnusableInput(f"{self._format.name} holds real samples, and these are complex")
        data = self._format.encode(block.samples).view("u1").data
        try:
            if self._file is None:
                self._file = self._create()
            retuned = not self._captures or self.center_hz != self._captures[-1].get("core:frequency")
            if retuned or self._gap or block.start != self._end:
                self._begin_capture(block.start)
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            self._salvage()
            kept = f"; the first {self.samples / self._rate_hz:.3g} s are kept" if self.samples else ""
            raise RunFailure(f"cannot write {self.data_path}: {reason(error)}{kept}") from None
        self.samples += len(block)
        self._end, self._gap = block.end, False

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _check_target(self, path: str | Path) -> None:
        folder = self.meta_path.parent
        try:
            if str(path) == "-" or Path(path).is_dir():
                raise UnusableInput(f"cannot record to {path}: give a name for the two SigMF files")
            if not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
                raise UnusableInput(f"cannot write in {folder}: it is missing or not writable")
            for each in (self.meta_path, self.data_path):
                if each.is_dir():
                    raise UnusableInput(f"cannot write {each}: it is a folder")
                if (each.exists() or each.is_symlink()) and not self._overwrite:
                    raise UnusableInput(f"{each} exists; choose another name, or give --force to replace it")
        except OSError as error:
            raise UnusableInput(f"cannot write {path}: {reason(error)}") from None

    def _create(self) -> FileIO:
        if self._overwrite:  # old metadata must never describe new samples
            self.meta_path.unlink(missing_ok=True)
            self.data_path.unlink(missing_ok=True)
        return FileIO(self.data_path, "x")

    def _begin_capture(self, index: int) -> None:
        capture: dict[str, Any] = {"core:sample_start": self.samples, "core:global_index": index}
        if self.center_hz is not None:
            capture["core:frequency"] = self.center_hz
        if self._captures and self._gap and index == self._end:
            capture["navrx:gap"] = True
            self._timed = False
        if self.start_time is not None and self._timed:
            time = self.start_time + timedelta(seconds=index / self._rate_hz)
            time = time.astimezone(UTC) if time.tzinfo else time
            capture["core:datetime"] = f"{time:%Y-%m-%dT%H:%M:%S.%f}Z"
        self._captures.append(capture)
        document = {"global": self._global, "captures": self._captures, "annotations": []}
        with replacing(self.meta_path, durable=False) as file:
            file.write(json.dumps(document, indent=1).encode() + b"\n")

    def _salvage(self) -> None:
        """After a failed write, end the data on a whole sample; leave no pair without any."""
        if self._file is None:
            return
        with contextlib.suppress(OSError):
            self.samples = self._file.tell() // self._format.sample_bytes
            self._file.truncate(self.samples * self._format.sample_bytes)
            if not self.samples:
                self.data_path.unlink()
                self.meta_path.unlink(missing_ok=True)


def _datatype(format: SampleFormat) -> str:
    if format.bits == 24:
        raise UnusableInput("SigMF has no 24-bit datatype")
    order = "" if format.bits == 8 else "_be" if format.big_endian else "_le"
    return f"{'c' if format.is_complex else 'r'}{format.kind.replace('s', 'i')}{format.bits}{order}"
