"""A weather image on a grid of latitude and longitude, and how blocks are laid into one."""

import io
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uat.events import PartialTime
from uat.fisb import catalogue
from uat.fisb.blocks import BIN_COLUMNS, BIN_ROWS, COLUMNS_PER_DEG, GRID_COLUMNS, ROWS_PER_DEG
from uat.weather.legends import NOT_RECEIVED, Band, legend, palette

# Blocks further than this from the middle one are left out: 40 degrees by 72 in the finest product, which is
# far beyond any station's reach, and the whole Earth in the others.
MAX_BLOCKS_NORTH = 300
MAX_BLOCKS_EAST = 45

Place = tuple[int, int, int, int]  # a block's north edge, west edge, height and width, in cells of the grid


@dataclass(frozen=True, eq=False)
class Image:
    """`values` holds the product's own codes, north row first. The edges are those of the outer pixels."""

    product_id: int
    altitude_ft: int | None
    time: PartialTime
    values: np.ndarray
    north_deg: float
    south_deg: float
    west_deg: float  # beyond -180 or 180 only where the image spans that meridian
    east_deg: float

    @property
    def title(self) -> str:
        name = catalogue.IMAGES[self.product_id]
        return name if self.altitude_ft is None else f"{name.split()[0]} {self.altitude_ft} ft"

    @property
    def name(self) -> str:
        """The title as a word for a file name or an address: nexrad-regional, icing-8000-ft."""
        return self.title.lower().replace(" ", "-")

    @property
    def legend(self) -> tuple[Band, ...]:
        return legend(self.product_id)

    def rgba(self) -> np.ndarray:
        return np.array(palette(self.product_id), np.uint8)[self.values]

    def png(self) -> bytes:
        """With a palette, so that each pixel keeps its value."""
        import PIL.Image

        picture = PIL.Image.fromarray(self.values)
        picture.putpalette(np.array(palette(self.product_id), np.uint8).tobytes(), "RGBA")
        picture.save(file := io.BytesIO(), "PNG")
        return file.getvalue()

    def world_file(self) -> str:
        """The pixel's size, and the centre of the north-west one, in degrees of WGS-84."""
        rows, columns = self.values.shape
        across, down = (self.east_deg - self.west_deg) / columns, (self.south_deg - self.north_deg) / rows
        terms = across, 0, 0, down, self.west_deg + across / 2, self.north_deg + down / 2
        return "".join(f"{term:.12f}\n" for term in terms)


def paint(
    product_id: int, altitude_ft: int | None, time: PartialTime, blocks: Sequence[tuple[Place, bytes | None]]
) -> Image:
    """Where scales are mixed, finer blocks are painted over coarser ones."""
    blocks = _gathered(blocks)
    north, west = max(place[0] for place, _ in blocks), min(place[1] for place, _ in blocks)
    south, east = (
        min(place[0] - place[2] for place, _ in blocks),
        max(place[1] + place[3] for place, _ in blocks),
    )
    cell = _common_cell([place for place, _ in blocks])
    shape = (north - south) // cell * BIN_ROWS, (east - west) // cell * BIN_COLUMNS
    values = np.full(shape, NOT_RECEIVED, np.uint8)
    for (top, left, height, width), bins in sorted(blocks, key=lambda block: -block[0][2]):
        row, column = (north - top) // cell * BIN_ROWS, (left - west) // cell * BIN_COLUMNS
        area = values[row : row + height // cell * BIN_ROWS, column : column + width // cell * BIN_COLUMNS]
        if bins is None:
            area[:] = legend(product_id)[0].values[0]
        else:
            block = np.frombuffer(bins, np.uint8).reshape(BIN_ROWS, BIN_COLUMNS)
            area[:] = block.repeat(height // cell, axis=0).repeat(width // cell, axis=1)
    latitudes, longitudes = np.divide((north, south), ROWS_PER_DEG), np.divide((west, east), COLUMNS_PER_DEG)
    return Image(product_id, altitude_ft, time, values, *latitudes.tolist(), *longitudes.tolist())


def _common_cell(places: Sequence[Place]) -> int:
    """The coarsest grid on which every block's edges fall."""
    north, west, *_ = places[0]
    return math.gcd(*(n for top, left, height, _ in places for n in (top - north, left - west, height)))


def _gathered(blocks: Sequence[tuple[Place, bytes | None]]) -> list[tuple[Place, bytes | None]]:
    """The blocks within reach of the middle one, with longitudes that run on across the 180th meridian."""
    middle = statistics.median_low(place[1] for place, _ in blocks)
    centre = statistics.median_low(place[0] for place, _ in blocks if place[1] == middle)
    cell = _common_cell([place for place, _ in blocks])
    near = []
    for (top, left, height, width), bins in blocks:
        east = (left - middle + GRID_COLUMNS // 2) % GRID_COLUMNS - GRID_COLUMNS // 2
        if abs(top - centre) <= MAX_BLOCKS_NORTH * cell and abs(east) <= MAX_BLOCKS_EAST * cell:
            near.append(((top, middle + east, height, width), bins))
    return near
