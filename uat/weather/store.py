"""The weather that is current, kept from the event stream."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from dsp import Event
from uat.events import ListedReport, Product, ReportList, Uplink
from uat.frame import Frame
from uat.weather.clock import InputClock
from uat.weather.geojson import feature_collection
from uat.weather.image import Image
from uat.weather.mosaic import Mosaic
from uat.weather.reports import CurrentReport, ReportShelf

SWEEP_S = 300.0  # how often memory is freed; what has expired is out of sight at once
LIST_LIFE_S = 20 * 60.0  # twice the longest time between a station's report lists
MAX_LISTS = 512  # seven products from each of many stations


@dataclass(frozen=True)
class Completeness:
    """How much of a station's current report list has been received."""

    station_lat_deg: float | None
    station_lon_deg: float | None
    product_id: int
    range_nm: int
    listed: int
    missing: tuple[ListedReport, ...]
    complete: bool  # nothing is missing, and the list had room for everything


class WeatherStore:
    """Give it any events with `update`; it takes the products and the report lists."""

    def __init__(self) -> None:
        self._clock = InputClock()
        self._shelf = ReportShelf(self._clock)
        self._mosaics: dict[tuple[int, int], Mosaic] = {}  # by product and level
        self._lists: dict[Hashable, tuple[Uplink, ReportList]] = {}  # in the order last heard
        self._swept_t = 0.0
        self._revision = 0
        self._state: Hashable = self._present_state()

    @property
    def revision(self) -> int:
        """A number that grows when `reports` and `geojson` have something else to give."""
        state = self._present_state()
        self._revision += state != self._state
        self._state = state
        return self._revision

    @property
    def clock_contradicted(self) -> bool:
        """Whether the input's UTC disagrees with the broadcast, and so is not used for expiry."""
        return self._clock.contradicted

    def update(self, events: Iterable[Event], t: float = 0.0) -> None:
        """`t` moves the clock on when there are no products to do it."""
        for event in events:
            if isinstance(event, Product):
                self._add_product(event)
            elif isinstance(event, Uplink):
                self._add_lists(event)
        self._clock.advance(t)
        if self._clock.t > self._swept_t + SWEEP_S:
            self._swept_t = self._clock.t
            self._shelf.sweep()
            self._mosaics = {key: mosaic for key, mosaic in self._mosaics.items() if not mosaic.is_forgotten}

    def reports(self) -> list[CurrentReport]:
        """In order of kind and location."""
        return self._shelf.current()

    def geojson(self) -> dict[str, Any]:
        """A feature for each shape of each report."""
        return feature_collection(self.reports())

    def images(self) -> list[Image]:
        """One for each product and level. An image that has not changed is the same object as before."""
        return [mosaic.image() for _, mosaic in sorted(self._mosaics.items()) if mosaic.is_current]

    def completeness(self) -> list[Completeness]:
        results = []
        for uplink, listing in self._lists.values():
            if self._clock.t - uplink.t <= LIST_LIFE_S:
                missing = self._shelf.missing(listing.product_id, listing.reports)
                source = uplink.lat_deg, uplink.lon_deg, listing.product_id, listing.range_nm
                results.append(
                    Completeness(*source, len(listing.reports), missing, not (missing or listing.overflow))
                )
        return results

    def uplinks(self) -> list[Frame]:
        """The messages that give another decoder this weather, in the order heard."""
        carriers = list(self._shelf.carriers())
        for mosaic in self._mosaics.values():
            carriers += mosaic.carriers() if mosaic.is_current else ()
        latest = {frame.payload: (rank, frame) for rank, frame in sorted(carriers, key=itemgetter(0))}
        return [frame for _, frame in sorted(latest.values(), key=itemgetter(0))]

    def _present_state(self) -> Hashable:
        return self._shelf.changes, self._shelf.current_keys()

    def _add_product(self, product: Product) -> None:
        self._clock.hear(product)
        for report in product.reports:
            self._shelf.add(product, report)
        for tile in product.tiles:
            key = product.product_id, tile.altitude_ft or 0
            if key not in self._mosaics:
                self._mosaics[key] = Mosaic(product.product_id, tile.altitude_ft, self._clock)
            self._mosaics[key].add(product, tile)

    def _add_lists(self, uplink: Uplink) -> None:
        self._clock.advance(uplink.t)
        for listing in uplink.report_lists:
            key = uplink.lat_deg, uplink.lon_deg, listing.product_id, listing.tfr
            self._lists.pop(key, None)
            self._lists[key] = uplink, listing
            if len(self._lists) > MAX_LISTS:
                del self._lists[next(iter(self._lists))]
