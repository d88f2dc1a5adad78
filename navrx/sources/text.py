"""Text inputs, which read the same compressed or not, with any byte-order mark and any line ending."""

import codecs
import io
from collections.abc import Iterator
from pathlib import Path

from dsp import UnusableInput
from navrx.sources.stream import PIECE_BYTES, ByteStream, open_stream, put_back

PEEK_BYTES = 8192
MAX_LINE_CHARACTERS = 65536  # the longest real line, an uplink with its metadata, has about a thousand
MAX_TEXT_CHARACTERS = 256 << 20  # a day of every constellation's navigation data is a twentieth of this


def text_start(spec: str | Path) -> str | None:
    """The start of a file or a pipe if it is text, else None. A pipe is not consumed."""
    stream = open_stream(spec)
    try:
        start = stream.peek(PEEK_BYTES, at_least=1)
        while len(start) < PEEK_BYTES and not _has_line(start):  # a live log comes a line at a time
            start, before = stream.peek(PEEK_BYTES, at_least=len(start) + 1), start
            if start == before:
                break
    except BaseException:
        stream.close()
        raise
    put_back(spec, stream)
    return as_text(start)


def _has_line(start: bytes) -> bool:
    return "\n" in _decoder(start).decode(start).lstrip()


def as_text(start: bytes) -> str | None:
    """Bytes as text, unless they have more control or foreign characters than a damaged log would."""
    text = _decoder(start).decode(start)
    control = sum((c < " " and c not in "\t\n\f") or c == "\x7f" for c in text)
    foreign = sum(c > "\x7f" for c in text)
    return text if text and control <= 0.02 * len(text) and foreign <= 0.1 * len(text) else None


class Lines(Iterator[str]):
    """Each line of a stream as it arrives, without its ending."""

    def __init__(self, stream: ByteStream, cut_long: bool) -> None:
        self.name = stream.name
        self._stream, self._cut_long = stream, cut_long
        self._lines = self._read()

    def __next__(self) -> str:
        return next(self._lines)

    @property
    def fraction_done(self) -> float | None:
        return self._stream.fraction_done

    def close(self) -> None:
        self._stream.close()

    def _read(self) -> Iterator[str]:
        rest = ""
        for piece in _pieces(self._stream):
            *lines, rest = (rest + piece).split("\n")
            for line in lines:
                yield self._bounded(line).lstrip("\ufeff")  # joined files keep each one's mark
            rest = self._bounded(rest)
        if rest:
            yield rest

    def _bounded(self, line: str) -> str:
        if len(line) > MAX_LINE_CHARACTERS and not self._cut_long:
            self.close()
            raise UnusableInput(
                f"{self.name} has a line longer than the limit of {MAX_LINE_CHARACTERS} characters"
            )
        return line[:MAX_LINE_CHARACTERS]


def open_lines(spec: str | Path, cut_long: bool = False) -> Lines:
    """A missing or empty input is refused at once; an overlong line when it comes, unless it may be cut."""
    return Lines(_open_not_empty(spec), cut_long)


def read_text(path: str | Path, limit: int = MAX_TEXT_CHARACTERS) -> str:
    """A whole text of at most `limit` characters, with its lines ending in LF."""
    return whole_text(_open_not_empty(path), limit)


def whole_text(stream: ByteStream, limit: int) -> str:
    """What `read_text` gives, from an open stream, which is then closed."""
    pieces, length = [], 0
    for piece in _pieces(stream):
        pieces.append(piece)
        if (length := length + len(piece)) > limit:
            stream.close()
            raise UnusableInput(
                f"{stream.name} is larger than the limit of {limit / 2**20:g} MiB for its kind"
            )
    return "".join(pieces)


def _open_not_empty(spec: str | Path) -> ByteStream:
    stream = open_stream(spec)
    if not stream.peek(1):
        stream.close()
        raise UnusableInput(f"{stream.name} is empty")
    return stream


def _pieces(stream: ByteStream) -> Iterator[str]:
    try:
        decoder = _decoder(stream.peek(2))
        while data := stream.read(PIECE_BYTES):
            yield decoder.decode(data)
        yield decoder.decode(b"", final=True)
    finally:
        stream.close()


def _decoder(start: bytes) -> io.IncrementalNewlineDecoder:
    encoding = "utf-16" if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    return io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("replace"), translate=True)
