"""FIS-B product messages (APDUs): text reports, text with shapes, and NEXRAD. `uat.fisb` has the layouts."""

import math
from collections.abc import Callable
from itertools import groupby

import numpy as np

from uat.angles import angle_count
from uat.encode.uplink import DATA_BYTES
from uat.events import PartialTime, Report, Shape
from uat.fisb import blocks, catalogue, overlay, shapes
from uat.fisb.apdu import LONGEST_HEADER_BYTES
from uat.fisb.dlac import SEPARATOR, encode_text
from uat.fisb.uplink import FRAME_HEADER_BYTES
from uat.packing import pack

BODY_BYTES = DATA_BYTES - FRAME_HEADER_BYTES - LONGEST_HEADER_BYTES
AIRSPACE = 14  # the object type of everything but an airport
_GEOMETRY_CODES = {names: code for code, names in shapes.GEOMETRIES.items()}


def text_apdus(time: PartialTime, *texts: str) -> list[bytes]:
    """Each text begins with its type, location and time: METAR KSFO 300856Z ..."""
    return [
        apdu
        for file_id, text in enumerate(texts)
        for apdu in _apdus(catalogue.TEXT, time, b"", encode_text(text + SEPARATOR), file_id)
    ]


def overlay_apdus(time: PartialTime, report: Report, product_id: int = catalogue.NOTAM) -> list[bytes]:
    """A report's text, then its shapes; or its cancellation. Long ones are segmented."""
    number, year = report.number or 0, report.year or 0
    messages = []
    if report.text is not None or report.cancelled:
        text = b"" if report.cancelled else encode_text(report.text or "")
        heading = (overlay.RECORD_HEADER_BYTES + len(text), 16), (number, 14), (year, 7)
        messages.append((overlay.TEXT_FORMAT, [pack(*heading, (not report.cancelled, 1)) + text]))
    if report.shapes:
        parts = [part for shape in report.shapes for part in _graphics(shape)]
        records = [_graphic_record(number, year, index, part) for index, part in enumerate(parts)]
        messages.append((overlay.GRAPHIC_FORMAT, records))
    location = encode_text(report.location or "")[:3].ljust(3, b"\0") + (
        b"\0" if report.location else b"\xff"
    )
    apdus = []
    for form, records in messages:
        header = pack((form, 4), (2, 4), (len(records), 4)) + location
        apdus += _apdus(
            product_id, time, header, b"".join(records), 2 * number + (form == overlay.TEXT_FORMAT)
        )
    return apdus


def nexrad_apdus(
    time: PartialTime,
    level_at: Callable[[np.ndarray, np.ndarray], np.ndarray],
    lat_deg: tuple[float, float],
    lon_deg: tuple[float, float],
) -> list[bytes]:
    """Regional NEXRAD over the given spans, within 60 degrees of the equator.

    `level_at(lat_deg, lon_deg)` takes arrays of bin centres and gives levels from 0 to 7.
    """
    rows = range(math.floor(lat_deg[0] * blocks.ROWS_PER_DEG), math.ceil(lat_deg[1] * blocks.ROWS_PER_DEG))
    west, east = (angle_deg * blocks.COLUMNS_PER_DEG for angle_deg in lon_deg)
    down, across = np.mgrid[: blocks.BIN_ROWS, : blocks.BIN_COLUMNS] + 0.5
    apdus = []
    for row in rows:
        for column in range(math.floor(west), math.ceil(east)):
            bin_lat_deg = (row + 1 - down / blocks.BIN_ROWS) / blocks.ROWS_PER_DEG
            bin_lon_deg = (column + across / blocks.BIN_COLUMNS) / blocks.COLUMNS_PER_DEG
            levels = np.clip(level_at(bin_lat_deg, bin_lon_deg), 0, 7).astype(np.uint8).tobytes()
            number = (~row if row < 0 else row) * blocks.GRID_COLUMNS + column % blocks.GRID_COLUMNS
            reference = pack((any(levels), 1), (row < 0, 1), (0, 2), (number, 20))
            body = reference + (_runs(levels) if any(levels) else b"\0")
            apdus += _apdus(catalogue.NEXRAD_REGIONAL, time, b"", body, 0)
    return apdus


