"""Graphic records, and the shapes that they add up to.

length 10, report number 14, year 7, year offsets 4, record id 4, labelled 1, label (72 if labelled, else 16),
has element 1, has conditions 1, has parameter 1, element 5, object type 4, status 4, [conditions 24],
[parameter 16], has end 1, has start 1, time form 2, geometry 4, operator 2, vertices - 1 6, times, vertices.

Vertex: longitude 19, latitude 19, height 10. Ellipse: floor centre 2 x 18, ceiling centre 2 x 18,
floor 7, ceiling 7, radii 2 x 9, rotation 8.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsp.coding.bits import BitReader
from uat.angles import latitude_deg, longitude_deg
from uat.events import PartialTime, Shape
from uat.fisb.damage import Malformed
from uat.fisb.dlac import decode_text
from uat.fisb.times import checked_time

CANCELLED = 13
IN_FORCE = 15
MAX_VERTICES = 64  # in one record
VERTEX_ANGLE_BITS = 19
VERTEX_STEP_FT = 100
ELLIPSE_ANGLE_BITS = 18
ELLIPSE_STEP_FT = 500
RADIUS_STEPS_PER_NM = 5
GEOMETRIES = {
    3: ("polygon", "MSL"),
    4: ("polygon", "AGL"),
    7: ("ellipse", "MSL"),
    8: ("ellipse", "AGL"),
    9: ("point", "AGL"),
    10: ("point", "MSL"),
    11: ("line", "MSL"),
    12: ("line", "AGL"),
}
ELEMENTS = ("TFR", "TURB", "LLWS", "SFC_WIND", "ICING", "FRZLVL", "IFR", "MT_OBSC")
CONDITIONS = {  # by bit, from the least significant
    0: "precipitation",
    1: "mist",
    2: "fog",
    3: "haze",
    4: "smoke",
    5: "blowing snow",
    6: "clouds",
    7: "dust",
    8: "ash",
    23: "unspecified",
}

Vertex = tuple[float, float, int]  # longitude, latitude, height


@dataclass(frozen=True)
class Graphic:
    """One record. `style` is a shape with all but its place filled in; None if the record draws nothing."""

    number: int
    year: int
    cancelled: bool
    style: Shape | None = None
    vertices: tuple[Vertex, ...] = ()
    ellipses: tuple[Shape, ...] = ()
    dependent: bool = False  # it and its neighbour are the ceiling and floor of one volume


def read_graphic(record: bytes) -> Graphic:
    bits = BitReader(record)
    number, year, labelled = bits.unsigned(10, 14), bits.unsigned(24, 7), bits.flag(39)
    label = decode_text(record[5:14]) if labelled else ""
    bits.position = 8 * (14 if labelled else 7)
    has_element, has_conditions, has_parameter, element = (bits.take(width) for width in (1, 1, 1, 5))
    _object_type, status = bits.take(4), bits.take(4)
    if status == CANCELLED:
        return Graphic(number, year, cancelled=True)
    conditions = bits.take(24 * has_conditions)
    bits.take(16 * has_parameter)
    has_end, has_start, time_form, geometry, operator = (bits.take(width) for width in (1, 1, 2, 4, 2))
    if geometry == 0:
        return Graphic(number, year, cancelled=False)
    if geometry not in GEOMETRIES or operator > 1:
        raise Malformed("an unknown geometry")
    count = bits.take(6) + 1
    name, datum = GEOMETRIES[geometry]
    style = Shape(
        name,
        (),
        top_datum=datum,
        bottom_datum=datum,
        start=_time(bits, time_form) if has_start else None,
        end=_time(bits, time_form) if has_end else None,
        year_offsets=(bits.unsigned(31, 2), bits.unsigned(33, 2)),
        element=ELEMENTS[element] if has_element and element < len(ELEMENTS) else None,
        conditions=tuple(name for bit, name in CONDITIONS.items() if conditions >> bit & 1),
        label=label or None,
    )
    graphic = Graphic(number, year, False, style, dependent=operator == 1)
    if name == "ellipse":
        return replace(graphic, ellipses=tuple(_ellipse(bits, style) for _ in range(count)))
    return replace(graphic, vertices=tuple(_vertex(bits) for _ in range(count)))


def _time(bits: BitReader, form: int) -> PartialTime | None:
    """Form 1 begins at the month, 2 at the day and 3 at the hour."""
    return checked_time(*_hour_first([bits.take(8) for _ in range(5 - form)])) if form else None


def _hour_first(parts: list[int]) -> list[int]:
    *date, hour, minute = parts
    return [hour, minute, *reversed(date)]


def _place(bits: BitReader, width: int) -> tuple[float, float]:
    return round(longitude_deg(bits.take(width), width), 6), round(latitude_deg(bits.take(width), width), 6)


def _vertex(bits: BitReader) -> Vertex:
    return *_place(bits, VERTEX_ANGLE_BITS), bits.take(10) * VERTEX_STEP_FT


def _ellipse(bits: BitReader, style: Shape) -> Shape:
    return replace(
        style,
        lon_lat_deg=(_place(bits, ELLIPSE_ANGLE_BITS), _place(bits, ELLIPSE_ANGLE_BITS)),
        bottom_ft=bits.take(7) * ELLIPSE_STEP_FT,
        top_ft=bits.take(7) * ELLIPSE_STEP_FT,
        radii_nm=(bits.take(9) / RADIUS_STEPS_PER_NM, bits.take(9) / RADIUS_STEPS_PER_NM),
        rotation_deg=bits.take(8),
    )


def assemble_shapes(graphics: list[Graphic]) -> tuple[Shape, ...]:
    """A long outline runs on through several records, and a volume is sent as its ceiling, then its floor."""
    shapes: list[Shape] = []
    after_dependent = False
    for graphic in _joined(graphics):
        for index, shape in enumerate(_shapes(graphic)):
            paired = after_dependent and index == 0
            if shapes and (volume := _volume(shapes[-1], shape, paired)):
                shapes[-1] = volume
            else:
                shapes.append(shape)
        after_dependent = graphic.dependent
    return tuple(shapes)


def _joined(graphics: list[Graphic]) -> list[Graphic]:
    joined: list[Graphic] = []
    for previous, graphic in zip([None, *graphics], graphics, strict=False):
        if previous and _runs_on(previous, graphic):
            repeated = graphic.vertices[0] == previous.vertices[-1]
            joined[-1] = replace(graphic, vertices=joined[-1].vertices + graphic.vertices[repeated:])
        else:
            joined.append(graphic)
    return joined


def _runs_on(previous: Graphic, graphic: Graphic) -> bool:
    if not graphic.vertices or graphic.style is None or graphic.style != previous.style:
        return False
    return graphic.style.geometry == "polygon" or graphic.vertices[0] == previous.vertices[-1]


def _shapes(graphic: Graphic) -> Iterator[Shape]:
    yield from graphic.ellipses
    if graphic.style is None or not graphic.vertices:
        return
    for figure in _figures(graphic.style.geometry, graphic.vertices):
        heights_ft = {height_ft for _, _, height_ft in figure}
        yield replace(
            graphic.style,
            lon_lat_deg=tuple((lon_deg, lat_deg) for lon_deg, lat_deg, _ in figure),
            top_ft=max(heights_ft),
            bottom_ft=min(heights_ft) if len(heights_ft) > 1 else None,
        )


def _figures(geometry: str, vertices: tuple[Vertex, ...]) -> Iterator[tuple[Vertex, ...]]:
    """A ring ends where it comes back to its first vertex, or where it starts again at another height."""
    if geometry == "point":
        yield from ((vertex,) for vertex in vertices)
        return
    start = 0
    for index, vertex in enumerate(vertices):
        if geometry == "polygon" and index >= start + 3 and vertex[:2] == vertices[start][:2]:
            end = index + 1 if vertex == vertices[start] else index
            yield vertices[start:end]
            start = end
    if vertices[start:]:
        yield vertices[start:]


def _volume(first: Shape, second: Shape, paired: bool) -> Shape | None:
    """The one shape that two make if they are the same outline at two heights."""
    if (first.lon_lat_deg, first.radii_nm) != (second.lon_lat_deg, second.radii_nm):
        return None
    if paired:
        floor_ft = second.top_ft if second.bottom_ft is None else second.bottom_ft
        return replace(first, bottom_ft=floor_ft, bottom_datum=second.bottom_datum)
    if first.bottom_ft is None and replace(second, top_ft=first.top_ft) == first:
        bottom_ft, top_ft = sorted((first.top_ft, second.top_ft))
        return replace(first, top_ft=top_ft, bottom_ft=bottom_ft)
    return None
