"""WGS-84 coordinates, and the EGM96 geoid.

`egm96.npz` is the 15-minute grid of NASA and the NGA (public domain), in centimetres. Its rows run north from
the south pole, its columns east from 180 degrees west, and each value is the step from the one before in its row.
"""

from functools import cache
from importlib.resources import files

import numpy as np
import pymap3d
from numpy.typing import ArrayLike

GEOID_CELLS_PER_DEG = 4


def ecef_from_geodetic(lat_deg: ArrayLike, lon_deg: ArrayLike, height_m: ArrayLike) -> np.ndarray:
    return np.stack(pymap3d.geodetic2ecef(*np.broadcast_arrays(lat_deg, lon_deg, height_m)), axis=-1)


def geodetic_from_ecef(position_m: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Latitude and longitude in degrees, and height above the ellipsoid in metres."""
    return pymap3d.ecef2geodetic(position_m[..., 0], position_m[..., 1], position_m[..., 2])


def enu_axes(lat_deg: ArrayLike, lon_deg: ArrayLike) -> np.ndarray:
    """The east, north and up directions as the rows of a matrix."""
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    sin_lat, cos_lat, sin_lon, cos_lon = np.sin(lat), np.cos(lat), np.sin(lon), np.cos(lon)
    axes = np.zeros((*np.broadcast(lat, lon).shape, 3, 3))
    axes[..., 0, 0], axes[..., 0, 1] = -sin_lon, cos_lon
    axes[..., 1, 0], axes[..., 1, 1], axes[..., 1, 2] = -sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat
    axes[..., 2, 0], axes[..., 2, 1], axes[..., 2, 2] = cos_lat * cos_lon, cos_lat * sin_lon, sin_lat
    return axes


def geodesic(start_deg: tuple[float, float], end_deg: tuple[float, float]) -> tuple[float, float, float]:
    """The shortest path's length in metres, and its bearings at each end in degrees (DO-316 appendix L)."""
    from geographiclib.geodesic import Geodesic  # only barometric aiding needs it

    path = Geodesic.WGS84.Inverse(*start_deg, *end_deg)
    return path["s12"], path["azi1"], path["azi2"]


def geoid_height_m(lat_deg: ArrayLike, lon_deg: ArrayLike) -> np.ndarray:
    """How far mean sea level lies above the ellipsoid."""
    grid = _geoid_cm()
    north = (np.asarray(lat_deg) + 90) * GEOID_CELLS_PER_DEG
    east = (np.asarray(lon_deg) + 180) % 360 * GEOID_CELLS_PER_DEG
    row, column = np.minimum(north.astype(int), len(grid) - 2), east.astype(int)
    left, right = column % grid.shape[1], (column + 1) % grid.shape[1]
    across = east - column
    below = grid[row, left] * (1 - across) + grid[row, right] * across
    above = grid[row + 1, left] * (1 - across) + grid[row + 1, right] * across
    return (below + (above - below) * (north - row)) / 100


@cache
def _geoid_cm() -> np.ndarray:
    with files("gnss").joinpath("egm96.npz").open("rb") as file, np.load(file) as stored:
        return np.cumsum(stored["steps_cm"], axis=1, dtype=np.int16)
