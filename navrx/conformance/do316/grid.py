"""The space-time points of 2.3.7.2, and the geometries that 2.3.7.3.2 picks from them."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from dsp.facts.units import NAUTICAL_MILE_M
from gnss.geodesy import ecef_from_geodetic
from gnss.integrity.fde import Geometry, others
from gnss.integrity.prediction import predicted_sigma_m
from gnss.orbits.kepler import Orbits
from gnss.orbits.reference import AVAILABILITY_START_S, reference_almanac
from gnss.settings import ALERT_LIMITS_M, MASK_DEG
from gnss.solution.ranging import Site, Sky
from gnss.solution.weights import design_rows

TIMES_S = range(AVAILABILITY_START_S, AVAILABILITY_START_S + 12 * 3600, 300)
SPACING_DEG = 3
SET_SIZE = 20
LEVELS_M = np.linspace(0.1 * NAUTICAL_MILE_M, max(ALERT_LIMITS_M.values()), SET_SIZE)
REVIEWED_PLACES = slice(None, None, 7)  # with satellites deselected, these offer every level
REVIEWED_TIMES = slice(None, None, 24)


@cache
def places_deg() -> np.ndarray:
    places = []
    for lat_deg in range(0, 91, SPACING_DEG):
        count = round(360 / min(SPACING_DEG / math.cos(math.radians(lat_deg)), 360))
        places += [(lat_deg, 360 * n / count) for n in range(count)]
    return np.array(places)


def site_at(places: np.ndarray) -> Site:
    return Site(ecef_from_geodetic(places[..., 0], places[..., 1], 0.0))


def sky_over(site: Site, gps_s: float) -> Sky:
    return Sky(site, Orbits(reference_almanac()).at(gps_s).position_m)


@dataclass(frozen=True)
class Case:
    """One geometry. `faulty` is the row that is hardest to detect or to exclude, and `level_m` the HPL or HEL."""

    place_deg: tuple[float, float]
    gps_s: int
    prns: tuple[int, ...]
    for_exclusion: bool

    def sky(self, later_s: float = 0.0) -> Sky:
        orbits = Orbits([orbit for orbit in reference_almanac() if orbit.prn in self.prns])
        return Sky(site_at(np.array(self.place_deg)), orbits.at(self.gps_s + later_s).position_m)

    def geometry(self, later_s: float = 0.0) -> Geometry:
        sky = self.sky(later_s)
        return Geometry(design_rows(sky) / predicted_sigma_m(sky)[:, None])

    @property
    def level_m(self) -> float:
        return float(self.geometry().hel_m if self.for_exclusion else self.geometry().hpl_m)

    @property
    def faulty(self) -> int:
        geometry = self.geometry()
        if not self.for_exclusion:
            return int(geometry.slopes_m.argmax())
        weakest = geometry.subsets.hpl_m.argmax()
        return int(others(geometry.count)[weakest, geometry.subsets.slopes_m[weakest].argmax()])


def select_cases(for_exclusion: bool) -> list[Case]:
    """Set 1, or set 2: for each level the nearest geometry, with all in view if one is within 3% of it."""
    places = places_deg()[REVIEWED_PLACES]
    site = site_at(places)
    levels_m, found = [], []
    for gps_s in TIMES_S[REVIEWED_TIMES]:
        sky = sky_over(site, gps_s)
        rows = design_rows(sky) / predicted_sigma_m(sky)[..., None]
        in_view = (sky.elevation_rad >= math.radians(MASK_DEG)).sum(-1)
        highest_first = np.argsort(-sky.elevation_rad)
        for count in range(5 + for_exclusion, in_view.max() + 1):
            points = np.flatnonzero(in_view >= count)
            kept = np.sort(highest_first[points, :count])
            geometry = Geometry(rows[points[:, None], kept])
            levels_m.append(geometry.hel_m if for_exclusion else geometry.hpl_m)
            found += [
                (point, gps_s, sats, in_view[point] > count) for point, sats in zip(points, kept, strict=True)
            ]
    handicap = 0.03 * np.array([deselected for *_, deselected in found])
    chosen = (
        found[(abs(np.concatenate(levels_m) / level_m - 1) + handicap).argmin()] for level_m in LEVELS_M
    )
    return [
        Case(tuple(places[point].tolist()), gps_s, tuple((satellites + 1).tolist()), for_exclusion)
        for point, gps_s, satellites, _ in chosen
    ]
