"""SDRangel's .sdriq.

uint32 rate, uint64 frequency, uint64 start time, uint32 sample bits, uint32 zero, uint32 CRC-32 of all that.
The oldest files have a rate, 4 bytes of padding, the frequency and the time, and nothing more.
"""

import struct
import zlib
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from dsp import UnusableInput
from dsp.frontend.convert import SampleFormat
from navrx.sources.base import MAX_FREQUENCY_HZ
from navrx.sources.files.recording import Capture, Fact, Facts, Recording, fact
from navrx.sources.stream import ByteStream

HEADER = struct.Struct("<IQQIII")
OLD_HEADER = struct.Struct("<I4xQQ")
FIRST_TIME_IN_MS = 1e11  # later versions count milliseconds; as seconds this would be the year 5138
LAST_OLD_TIME_S = 2e9
ORIGIN = "the sdriq header"


def is_sdriq(start: bytes) -> bool:
    return len(start) >= HEADER.size and zlib.crc32(start[:28]) == int.from_bytes(start[28:32], "little")


def open_sdriq(stream: ByteStream) -> Recording:
    start, notes = stream.peek(2 * HEADER.size), []
    if len(start) < HEADER.size:
        raise UnusableInput(f"{stream.name} is shorter than an sdriq header")
    rate_hz, center_hz, time, bits, zero, _ = HEADER.unpack_from(start)
    if is_sdriq(start):
        position = HEADER.size * (2 if is_sdriq(start[HEADER.size :]) else 1)  # some builds wrote it twice
    elif bits in (16, 24) and not zero:
        position = HEADER.size
        notes.append("its sdriq header fails its checksum, so check the rate and the frequency")
    else:
        (rate_hz, center_hz, time), bits, position = OLD_HEADER.unpack_from(start), 16, OLD_HEADER.size
        if center_hz > MAX_FREQUENCY_HZ or time > LAST_OLD_TIME_S:
            raise UnusableInput(f"{stream.name} has a damaged sdriq header")
    if bits not in (16, 24):
        raise UnusableInput(f"{stream.name} has samples of {bits} bits; an sdriq file has 16 or 24")
    format = (
        SampleFormat.named("cs16") if bits == 16 else replace(SampleFormat.named("cs32"), full_scale=2.0**23)
    )
    facts = Facts(
        format=Fact(format, ORIGIN),
        rate_hz=fact(float(rate_hz) or None, ORIGIN),
        center_hz=fact(float(center_hz) or None, ORIGIN),
        start_time=fact(_time(time), ORIGIN),
    )
    return Recording("SDRangel sdriq", stream, facts, [Capture(position, None)], notes=notes)


def _time(count: int) -> datetime | None:
    try:
        elapsed = timedelta(milliseconds=count) if count >= FIRST_TIME_IN_MS else timedelta(seconds=count)
        return datetime(1970, 1, 1, tzinfo=UTC) + elapsed if count else None
    except OverflowError:
        return None
