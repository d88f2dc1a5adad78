"""Text with graphic overlay: NOTAM, TFR, AIRMET, SIGMET, SUA, G-AIRMET and centre weather advisories.

Header: format 4 (2 text, 8 graphic), version 4, record count 4, spare 4, location 24, reference point 8.
Text record: length 16, report number 14, year 7, active 1, spare 2, DLAC text.
"""

from collections.abc import Iterator

from dsp.coding.bits import BitReader
from uat.events import Report
from uat.fisb import catalogue
from uat.fisb.damage import Malformed
from uat.fisb.dlac import decode_text
from uat.fisb.shapes import Graphic, assemble_shapes, read_graphic
from uat.fisb.times import day_time

HEADER_BYTES = 6
TEXT_FORMAT = 2
GRAPHIC_FORMAT = 8
RECORD_HEADER_BYTES = 5
_KINDS = ("NOTAM-D", "NOTAM-FDC", "NOTAM-TFR", "NOTAM-TRA", "NOTAM-TMOA", "FIS-B", "WST")


def read_overlay_reports(product_id: int, body: bytes) -> tuple[Report, ...]:
    header = BitReader(body[:HEADER_BYTES])
    form, count = header.unsigned(0, 4), header.unsigned(8, 4)
    location = decode_text(body[2:5]) or None
    kind = catalogue.OVERLAYS[product_id]
    if form == TEXT_FORMAT:
        return tuple(_text_report(record, kind, location) for record in _records(body, count, 16))
    if form != GRAPHIC_FORMAT:
        raise Malformed("an unknown record format")
    by_report: dict[tuple[int, int], list[Graphic]] = {}
    for graphic in map(read_graphic, _records(body, count, 10)):
        by_report.setdefault((graphic.number, graphic.year), []).append(graphic)
    return tuple(_graphic_report(graphics, kind, location) for graphics in by_report.values())


def _records(body: bytes, count: int, length_bits: int) -> Iterator[bytes]:
    start = HEADER_BYTES
    for _ in range(count):
        length = BitReader(body[start : start + 2]).take(length_bits)
        if not RECORD_HEADER_BYTES <= length <= len(body) - start:
            raise Malformed("a record that overruns its message")
        yield body[start : start + length]
        start += length


def _text_report(record: bytes, kind: str, location: str | None) -> Report:
    """An active record without text says that the report of that number still stands."""
    bits = BitReader(record[:RECORD_HEADER_BYTES])
    cancelled = not bits.flag(37)
    text = "" if cancelled else decode_text(record[RECORD_HEADER_BYTES:])
    words = text.split(maxsplit=3)[:3]
    return Report(
        kind=words[0] if words and words[0] in _KINDS else kind,
        location=location,
        issued=next(filter(None, map(day_time, words)), None),
        text=text or None,
        number=bits.unsigned(16, 14),
        year=bits.unsigned(30, 7),
        cancelled=cancelled,
    )


def _graphic_report(graphics: list[Graphic], kind: str, location: str | None) -> Report:
    in_force = [graphic for graphic in graphics if not graphic.cancelled]
    number, year = graphics[0].number, graphics[0].year
    shapes = assemble_shapes(in_force)
    return Report(kind, location, number=number, year=year, cancelled=not in_force, shapes=shapes)
