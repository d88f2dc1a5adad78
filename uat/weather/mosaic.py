"""The blocks of one image product at one flight level, kept current."""

from collections.abc import Iterator
from dataclasses import dataclass

from uat.events import PartialTime, Product, Tile
from uat.fisb import catalogue
from uat.fisb.blocks import COLUMNS_PER_DEG, ROWS_PER_DEG
from uat.fisb.times import minutes_after
from uat.frame import Frame
from uat.weather.clock import Carriers, InputClock
from uat.weather.image import Image, Place, paint

OBSERVED = (*catalogue.NEXRAD, catalogue.LIGHTNING)  # the other images are forecasts
OBSERVED_LIFE_S = 75 * 60.0
FORECAST_LIFE_S = 105 * 60.0
OBSERVED_SPREAD_MIN = 10  # blocks this much older than the newest still fill its holes
MAX_LAG_MIN = 180  # a block that looks older still is from another day
CAPACITY = 30_000  # blocks; a station's regional image has about 3000


@dataclass(frozen=True)
class _Edition:
    """The blocks that bear one time."""

    time: PartialTime
    first_heard_t: float
    unix_s: float | None


class Mosaic:
    def __init__(self, product_id: int, altitude_ft: int | None, clock: InputClock) -> None:
        self._product_id, self._altitude_ft, self._clock = product_id, altitude_ft, clock
        self._life_s = OBSERVED_LIFE_S if product_id in OBSERVED else FORECAST_LIFE_S
        self._spread_min = OBSERVED_SPREAD_MIN if product_id in OBSERVED else 0
        self._newest: _Edition | None = None
        self._blocks: dict[Place, tuple[bytes | None, PartialTime, Carriers]] = {}
        self._image: Image | None = None

    @property
    def is_forgotten(self) -> bool:
        return self._newest is None or self._clock.t - self._newest.first_heard_t > self._life_s

    @property
    def is_current(self) -> bool:
        if self._newest is None or self.is_forgotten:
            return False
        return self._newest.unix_s is None or not self._clock.has_passed(self._newest.unix_s + self._life_s)

    def add(self, product: Product, tile: Tile) -> None:
        time = product.time
        if not self._admits(time):
            return
        north, height = round(tile.north_deg * ROWS_PER_DEG), round(tile.height_deg * ROWS_PER_DEG)
        width = round(tile.width_deg * COLUMNS_PER_DEG)
        carriers = self._clock.ranked(product.carriers)
        for west_deg in tile.west_deg:
            place = north, round(west_deg * COLUMNS_PER_DEG), height, width
            held = self._blocks.get(place)
            if minutes_after(time, held[1]) >= 0 if held else len(self._blocks) < CAPACITY:
                self._blocks[place] = tile.bins, time, carriers
                if held is None or held[0] != tile.bins:
                    self._image = None

    def image(self) -> Image:
        """The same object until something changes."""
        assert self._newest is not None
        if self._image is None:
            blocks = [(place, bins) for place, (bins, _, _) in self._blocks.items()]
            self._image = paint(self._product_id, self._altitude_ft, self._newest.time, blocks)
        return self._image

    def carriers(self) -> Iterator[tuple[int, Frame]]:
        return (carrier for _, _, carriers in self._blocks.values() for carrier in carriers)

    def _admits(self, time: PartialTime) -> bool:
        """Whether blocks of that time belong in the image. A newer time puts out those too old beside it."""
        if self._newest is not None and not self.is_forgotten:
            lag_min = minutes_after(self._newest.time, time)
            if 0 <= lag_min <= MAX_LAG_MIN:
                return lag_min <= self._spread_min
        self._blocks = {
            place: block
            for place, block in self._blocks.items()
            if not self.is_forgotten and 0 <= minutes_after(time, block[1]) <= self._spread_min
        }
        self._newest = _Edition(time, self._clock.t, self._clock.resolve(time))
        self._image = None
        return True
