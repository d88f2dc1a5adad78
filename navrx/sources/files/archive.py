"""SigMF archives (tar or zip) and URH's .coco (a tar of one cf32 file), read in place: nothing is unpacked."""

import bz2
import contextlib
import gzip
import itertools
import lzma
import posixpath
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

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
    file = opened.enter_context(Path(path).open("rb"))  # noqa: SIM115 - the stack owns it
    magic = file.peek(4)[:4]
    if magic == b"PK\x03\x04":
        archive = opened.enter_context(zipfile.ZipFile(file))
        for entry in archive.infolist()[:MAX_MEMBERS]:
            yield entry.filename, Member(entry.file_size, partial(archive.open, entry))
        return
    plain = opened.enter_context(_OPENERS[magic[:2]](file)) if magic[:2] in _OPENERS else file
    guarded = _Guarded(plain)
    tar = tarfile.TarFile(fileobj=guarded)  # type: ignore[arg-type]
    with contextlib.suppress(
        tarfile.ReadError, EOFError
    ):  # a cut archive still gives what comes before the cut
        for member in itertools.islice(tar, MAX_MEMBERS):
            if member.isfile():
                yield member.name, Member(member.size, partial(tar.extractfile, member))
    guarded.limited = False


class _Guarded:
    """A file that refuses large reads while the archive's headers are being listed."""

    def __init__(self, file: IO[bytes]) -> None:
        self.limited = True
        self._file = file
        self.seek, self.tell, self.seekable = file.seek, file.tell, file.seekable

    def read(self, size: int) -> bytes:
        if self.limited and not 0 <= size <= MAX_HEADER_BYTES:
            raise tarfile.TarError(f"a header is larger than the limit of {MAX_HEADER_BYTES >> 20} MiB")
        return self._file.read(size)
