"""SigMF archives (tar or zip) and URH's .coco (a tar of one cf32 file), read in place: nothing is unpacked."""

import bz2
import contextlib
import gzip
import io
import itertools
import lzma
import math
import posixpath
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from dsp import UnusableInput
from dsp.frontend.convert import SampleFormat
from navrx.sources.files import sigmf
from navrx.sources.files.recording import Capture, Fact, Facts, Recording
from navrx.sources.stream import READ_ERRORS, ByteStream, reason
from navrx.sources.text import whole_text

MAX_MEMBERS = 4096
MAX_HEADER_BYTES = 1 << 20  # tarfile would otherwise load an extended header of any stated size

_OPENERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"\xfd7": lzma.open, b"BZ": bz2.open}


@dataclass(frozen=True)
class Member:
    size: int
    open: Callable[[], Any]


def is_archive(start: bytes, name: str) -> bool:
    return start[257:262] == b"ustar" or start[:4] == b"PK\x03\x04" or name.endswith(".coco")


def split_member(spec: str) -> tuple[str, str | None]:
    """ARCHIVE/NAME picks one of several recordings."""
    with contextlib.suppress(OSError, ValueError):
        for parent in Path(spec).parents:
            if ".sigmf" in parent.name.lower() and parent.is_file():
                return str(parent), Path(spec).relative_to(parent).as_posix()
    return spec, None


def open_archive(path: str, wanted: str | None, format: SampleFormat | None) -> Recording:
    with contextlib.ExitStack() as opened:
        try:
            members = dict(_members(path, opened))
            recording = _recording(path, members, wanted, format)
        except (*READ_ERRORS, EOFError, RuntimeError, ValueError) as error:
            if isinstance(error, UnusableInput):
                raise
            raise UnusableInput(f"cannot read the archive {path}: {reason(error)}") from None
        recording.stream.resources.push(opened.pop_all())
    return recording


def _recording(
    path: str, members: dict[str, Member], wanted: str | None, format: SampleFormat | None
) -> Recording:
    def stream(name: str) -> ByteStream:
        found = next((members[each] for each in members if each.lower() == name.lower()), None)
        if found is None:
            raise UnusableInput(f"the archive {path} has no {name}")
        return ByteStream(found.open(), path, found.size)

    if path.lower().endswith(".coco") and members:
        facts = Facts(format=Fact(SampleFormat.named("cf32"), "the suffix"))
        return Recording("URH archive", stream(next(iter(members))), facts, [Capture(0, None)])
    metas = [name for name in members if name.lower().endswith(sigmf.META) and "/._" not in f"/{name}"]
    stems = [name[: -len(sigmf.META)] for name in metas]
    chosen = [stem for stem in stems if wanted is None or f"/{stem}".endswith(f"/{wanted}")]
    if not chosen:
        raise UnusableInput(
            f"the archive {path} holds no SigMF recording{f' named {wanted}' if wanted else ''}"
        )
    stem = chosen[0]

    def open_data(dataset: str | None) -> ByteStream:
        return stream(posixpath.join(posixpath.dirname(stem), dataset) if dataset else stem + sigmf.DATA)

    text = whole_text(stream(stem + sigmf.META), sigmf.MAX_METADATA_CHARACTERS)
    recording = sigmf.from_metadata(text, path, open_data, format)
    recording.kind = "SigMF archive"
    if len(chosen) > 1:
        first, second = map(posixpath.basename, chosen[:2])
        recording.notes.append(
            f"reading {first}, the first of {len(chosen)} recordings; {path}/{second} is the next"
        )
    return recording


def _members(path: str, opened: contextlib.ExitStack) -> Iterator[tuple[str, Member]]:
    """The ordinary files: a link is never followed."""
    with Path(path).open("rb") as file:
        magic = file.read(2)
    if magic == b"PK":
        archive = opened.enter_context(zipfile.ZipFile(path))
        for entry in archive.infolist()[:MAX_MEMBERS]:
            yield entry.filename, Member(entry.file_size, partial(archive.open, entry))
        return

    def open_tar() -> io.BufferedIOBase:
        return opened.enter_context(_OPENERS.get(magic, open)(path, "rb"))

    def open_member(first: int, size: int) -> _Window:
        return _Window(open_tar(), first, size)

    tar = tarfile.TarFile(fileobj=_Guarded(open_tar()))  # type: ignore[arg-type]
    end = math.inf if magic in _OPENERS else Path(path).stat().st_size
    with contextlib.suppress(tarfile.ReadError, EOFError):  # what comes before a cut can still be read
        for member in itertools.islice(tar, MAX_MEMBERS):
            if member.isfile() and not member.issparse():
                size = int(min(member.size, end - member.offset_data))
                yield member.name, Member(size, partial(open_member, member.offset_data, size))


class _Window:
    """One member of a tar. Unlike tarfile's own reader, it keeps what precedes a cut."""

    def __init__(self, file: io.BufferedIOBase, first: int, size: int) -> None:
        self._file, self._first, self._size = file, first, size
        self.seek(0)

    def seek(self, position: int) -> None:
        self._file.seek(self._first + position)
        self._left = self._size - position

    def readinto1(self, buffer: memoryview) -> int:
        length = self._file.readinto1(buffer[: self._left])
        self._left -= length
        return length

    def close(self) -> None:
        """The archive closes the file."""


class _Guarded:
    """A file that refuses large reads, for listing the archive's headers."""

    def __init__(self, file: io.BufferedIOBase) -> None:
        self._file = file
        self.seek, self.tell = file.seek, file.tell

    def read(self, size: int) -> bytes:
        if not 0 <= size <= MAX_HEADER_BYTES:
            raise tarfile.TarError(f"a header is larger than the limit of {MAX_HEADER_BYTES >> 20} MiB")
        return self._file.read(size)
