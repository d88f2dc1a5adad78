"""The way from a satellite to a place: its length, its direction and its delays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dsp.facts.units import LIGHT_MPS
from gnss.geodesy import enu_axes, geodetic_from_ecef, geoid_height_m
from gnss.orbits.ephemeris import Ionosphere
from gnss.orbits.kepler import EARTH_ROTATION_RPS, Orbits, States
from gnss.solution import atmosphere

TYPICAL_TRAVEL_S = 0.075  # from 67 ms overhead to 86 ms on the horizon


def sight_lines(satellites_m: np.ndarray, receiver_m: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ranges to satellites, given where they were when they sent, and unit vectors towards them.

    The Earth turns while a signal travels, which lengthens the range by the Sagnac term.
    """
    receiver_m = receiver_m[..., None, :]
    offsets = satellites_m - receiver_m
    distance_m = np.sqrt((offsets * offsets).sum(-1))
    swept = satellites_m[..., 0] * receiver_m[..., 1] - satellites_m[..., 1] * receiver_m[..., 0]
    return distance_m + EARTH_ROTATION_RPS / LIGHT_MPS * swept, offsets / distance_m[..., None]


class Site:
    """One place or an array of them, with the local frame."""

    def __init__(self, position_m: np.ndarray) -> None:
        self.position_m = position_m
        self.lat_deg, self.lon_deg, self.height_m = map(np.asarray, geodetic_from_ecef(position_m))
        self.axes = enu_axes(self.lat_deg, self.lon_deg)

    @property
    def place_deg(self) -> tuple[float, float]:
        return float(self.lat_deg), float(self.lon_deg)

    @cached_property
    def alt_msl_m(self) -> np.ndarray:
        return self.height_m - geoid_height_m(self.lat_deg, self.lon_deg)


class Sky:
    """Satellites as seen from a site. They are the last axis of every array, but for coordinates."""

    def __init__(self, site: Site, satellites_m: np.ndarray) -> None:
        self.site = site
        self.range_m, self._towards = sight_lines(satellites_m, site.position_m)
        self.towards_enu = self._towards @ site.axes.mT
        east, north, up = (self.towards_enu[..., axis] for axis in range(3))
        self.azimuth_rad = np.arctan2(east, north) % (2 * np.pi)
        self.elevation_rad = np.arctan2(up, np.hypot(east, north))

    @cached_property
    def pierce_point(self) -> tuple[np.ndarray, np.ndarray]:
        lat_deg, lon_deg = self.site.lat_deg[..., None], self.site.lon_deg[..., None]
        return atmosphere.pierce_point(lat_deg, lon_deg, self.azimuth_rad, self.elevation_rad)

    @cached_property
    def troposphere_mapping(self) -> np.ndarray:
        return atmosphere.troposphere_mapping(self.elevation_rad)

    def range_rate_mps(self, states: States) -> np.ndarray:
        """How fast the pseudoranges grow for a receiver that stands still and has a perfect clock."""
        return (states.velocity_mps * self._towards).sum(-1) - LIGHT_MPS * states.clock_rate

    def ionosphere_m(self, model: Ionosphere, gps_s: ArrayLike) -> np.ndarray:
        times_s = np.asarray(gps_s)[..., None]
        return atmosphere.ionospheric_delay_m(model, self.pierce_point, self.elevation_rad, times_s)

    def troposphere_m(self, gps_s: ArrayLike) -> np.ndarray:
        zenith_m = atmosphere.zenith_troposphere_m(self.site.lat_deg, self.site.alt_msl_m, gps_s)
        return zenith_m[..., None] * self.troposphere_mapping


@dataclass(frozen=True)
class Paths:
    """What a receiver with a perfect clock would measure. The ionosphere delays code and advances carrier."""

    code_m: np.ndarray
    carrier_m: np.ndarray
    azimuth_rad: np.ndarray
    elevation_rad: np.ndarray


def signal_paths(
    orbits: Orbits,
    gps_s: ArrayLike,
    receiver_m: np.ndarray,
    ionosphere: Ionosphere | None = None,
    troposphere: bool = False,
) -> Paths:
    """The signals that arrive at `gps_s`. Each left when its satellite's clock read `gps_s - code_m / c`."""
    arrival_s = np.asarray(gps_s, float)[..., None]
    travel_s: ArrayLike = TYPICAL_TRAVEL_S
    for _ in range(2):  # each pass divides the error by 300,000
        states = orbits.at(arrival_s - travel_s)
        travel_s = sight_lines(states.position_m, receiver_m)[0] / LIGHT_MPS
    sky = Sky(Site(receiver_m), states.position_m)
    path_m = sky.range_m - LIGHT_MPS * states.clock_s + (sky.troposphere_m(gps_s) if troposphere else 0.0)
    ionosphere_m = sky.ionosphere_m(ionosphere, gps_s) if ionosphere else 0.0
    return Paths(path_m + ionosphere_m, path_m - ionosphere_m, sky.azimuth_rad, sky.elevation_rad)
