"""WAV and RF64, with the auxi chunk of SDR programs, and with sizes that a crash or 4 GiB left wrong.

Two channels are I and Q; one is real. A size is believed only if the file ends there or chunks follow.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from dsp import UnusableInput
from dsp.frontend.convert import SampleFormat
from navrx.outputs.console import warn
from navrx.sources.files.recording import MAX_CHANNELS, Capture, Fact, Facts, Recording, fact
from navrx.sources.stream import ByteStream

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
WRAP = 1 << 32
MAX_CHUNKS = 256
MAX_CHUNK_BYTES = 1 << 16  # of a chunk that is read rather than skipped
ORIGIN = "the WAV header"
WRONG_SIZE = "the size in its WAV header is wrong, so it is read to the end"

_TRAILERS = (b"LIST", b"id3 ", b"ID3 ", b"auxi", b"JUNK", b"cue ", b"bext", b"iXML", b"PEAK", b"smpl")


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def open_wav(stream: ByteStream, format: SampleFormat | None) -> Recording:
    """`format` overrides the header's; with s16, say, two channels are two real ones."""
    kind = "WAV" if stream.read_exactly(12)[:4] == b"RIFF" else "RF64 WAV"
    chunks, size = _chunks_before_data(stream)
    if len(ds64 := chunks.get(b"ds64", b"")) >= 16 and size == WRAP - 1:
        size = int.from_bytes(ds64[8:16], "little")
    stored, values, rate_hz = _format(stream.name, chunks.get(b"fmt ", b""))
    if format is not None and replace(format, is_complex=stored.is_complex).name == stored.name:
        stored = replace(stored, is_complex=format.is_complex)
    elif format is not None:
        stored = format
    position = stream.position
    recording = Recording(kind, stream, Facts(), [Capture(position, size)], max(1, values // stored.parts))
    if stream.size is None:
        recording.runs_on = lambda: _runs_on(stream, size % 2)
    else:
        true_size, trailers = _true_size(stream, position, size)
        chunks = trailers | chunks
        recording.captures = [Capture(position, true_size)]
        if true_size != size:
            recording.notes.append(WRONG_SIZE)
        stream.seek(position)
    header = Facts(format=Fact(stored, ORIGIN), rate_hz=fact(rate_hz or None, ORIGIN))
    recording.facts = header.over(_auxi(chunks.get(b"auxi", b"")))
    return recording


def _chunks_before_data(stream: ByteStream) -> tuple[dict[bytes, bytes], int]:
    chunks: dict[bytes, bytes] = {}
    for _ in range(MAX_CHUNKS):
        if len(head := stream.read_exactly(8)) < 8:
            break
        name, size = struct.unpack("<4sI", head)
        if name == b"data":
            return chunks, size
        chunks[name] = stream.read_exactly(min(size, MAX_CHUNK_BYTES))
        stream.skip(size + size % 2 - len(chunks[name]))
    raise UnusableInput(f"{stream.name} is a WAV file with no data chunk")


def _format(name: str, chunk: bytes) -> tuple[SampleFormat, int, float]:
    """The sample format, the number of WAV channels and the rate."""
    if len(chunk) < 16:
        raise UnusableInput(f"{name} is a WAV file with no format chunk before its data")
    tag, values, rate_hz, _, _, bits = struct.unpack_from("<HHIIHH", chunk)
    if tag == EXTENSIBLE and len(chunk) >= 26:
        tag = int.from_bytes(chunk[24:26], "little")
    bits = -(-bits // 8) * 8  # 12 bits lie at the top of 16
    kinds = {
        (PCM, 8): "u",
        (PCM, 16): "s",
        (PCM, 24): "s",
        (PCM, 32): "s",
        (FLOAT, 32): "f",
        (FLOAT, 64): "f",
    }
    if (tag, bits) not in kinds or not 1 <= values <= MAX_CHANNELS:
        raise UnusableInput(
            f"{name} is a WAV file of a kind that is not read (format {tag}, {bits} bits, {values} channels); "
            "it must be plain PCM or float"
        )
    format = SampleFormat.named(f"{'c' * (values % 2 == 0)}{kinds[tag, bits]}{bits}")
    return replace(format, zero=128.0) if bits == 8 else format, values, float(rate_hz)


def _true_size(stream: ByteStream, position: int, stated: int) -> tuple[int, dict[bytes, bytes]]:
    """The size of the data, and the chunks that follow it."""
    assert stream.size is not None
    for size in range(stated, stream.size - position + 1, WRAP):
        for end in (position + size + size % 2, position + size):  # some writers leave out the padding
            chunks = dict(_chunks_from(stream, end))
            if stream.position == stream.size and (size or chunks):
                return size, chunks
    return stream.size - position, {}


def _chunks_from(stream: ByteStream, position: int) -> Iterator[tuple[bytes, bytes]]:
    """Well-formed chunks. The stream is left at its end only if they lead there."""
    assert stream.size is not None
    stream.seek(position)
    for _ in range(MAX_CHUNKS):
        head = stream.peek(8)
        size = int.from_bytes(head[4:], "little")
        end = stream.position + 8 + size
        if not re.fullmatch(rb"[\w ]{4}", head[:4]) or (end > stream.size and head[:4] not in _TRAILERS):
            return
        yield head[:4], stream.read_exactly(8 + min(size, MAX_CHUNK_BYTES))[8:]
        stream.seek(end + size % 2)


def _runs_on(stream: ByteStream, padding: int) -> bool:
    """The same question for a pipe, which can be asked only on getting there."""
    ahead = stream.peek(16)
    if len(ahead) <= padding or any(name in ahead[:12] for name in _TRAILERS):
        return False
    warn(f"{stream.name}: {WRONG_SIZE}")
    return True


def _auxi(chunk: bytes) -> Facts:
    """SDR Console writes XML. The others write two Windows times, then the frequency."""
    origin = "the WAV's auxi chunk"
    text = chunk.decode("utf-16-le", "replace") if b"<\0" in chunk[:4] else chunk.decode("latin-1")
    if text.lstrip("\ufeff").startswith("<"):
        match = re.search(r'RadioCenterFreq="(\d{1,12})"', text)
        return Facts(center_hz=fact(float(match[1]) or None, origin) if match else None)
    if len(chunk) < 36:
        return Facts()
    year, month, _, day, hour, minute, second, milliseconds, center_hz = struct.unpack_from("<8H16xI", chunk)
    try:  # UTC in some programs and local in others
        time = datetime(year, month, day, hour, minute, second, 1000 * milliseconds)
    except ValueError:
        time = None
    return Facts(center_hz=fact(float(center_hz) or None, origin), local_time=fact(time, origin))