def _runs(levels: bytes) -> bytes:
    codes = bytearray()
    for level, run in groupby(levels):
        whole, rest = divmod(len(list(run)), 32)
        codes += bytes((length - 1) << 3 | level for length in [32] * whole + [rest] if length)
    return bytes(codes)


def _apdus(product_id: int, time: PartialTime, header: bytes, body: bytes, file_id: int) -> list[bytes]:
    """Every segment repeats `header`."""
    room = BODY_BYTES - len(header)
    pieces = [body[start : start + room] for start in range(0, len(body), room)]
    date = [(time.month, 4), (time.day, 5)] if time.month and time.day else []
    flags = (0, 3), (product_id, 11), (len(pieces) > 1, 1), (bool(date), 1), (0, 1)
    apdus = []
    for number, piece in enumerate(pieces, 1):
        segment = [(file_id % 1024, 10), (len(pieces), 9), (number, 9)] if len(pieces) > 1 else []
        apdus.append(pack(*flags, *date, (time.hour, 5), (time.minute, 6), *segment) + header + piece)
    return apdus


def _graphic_record(number: int, year: int, index: int, rest: bytes) -> bytes:
    unlabelled = (0, 1), (0, 16)
    return pack((7 + len(rest), 10), (number, 14), (year, 7), (0, 4), (index, 4), *unlabelled) + rest


def _graphics(shape: Shape) -> list[bytes]:
    """What follows the label, in each record that the shape needs."""
    vertices = [_ellipse(shape)] if shape.geometry == "ellipse" else _vertices(shape)
    times = [time for time in (shape.start, shape.end) if time]
    form = 3 if any(time.day is None for time in times) else 2 if any(not time.month for time in times) else 1
    stamps = bytes(
        n or 0 for time in times for n in (time.month, time.day, time.hour, time.minute)[form - 1 :]
    )
    element = (bool(shape.element), 1), (0, 2), (shapes.ELEMENTS.index(shape.element or "TFR"), 5)
    geometry = _GEOMETRY_CODES[shape.geometry, shape.top_datum]
    style = pack(
        *element,
        (AIRSPACE, 4),
        (shapes.IN_FORCE, 4),
        *((bool(shape.end), 1), (bool(shape.start), 1), (form, 2), (geometry, 4)),
    )
    # A record that carries an outline on begins with the last vertex of the one before.
    starts = range(0, max(len(vertices) - 1, 1), shapes.MAX_VERTICES - 1)
    pieces = [vertices[start : start + shapes.MAX_VERTICES] for start in starts]
    return [style + pack((0, 2), (len(piece) - 1, 6)) + stamps + b"".join(piece) for piece in pieces]


def _vertices(shape: Shape) -> list[bytes]:
    points, width = shape.lon_lat_deg, shapes.VERTEX_ANGLE_BITS
    if shape.geometry == "polygon" and points[0] != points[-1]:
        points += points[:1]
    return [
        pack(
            *((angle_count(angle, width), width) for angle in point), (height_ft // shapes.VERTEX_STEP_FT, 10)
        )
        for height_ft in (shape.top_ft, shape.bottom_ft)
        if height_ft is not None
        for point in points
    ]


def _ellipse(shape: Shape) -> bytes:
    width = shapes.ELLIPSE_ANGLE_BITS
    return pack(
        *((angle_count(angle, width), width) for angle in shape.lon_lat_deg[0] + shape.lon_lat_deg[-1]),
        *((height_ft // shapes.ELLIPSE_STEP_FT, 7) for height_ft in (shape.bottom_ft or 0, shape.top_ft)),
        *((round(radius_nm * shapes.RADIUS_STEPS_PER_NM), 9) for radius_nm in shape.radii_nm or (0, 0)),
        (shape.rotation_deg or 0, 8),
    )
