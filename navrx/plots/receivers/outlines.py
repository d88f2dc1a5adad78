"""Coasts and borders for the map, from the files that the page uses."""

import gzip
import json
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import numpy as np

UNITED_STATES = "840"  # ISO 3166; the file of its states has a finer outline


def outlines() -> Iterator[np.ndarray]:
    """Lines of longitude and latitude."""
    world = _topology("countries-50m")
    (country,) = (x for x in world["objects"]["countries"]["geometries"] if x.get("id") == UNITED_STATES)
    drawn_finer = {max(arc, ~arc) for polygon in country["arcs"] for ring in polygon for arc in ring}
    yield from (line for index, line in enumerate(_arcs(world)) if index not in drawn_finer)
    yield from _arcs(_topology("states-10m"))


def _topology(name: str) -> dict[str, Any]:
    return json.loads(gzip.decompress((files("navrx") / f"web/static/vendor/{name}.json.gz").read_bytes()))


def _arcs(topology: dict[str, Any]) -> Iterator[np.ndarray]:
    """A TopoJSON arc is a list of steps on a grid."""
    grid = topology["transform"]
    for arc in topology["arcs"]:
        line = np.cumsum(arc, axis=0) * grid["scale"] + grid["translate"]
        line[:, 0] = np.unwrap(line[:, 0], period=360)
        yield line
