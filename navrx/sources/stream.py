"""Bytes from a file, a pipe or standard input, with gzip and xz undone and the start open to a look."""

import contextlib
import gzip
import io
import lzma
import os
import select
import stat
import sys
import zipfile
import zlib
from pathlib import Path
from tarfile import TarError
from typing import IO, Any, cast

from dsp import UnusableInput
from navrx.outputs.console import warn

STANDARD_INPUT = "standard input"
PIECE_BYTES = 1 << 16
PIPE_BYTES = 1 << 20  # the most that Linux grants unasked; it rides out a receiver's short pauses
READ_ERRORS = (OSError, zlib.error, lzma.LZMAError, TarError, zipfile.BadZipFile)

_COMPRESSIONS = {"gzip": (b"\x1f\x8b\x08", gzip.open), "xz": (b"\xfd7zXZ\x00", lzma.open)}
_kept_pipes: dict[str, "ByteStream"] = {}


class ByteStream:
    """Reads forward. `size` is known, and `seek` works, only for a plain file."""

    def __init__(
        self, file: IO[bytes], name: str, size: int | None, below: "ByteStream | None" = None
    ) -> None:
        self.name = name
        self.size = size
        self.position = 0
        self.compression: str | None = None
        self.is_pipe: bool = size is None if below is None else below.is_pipe
        self.resources = contextlib.ExitStack()  # whatever else closes with it
        self._file: Any = file
        self._read_once = getattr(file, "readinto1", None) or cast(Any, file).readinto
        self._below = below
        self._ahead = b""
        self._ended = False

    def peek(self, count: int, at_least: int | None = None) -> bytes:
        """The next `count` bytes, left in place. Fewer come only at the end, or once `at_least` are there."""
        while len(self._ahead) < (count if at_least is None else at_least):
            piece = bytearray(count - len(self._ahead))
            if not (length := self._fetch(memoryview(piece))):
                break
            self._ahead += piece[:length]
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        """What is at hand, up to `count` bytes; nothing only at the end."""
        data = self.peek(count, at_least=1)
        self._ahead = self._ahead[len(data) :]
        self.position += len(data)
        return data

    def read_exactly(self, count: int) -> bytes:
        """`count` bytes, or all that are left."""
        self.peek(count)
        return self.read(count)

    def fill(self, buffer: memoryview) -> int:
        """Read until `buffer` is full or the stream ends. Returns the number of bytes."""
        filled = min(len(self._ahead), len(buffer))
        buffer[:filled], self._ahead = self._ahead[:filled], self._ahead[filled:]
        while filled < len(buffer) and (length := self._fetch(buffer[filled:])):
            filled += length
        self.position += filled
        return filled

    def skip(self, count: int) -> None:
        if self.size is not None:
            return self.seek(self.position + count)
        while count > 0 and (data := self.read(min(count, PIECE_BYTES))):
            count -= len(data)

    def seek(self, position: int) -> None:
        assert self.size is not None
        position = min(position, self.size)
        if position != self.position:
            try:
                self._file.seek(position)
            except (*READ_ERRORS, EOFError) as error:
                raise self._unreadable(error) from None
            self.position, self._ahead, self._ended = position, b"", False

    @property
    def fraction_done(self) -> float | None:
        if self.size:
            return self.position / self.size
        return None if self._below is None else self._below.fraction_done

    def close(self) -> None:
        if self.name != STANDARD_INPUT or self._below is not None:
            self._file.close()
        if self._below is not None:
            self._below.close()
        self.resources.close()

    def _fetch(self, buffer: memoryview) -> int:
        if self._ended:
            return 0
        try:
            while (length := self._read_once(buffer)) is None:  # a pipe that its writer left non-blocking
                select.select([self._file], [], [])
        except EOFError:
            warn(f"{self.name} is cut short; reading what there is")
            length = 0
        except READ_ERRORS as error:
            raise self._unreadable(error) from None
        self._ended = not length
        return length

    def _unreadable(self, error: Exception) -> UnusableInput:
        return UnusableInput(f"cannot read {self.name}: {reason(error)}")


def reason(error: Exception) -> str:
    """What the system or a library said, without its error number."""
    return getattr(error, "strerror", None) or str(error).partition("\n")[0] or type(error).__name__


def open_stream(spec: str | Path) -> ByteStream:
    """A path, or - for standard input."""
    if kept := _kept_pipes.pop(str(spec), None):
        return kept
    stream = _open_plain(str(spec))
    try:
        return decompressed(stream)
    except BaseException:
        stream.close()
        raise


def put_back(spec: str | Path, stream: ByteStream) -> None:
    """Be done with a stream that was only peeked at. A pipe cannot be opened twice, so it is kept."""
    if stream.is_pipe:
        _kept_pipes[str(spec)] = stream
    else:
        stream.close()


def decompressed(stream: ByteStream) -> ByteStream:
    start = stream.peek(6)
    for compression, (magic, opener) in _COMPRESSIONS.items():
        if start.startswith(magic):
            stream = ByteStream(opener(stream), stream.name, None, stream)  # type: ignore[operator]
            stream.compression = compression
            break
    return stream


def _open_plain(spec: str) -> ByteStream:
    """Unbuffered: a buffer would hold back a live log's last lines, and its lock can outlast a reading thread."""
    if spec == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise UnusableInput("nothing is piped to standard input")
        _widen_pipe(sys.stdin.buffer)
        return ByteStream(getattr(sys.stdin.buffer, "raw", sys.stdin.buffer), STANDARD_INPUT, None)
    try:
        file = Path(spec).open("rb", buffering=0)  # noqa: SIM115 - the stream owns it
    except (OSError, ValueError) as error:
        raise UnusableInput(f"cannot read {spec}: {reason(error)}") from None
    status = os.fstat(file.fileno())
    if stat.S_ISREG(status.st_mode):
        return ByteStream(file, spec, status.st_size)
    _widen_pipe(file)
    return ByteStream(file, spec, None)


def _widen_pipe(file: IO[bytes]) -> None:
    with contextlib.suppress(ImportError, AttributeError, OSError, io.UnsupportedOperation):
        import fcntl

        fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
