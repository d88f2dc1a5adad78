"""Image products: NEXRAD, icing, turbulence, cloud tops and lightning, in blocks of 4 x 32 bins.

Reference: run-length coded 1, hemisphere and scale (or flight level) 3, block number 20. Block n lies in row
n // 450 from the equator and column n % 450 east of Greenwich, on a grid of 4 by 48 arc minutes. It reaches
south and east from that cell's north-west corner, `scale` cells each way; from 60 degrees, twice as wide.
"""

from uat.events import Tile
from uat.fisb import catalogue
from uat.fisb.damage import Malformed

BIN_ROWS = 4
BIN_COLUMNS = 32
BINS = BIN_ROWS * BIN_COLUMNS
GRID_COLUMNS = 450
ROWS_PER_DEG = 15
COLUMNS_PER_DEG = 1.25
FIRST_WIDE_ROW = 60 * ROWS_PER_DEG
SCALES = (1, 5, 9)
REFERENCE_BYTES = 3
LEVEL_STEP_FT = 2000
LOWEST_LEVEL_FT = {70: 2000, 71: 18000, 90: 2000, 91: 18000}
LEVEL_SCALE = 5
LONG_RUN = 0xE  # in place of a length: the next byte holds it
NO_STRIKES_32 = 0xF8  # stations use this meaningless code, no strikes but a polarity, for a double run

_NEXRAD_RUNS = [bytes([code & 7]) * ((code >> 3) + 1) for code in range(256)]
_NIBBLE_RUNS = [bytes([code & 15]) * ((code >> 4) + 1) for code in range(256)]


def read_tiles(product_id: int, body: bytes) -> tuple[Tile, ...]:
    tiles: list[Tile] = []
    start = 0
    while not tiles or any(body[start:]):
        try:
            tile, start = _tile(product_id, body, start)
        except IndexError:
            raise Malformed("a block that stops short") from None
        tiles.append(tile)
    return tuple(tiles)


def _tile(product_id: int, body: bytes, start: int) -> tuple[Tile, int]:
    coded, detail = divmod(body[start] >> 4, 8)
    number = int.from_bytes(body[start : start + REFERENCE_BYTES]) & 0xFFFFF
    row, column = divmod(number, GRID_COLUMNS)
    if product_id in LOWEST_LEVEL_FT:
        south, scale, altitude_ft = False, LEVEL_SCALE, LOWEST_LEVEL_FT[product_id] + LEVEL_STEP_FT * detail
    elif detail & 3 < len(SCALES):
        south, scale, altitude_ft = detail > 3, SCALES[detail & 3], None
    else:
        raise Malformed("a reserved scale")
    if row + (scale if south else 1) > 90 * ROWS_PER_DEG:
        raise Malformed("a block beyond the pole")
    span = 2 * scale if row >= FIRST_WIDE_ROW else scale

    bins, steps = None, [0]
    if coded:
        bins, end = _bins(product_id, body, start + REFERENCE_BYTES)
    else:
        steps, end = _empty_steps(body, start + REFERENCE_BYTES)
    columns = [(column + step * span) % GRID_COLUMNS for step in steps]
    tile = Tile(
        block_numbers=tuple([row * GRID_COLUMNS + column for column in columns]),
        north_deg=(-row if south else row + 1) / ROWS_PER_DEG,
        west_deg=tuple([_west_deg(column) for column in columns]),
        height_deg=scale / ROWS_PER_DEG,
        width_deg=span / COLUMNS_PER_DEG,
        altitude_ft=altitude_ft,
        bins=bins,
    )
    return tile, end


def _west_deg(column: int) -> float:
    return (column if 2 * column < GRID_COLUMNS else column - GRID_COLUMNS) / COLUMNS_PER_DEG


def _empty_steps(body: bytes, start: int) -> tuple[list[int], int]:
    """How far east each empty block lies. The low nibble counts further bytes; the rest is a bitmap."""
    end = start + 1 + (body[start] & 15)
    if end > len(body):
        raise Malformed("a bitmap that stops short")
    bitmap = int.from_bytes(body[start:end], "little") >> 3 | 1  # the named block itself is empty
    return [step for step in range(bitmap.bit_length()) if bitmap >> step & 1], end


def _bins(product_id: int, body: bytes, index: int) -> tuple[bytes, int]:
    bins = b""
    while len(bins) < BINS:
        code = body[index]
        index += 1
        if product_id in catalogue.NEXRAD:
            bins += _NEXRAD_RUNS[code]
        elif product_id in catalogue.ICING:
            bins += bytes([body[index]]) * (code + 1)
            index += 1
        elif product_id == catalogue.LIGHTNING:
            bins += bytes(32) if code == NO_STRIKES_32 else _NIBBLE_RUNS[code]
        elif code >> 4 == LONG_RUN:
            bins += bytes([code & 15]) * (body[index] + 1)
            index += 1
        else:
            bins += _NIBBLE_RUNS[code]
    if len(bins) > BINS:
        raise Malformed("runs that overfill a block")
    return bins, index
