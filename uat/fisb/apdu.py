"""The header of a FIS-B product message (an APDU), and the joining of segmented ones.

3 flags, product 11, segmented 1, dated 1, has seconds 1, [month 4, day 5], hour 5, minute 6, [second 6],
[file 10, segment count 9, segment number 9], then zeros to the end of the byte.
"""

from dataclasses import dataclass, replace

from dsp.coding.bits import BitReader
from uat.events import PartialTime
from uat.fisb.damage import Malformed
from uat.fisb.times import checked_time
from uat.frame import Frame

LONGEST_HEADER_BYTES = 10
SEGMENT_LIFE_S = 3600.0  # several repeats of the slowest product, in which to fill a hole
MAX_OPEN_FILES = 128  # a station has a dozen or so in the air


@dataclass(frozen=True)
class Segment:
    file_id: int
    count: int
    number: int  # from 1


@dataclass(frozen=True)
class Apdu:
    product_id: int
    time: PartialTime
    segment: Segment | None
    body: bytes
    carriers: tuple[Frame, ...]


def read_apdu(data: bytes, carrier: Frame) -> Apdu:
    bits = BitReader(data[:LONGEST_HEADER_BYTES])
    bits.take(3)
    product_id, segmented, dated, has_seconds = bits.take(11), bits.take(1), bits.take(1), bits.take(1)
    month, day = (bits.take(4), bits.take(5)) if dated else (None, None)
    time = checked_time(bits.take(5), bits.take(6), day, month)
    bits.take(6 * has_seconds)
    segment = Segment(bits.take(10), bits.take(9), bits.take(9)) if segmented else None
    if segment and not 1 <= segment.number <= segment.count:
        raise Malformed("a segment outside its file")
    bits.align()
    return Apdu(product_id, time, segment, data[bits.position // 8 :], (carrier,))


class Reassembler:
    """Segments in any order, from any station; each completed file out, once."""

    def __init__(self) -> None:
        # File numbers are reused, so the length, the time and the header are part of a file's name.
        self._files: dict[tuple[int, int, int, PartialTime, bytes], dict[int, Apdu]] = {}

    def add(self, apdu: Apdu, repeated_bytes: int) -> Apdu | None:
        """`repeated_bytes` is the length of the product's own header, which every segment begins with."""
        if apdu.segment is None:
            return apdu
        name = (
            apdu.product_id,
            apdu.segment.file_id,
            apdu.segment.count,
            apdu.time,
            apdu.body[:repeated_bytes],
        )
        oldest_t = apdu.carriers[0].t - SEGMENT_LIFE_S
        parts = {n: part for n, part in self._files.pop(name, {}).items() if part.carriers[0].t >= oldest_t}
        if parts.get(apdu.segment.number, apdu).body != apdu.body:
            parts.clear()  # another file under the same name: never splice the two
        parts[apdu.segment.number] = apdu
        if len(parts) < apdu.segment.count:
            self._files[name] = parts
            if len(self._files) > MAX_OPEN_FILES:
                del self._files[next(iter(self._files))]
            return None
        ordered = [parts[number] for number in sorted(parts)]
        body = ordered[0].body + b"".join(part.body[repeated_bytes:] for part in ordered[1:])
        return replace(apdu, segment=None, body=body, carriers=tuple(part.carriers[0] for part in ordered))
