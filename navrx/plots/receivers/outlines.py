"""Coasts and borders for the map, from the files that the page uses."""

import gzip
import json
from collections.abc import Iterator
from importlib.resources import files

import numpy as np

TOPOLOGIES = ("countries-50m.json.gz", "states-10m.json.gz")


def outlines() -> Iterator[np.ndarray]:
    """Lines of longitude and latitude. A TopoJSON arc is a list of steps on a grid."""
    for name in TOPOLOGIES:
        topology = json.loads(gzip.decompress((files("navrx") / "web/static/vendor" / name).read_bytes()))
        grid = topology["transform"]
        for arc in topology["arcs"]:
            line = np.cumsum(arc, axis=0) * grid["scale"] + grid["translate"]
            line[:, 0] = np.unwrap(line[:, 0], period=360)
            yield line
