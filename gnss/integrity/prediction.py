"""Whether fault detection and exclusion will be available at a place and time (DO-316 2.1.3.2.2.6)."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from typing import ClassVar

import numpy as np

from gnss.events import Mode
from gnss.geodesy import ecef_from_geodetic
from gnss.integrity.fde import Geometry
from gnss.orbits.ephemeris import URA_M, NavigationData
from gnss.orbits.kepler import OrbitCache
from gnss.settings import ALERT_LIMITS_M, MASK_DEG
from gnss.solution.ranging import Site, Sky
from gnss.solution.weights import SMOOTHED_SIGMA_M, design_rows, variance_m2
from gnss.timescale import DAY_S, gps_from_utc

PREDICTION_URA_M = URA_M[3]
ALTIMETER_SIGMA_M = 50.0
UNKNOWNS = 4


@dataclass(frozen=True)
class Outlook:
    """One instant. A level is None where there are too few satellites for it."""

    type: ClassVar[str] = "raim.prediction"
    utc: datetime
    satellites: tuple[int, ...]
    hpl_m: float | None
    hel_m: float | None
    hal_m: float
    detection: bool
    exclusion: bool


@dataclass(frozen=True)
class Forecast:
    """Availabilities are fractions of the instants. `outages` are the first and last without detection."""

    type: ClassVar[str] = "raim.forecast"
    lat_deg: float
    lon_deg: float
    mode: Mode
    hal_m: float
    out_of_service: tuple[int, ...]
    orbit_age_days: float
    detection_availability: float
    exclusion_availability: float
    outages: tuple[tuple[datetime, datetime], ...]
    outlooks: tuple[Outlook, ...] = field(metadata={"json": False})


def predicted_sigma_m(sky: Sky) -> np.ndarray:
    """The error model of 2.1.3.2.2.6 and 2.3.7.2."""
    return np.sqrt(variance_m2(sky, PREDICTION_URA_M, SMOOTHED_SIGMA_M**2))


def protection_levels_m(
    sky: Sky, mask_deg: float = MASK_DEG, altimeter: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The HPL and the HEL, all in view, of each of a list of skies."""
    rows = design_rows(sky) / predicted_sigma_m(sky)[..., None]
    visible = sky.elevation_rad >= math.radians(mask_deg)
    counts = visible.sum(-1)
    hpl_m, hel_m = np.full((2, len(counts)), np.inf)
    for count in np.unique(counts[counts + altimeter > UNKNOWNS]):
        alike = counts == count
        used = rows[alike][visible[alike]].reshape(-1, count, UNKNOWNS)
        if altimeter:
            used = np.insert(used, 0, np.eye(UNKNOWNS)[2] / ALTIMETER_SIGMA_M, axis=1)
        geometry = Geometry(used)
        hpl_m[alike], hel_m[alike] = geometry.hpl_m, geometry.hel_m
    return hpl_m, hel_m


def forecast(
    navigation: NavigationData,
    place: tuple[float, float, float],
    times: list[datetime],
    mode: Mode = "lnav",
    out_of_service: Collection[int] = (),
    mask_deg: float = MASK_DEG,
    altimeter: bool = False,
) -> Forecast:
    """Satellites that the data call unhealthy are left out, as well as those named."""
    hal_m, orbits = ALERT_LIMITS_M[mode], OrbitCache()
    site = Site(ecef_from_geodetic(*place)[None])
    outlooks, left_out, age_s = [], set(out_of_service), 0.0
    for time in times:
        gps_s = gps_from_utc(time)
        known = navigation.nearest(gps_s)
        left_out |= {orbit.prn for orbit in known if not orbit.healthy}
        serving = [orbit for orbit in known if orbit.healthy and orbit.prn not in out_of_service]
        age_s = max(age_s, min(abs(orbit.toe_s - gps_s) for orbit in known))
        sky = Sky(site, orbits.of(serving).at(gps_s).position_m)
        prns = tuple(
            o.prn for o, el in zip(serving, sky.elevation_rad[0], strict=True) if el >= math.radians(mask_deg)
        )
        hpl_m, hel_m = (float(level[0]) for level in protection_levels_m(sky, mask_deg, altimeter))
        levels = (level if math.isfinite(level) else None for level in (hpl_m, hel_m))
        outlooks.append(
            Outlook(time, prns, next(levels), next(levels), hal_m, hpl_m <= hal_m, hel_m <= hal_m)
        )
    runs = [
        list(run) for available, run in groupby(outlooks, lambda outlook: outlook.detection) if not available
    ]
    return Forecast(
        *place[:2],
        mode,
        hal_m,
        tuple(sorted(left_out)),
        age_s / DAY_S,
        sum(outlook.detection for outlook in outlooks) / len(outlooks),
        sum(outlook.exclusion for outlook in outlooks) / len(outlooks),
        tuple((run[0].utc, run[-1].utc) for run in runs),
        tuple(outlooks),
    )
