"""UAT: the tracks of a whole run, over the weather that is current at its end."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import FigureBase

from navrx.feeds.base import Step
from navrx.outputs.console import printable
from navrx.outputs.summary import counted
from navrx.outputs.uat.ownship import OwnshipTracker
from navrx.plots.canvas import BLUE, GREY, PURPLE, RED, label, legend, nothing
from navrx.plots.history import Thinned
from navrx.plots.receivers import EMPTY_ROWS, Section
from navrx.plots.receivers.outlines import outlines
from uat.events import Adsb, Uplink
from uat.weather.image import Image
from uat.weather.legends import UNKNOWN
from uat.weather.store import WeatherStore

MOST_TRACKS, TRACK_POINTS, MOST_STATIONS = 700, 128, 64  # the latest heard are kept
MOST_NAMED = 40
LEAST_SPAN_DEG = 0.1
REACH_DEG = 8.0  # beyond any radio horizon: a position further off is a faulty transmitter's
CLOSE_UP = 0.25  # traffic that fills less of the weather map than this gets a map of its own
ALTITUDE_COLOURS = "plasma"
SHAPES = {  # by a word in the report's kind: the name, the colour and the line's width
    "TFR": ("TFR", RED, 1.2),
    "NOTAM": ("NOTAM", PURPLE, 0.8),
    "AIRMET": ("AIRMET", "#cdd9e8", 0.5),  # there are hundreds, for several hours ahead
    "": ("other advisory", BLUE, 0.9),
}

Extent = tuple[float, float, float, float]  # west, east, south, north


@dataclass
class _Track:
    name: str
    points: Thinned[tuple[float, float, float]] = field(default_factory=lambda: Thinned(TRACK_POINTS))
    emergency: bool = False


class Record(Section):
    title = "UAT"

    def __init__(self) -> None:
        self._weather = WeatherStore()
        self._ownship = OwnshipTracker()
        self._own: Thinned[tuple[float, float]] = Thinned(4 * TRACK_POINTS)
        self._last_own: object = None
        self._tracks: dict[tuple[str, str], _Track] = {}
        self._stations: dict[tuple[float, float], None] = {}
        self._middle_deg = 0.0

    @property
    def rows(self) -> float:
        return 2.0 if self._tracks or self._stations or self._own.count else EMPTY_ROWS

    def write(self, step: Step) -> None:
        self._weather.update(step.events, step.t)
        self._ownship.update(step)
        if (own := self._ownship.position) is not None and own is not self._last_own:
            self._last_own = own
            self._own.add((own.lon_deg, own.lat_deg))
        for event in step.events:
            if isinstance(event, Adsb | Uplink) and event.lat_deg is not None and event.lon_deg is not None:
                self._add(event, event.lon_deg, event.lat_deg)

    def draw(self, figure: FigureBase, end_s: float) -> None:
        images = self._weather.images()
        image = next((x for x in images if x.title.startswith("NEXRAD")), images[0] if images else None)
        features = self._weather.geojson()["features"]
        latest = [track.points.items[-1][:2] for track in self._tracks.values()]
        if not (known := [*latest, *self._stations, *self._own.items]):
            label(axes := figure.subplots(), "Traffic and weather", "Longitude (deg)", "Latitude (deg)")
            return nothing(axes, "no position was received")
        middle = np.quantile(known, 0.5, axis=0, method="lower")
        self._middle_deg = middle[0]
        anchors = self._placed([middle, *self._stations, *self._own.items])
        traffic = self._placed([x[:2] for track in self._tracks.values() for x in track.points.items])
        traffic = traffic[_in_reach(traffic, anchors)]
        corners = np.empty((0, 2)) if image is None else np.reshape(self._edges(image), (2, 2)).T
        extents = [_extent([*anchors, *traffic, *corners])]
        if len(traffic) and _size(close := _extent(list(traffic))) < CLOSE_UP * _size(extents[0]):
            extents.append(close)

        maps = figure.subplots(1, len(extents), squeeze=False)[0]
        borders = [self._shifted(line) for line in outlines()]
        for axes, extent in zip(maps, extents, strict=True):
            self._draw_ground(axes, extent, borders)
            if image is not None:
                self._draw_image(axes, image)
            self._draw_shapes(axes, features)
            tracks = self._draw_traffic(axes, named=axes is maps[-1])
        strays = np.count_nonzero(~_in_reach(self._placed(latest), anchors))
        titles = [
            f"{image.title}, {image.time}" if image else "No weather image",
            counted(len(latest), "track") + f", {strays} far off the map" * bool(strays),
        ]
        for axes, title in zip(maps, titles if len(maps) > 1 else ["; ".join(titles)], strict=True):
            axes.set_title(title)
        if self._tracks:
            figure.colorbar(tracks, ax=maps[-1], label="Altitude (ft); grey if unknown", pad=0.015, aspect=35)
        legend(maps[0], loc="upper left", bbox_to_anchor=(0, -0.08), ncols=7 // len(maps), frameon=False)

    def _placed(self, points: Any) -> np.ndarray:
        """Longitudes run on past 180 degrees, so that the Aleutians stay in one piece."""
        placed = np.array(points, float) if len(points) else np.empty((0, 2))
        placed[:, 0] += 360 * np.round((self._middle_deg - placed[:, 0]) / 360)
        return placed

    def _shifted(self, line: np.ndarray) -> np.ndarray:
        """The same for a line, which moves as a whole."""
        return line + (self._placed(line[:1]) - line[:1])

    def _add(self, event: Adsb | Uplink, lon_deg: float, lat_deg: float) -> None:
        if isinstance(event, Uplink):
            return _renew(self._stations, (lon_deg, lat_deg), None, MOST_STATIONS)
        key = event.address_qualifier, event.address
        track = self._tracks.get(key) or _Track(event.address)
        track.name = event.callsign or track.name
        track.emergency |= event.emergency not in (None, "none")
        altitudes_ft = event.pressure_altitude_ft, event.geometric_altitude_ft, math.nan
        track.points.add((lon_deg, lat_deg, next(x for x in altitudes_ft if x is not None)))
        _renew(self._tracks, key, track, MOST_TRACKS)

    def _edges(self, image: Image) -> Extent:
        west_deg = self._placed([(image.west_deg, 0)])[0, 0]
        return west_deg, west_deg + image.east_deg - image.west_deg, image.south_deg, image.north_deg

    def _lines(self, feature: dict[str, Any]) -> list[np.ndarray]:
        kind, points = feature["geometry"]["type"], feature["geometry"]["coordinates"]
        lines = [np.reshape(part, (-1, 2)) for part in (points if kind == "MultiPolygon" else [points])]
        return [self._shifted(line) for line in lines]

    def _draw_ground(self, axes: Axes, extent: Extent, borders: list[np.ndarray]) -> None:
        west, east, south, north = extent
        label(axes, "", "Longitude (deg east)", "Latitude (deg north)")
        reach_deg = 2 * _size(extent)
        near = [
            line
            for line in borders
            if (line.max(0) > (west - reach_deg, south - reach_deg)).all()
            and (line.min(0) < (east + reach_deg, north + reach_deg)).all()
        ]
        axes.add_collection(LineCollection(near, colors="#999999", linewidths=0.6, zorder=1.5), autolim=False)
        axes.update_datalim([(west, south), (east, north)])
        axes.set_aspect(1 / max(math.cos(math.radians((south + north) / 2)), 0.1), "datalim")
        axes.locator_params("x", nbins=6)
        axes.spines[:].set_visible(True)

    def _draw_image(self, axes: Axes, image: Image) -> None:
        limits, aspect = axes.dataLim.frozen(), axes.get_aspect()
        picture = axes.imshow(
            image.rgba(), extent=self._edges(image), aspect=aspect, interpolation="nearest", zorder=1
        )
        picture.sticky_edges.x.clear()
        picture.sticky_edges.y.clear()
        axes.dataLim.set(limits)
        present = set(np.unique(image.values).tolist())
        bands = [(x.label, x.colour) for x in image.legend if x.colour[3] and present.intersection(x.values)]
        for name, colour in [*bands, ("no data", UNKNOWN)]:
            axes.plot([], [], "s", ms=8, mew=0, color=tuple(np.divide(colour, 255)), label=name)
        west, east, south, north = self._edges(image)
        frame = [[(west, south), (east, south), (east, north), (west, north), (west, south)]]
        edge = LineCollection(frame, colors=GREY, linestyles=":", linewidths=0.8, label="edge of the image")
        axes.add_collection(edge, autolim=False)

    def _draw_shapes(self, axes: Axes, features: list[dict[str, Any]]) -> None:
        groups: dict[tuple[str, str, float], list[np.ndarray]] = {}
        for feature in features:
            kind = feature["properties"]["kind"]
            group = next(style for word, style in SHAPES.items() if word in kind)
            groups.setdefault(group, []).extend(self._lines(feature))
        limits = axes.dataLim.frozen()
        for (name, colour, width), lines in groups.items():
            if long := [line for line in lines if len(line) > 1]:
                axes.add_collection(
                    LineCollection(long, colors=colour, linewidths=width, label=name, zorder=0.5 + width),
                    autolim=False,
                )
            if points := [line[0] for line in lines if len(line) == 1]:
                axes.plot(*np.transpose(points), "x", ms=3, color=colour, label=name)
        axes.dataLim.set(limits)

    def _draw_traffic(self, axes: Axes, *, named: bool) -> LineCollection:
        limits = axes.dataLim.frozen()
        if self._stations:
            axes.plot(
                *self._placed(list(self._stations)).T,
                "^",
                color="black",
                mfc="white",
                ms=7,
                label="ground station",
            )
        if own := self._own.items:
            axes.plot(
                *self._placed(own).T, color="black", marker="*", ms=11, markevery=[-1], label="own position"
            )
        paths = [self._placed(track.points.items) for track in self._tracks.values()]
        altitudes_ft = np.concatenate([[0, 1000], *(path[:, 2] for path in paths)])
        scale = Normalize(np.nanmin(altitudes_ft), np.nanmax(altitudes_ft))
        segments = [path[n : n + 2, :2] for path in paths for n in range(len(path) - 1)]
        tracks = LineCollection(segments, norm=scale, cmap=ALTITUDE_COLOURS, linewidths=1.8, zorder=3)
        tracks.set(array=[x for path in paths for x in path[1:, 2]], cmap=tracks.cmap.with_extremes(bad=GREY))
        axes.add_collection(tracks, autolim=False)
        for track, path in zip(self._tracks.values(), paths, strict=True):
            colour = tracks.cmap(scale(path[-1, 2]))
            axes.plot(
                *path[-1, :2],
                "o",
                ms=4.5,
                color=colour,
                mec="black",
                mew=0.5,
                zorder=4,
                label="last position",
            )
            if track.emergency or (named and len(paths) <= MOST_NAMED):
                name = printable(track.name) + " EMERGENCY" * track.emergency
                ink = RED if track.emergency else "black"
                axes.annotate(
                    name, tuple(path[-1, :2]), (4, 3), textcoords="offset points", size=7, color=ink
                ).set_in_layout(False)
        axes.dataLim.set(limits)
        axes.autoscale()
        return tracks


def _renew(table: dict[Any, Any], key: Any, value: Any, capacity: int) -> None:
    table.pop(key, None)
    table[key] = value
    if len(table) > capacity:
        del table[next(iter(table))]


def _in_reach(points: np.ndarray, anchors: np.ndarray) -> np.ndarray:
    return ((points > anchors.min(axis=0) - REACH_DEG) & (points < anchors.max(axis=0) + REACH_DEG)).all(
        axis=1
    )


def _extent(places: list[Any]) -> Extent:
    low, high = np.min(places, axis=0), np.max(places, axis=0)
    spare = np.maximum(LEAST_SPAN_DEG - (high - low), 0) / 2
    (west, south), (east, north) = low - spare, high + spare
    return west, east, south, north


def _size(extent: Extent) -> float:
    west, east, south, north = extent
    return max(east - west, north - south)
