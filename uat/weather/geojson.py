"""Reports' shapes as GeoJSON (RFC 7946)."""

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise
from typing import Any

from geographiclib.geodesic import Geodesic

from dsp.facts.units import NAUTICAL_MILE_M
from uat.events import Shape
from uat.weather.reports import CurrentReport

ELLIPSE_SIDES = 72  # the sides fall short of the curve by a thousandth of its radius
Point = tuple[float, float]


def feature_collection(reports: Iterable[CurrentReport]) -> dict[str, Any]:
    features = [_feature(report, shape) for report in reports for shape in report.shapes]
    return {"type": "FeatureCollection", "features": features}


def _feature(report: CurrentReport, shape: Shape) -> dict[str, Any]:
    properties = {
        **{
            name: getattr(report, name)
            for name in ("kind", "product_id", "number", "year", "location", "text")
        },
        **{
            name: getattr(shape, name) for name in ("element", "label", "bottom_ft", "bottom_datum", "top_ft")
        },
        "top_datum": shape.top_datum,
        "conditions": list(shape.conditions),
        "radius_nm": max(shape.radii_nm) if shape.radii_nm else None,
        "start": str(shape.start) if shape.start else None,
        "end": str(shape.end) if shape.end else None,
    }
    return {"type": "Feature", "geometry": _geometry(shape), "properties": properties}


def _geometry(shape: Shape) -> dict[str, Any]:
    points = shape.lon_lat_deg
    if shape.radii_nm and any(shape.radii_nm):
        centres = dict.fromkeys(points)  # two only if it leans
        rings = [[_ring(_ellipse(centre, shape.radii_nm, shape.rotation_deg or 0))] for centre in centres]
        if len(rings) > 1:
            return {"type": "MultiPolygon", "coordinates": rings}
        return {"type": "Polygon", "coordinates": rings[0]}
    if shape.geometry == "polygon" and len(set(points)) > 2:
        return {"type": "Polygon", "coordinates": [_ring(points)]}
    if len(set(points)) > 1:
        return {"type": "LineString", "coordinates": _unwrapped(points)}
    return {"type": "Point", "coordinates": list(points[0])}


@lru_cache(maxsize=1024)
def _ellipse(centre: Point, radii_nm: tuple[float, float], rotation_deg: int) -> tuple[Point, ...]:
    """The first radius points `rotation_deg` clockwise from north."""
    points = []
    for side in range(ELLIPSE_SIDES):
        angle = 2 * math.pi * side / ELLIPSE_SIDES
        along_nm, across_nm = radii_nm[0] * math.cos(angle), radii_nm[1] * math.sin(angle)
        bearing_deg = rotation_deg + math.degrees(math.atan2(across_nm, along_nm))
        distance_m = math.hypot(along_nm, across_nm) * NAUTICAL_MILE_M
        end = Geodesic.WGS84.Direct(centre[1], centre[0], bearing_deg, distance_m)
        points.append((round(end["lon2"], 6), round(end["lat2"], 6)))
    return tuple(points)


def _ring(points: tuple[Point, ...]) -> list[list[float]]:
    """Closed, and anticlockwise."""
    ring = _unwrapped(points)
    if ring[0] != ring[-1]:
        ring.append(ring[0])
    twice_area = sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in pairwise(ring))
    return ring if twice_area >= 0 else ring[::-1]


def _unwrapped(points: tuple[Point, ...]) -> list[list[float]]:
    """Longitudes run on past 180 degrees, so that a shape over the Aleutians is not drawn round the world."""
    line = [list(points[0])]
    for lon_deg, lat_deg in points[1:]:
        line.append([round(lon_deg + 360 * round((line[-1][0] - lon_deg) / 360), 6), lat_deg])
    return line
