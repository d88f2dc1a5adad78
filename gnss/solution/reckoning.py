"""Where the receiver is thought to be, and when: the last fix carried forward, or else the user's hints."""

import math

import numpy as np

from dsp.facts.units import LIGHT_MPS
from gnss.geodesy import ecef_from_geodetic
from gnss.measurements import WAVELENGTH_M, Prediction
from gnss.orbits.kepler import Orbits
from gnss.settings import GpsSettings
from gnss.solution.position import Fit
from gnss.solution.ranging import TYPICAL_TRAVEL_S, Site, Sky
from gnss.solution.velocity import NORMAL_ACCELERATION_MPS2, Velocity
from gnss.timescale import gps_from_utc

RECENT_S = 120.0  # at 800 kt a fix this old is 50 km off, a sixth of a code period
COAST_S = 30.0  # for how long the last velocity is believed
MAX_SPEED_MPS = 412.0  # 800 kt (DO-316 2.1.2.5)
ORBIT_DOPPLER_HZ = 10.0  # an almanac's error
HINT_DOPPLER_HZ = 150.0  # a place 100 km off and a time a minute off
STILL_RANGE_M = 1.0  # moving less than this is not worth new coordinates


class Reckoning:
    def __init__(self, settings: GpsSettings) -> None:
        self.velocity: Velocity | None = None
        self._site = Site(ecef_from_geodetic(*settings.near)) if settings.near else None
        self._fix_t = -math.inf
        self._clock = (0.0, gps_from_utc(settings.time)) if settings.time else None  # a t, and its GPS time

    @property
    def unknown_mps(self) -> float:
        """How far off the velocity may be."""
        return self.velocity.hfom_mps if self.velocity else MAX_SPEED_MPS

    def recent(self, t: float) -> bool:
        return t - self._fix_t <= RECENT_S

    def site(self, t: float) -> Site | None:
        if self._site is None or self.velocity is None:
            return self._site
        moved_m = self.velocity.enu_mps * min(t - self._fix_t, COAST_S)
        if moved_m @ moved_m < STILL_RANGE_M**2:
            return self._site
        return Site(self._site.position_m + moved_m @ self._site.axes)

    def gps_s(self, t: float) -> float | None:
        if self._clock is None:
            return None
        fast = self.velocity.drift_mps / LIGHT_MPS if self.velocity else 0.0
        return self._clock[1] + (t - self._clock[0]) / (1 + fast)

    def set_time(self, t: float, gps_s: float) -> None:
        """From the satellites' message alone, which is good to the 20 ms by which their distances differ."""
        self._clock = t, gps_s

    def set_fix(self, t: float, fit: Fit, velocity: Velocity | None) -> None:
        self._site, self._fix_t, self.velocity = fit.site, t, velocity
        self._clock = t, fit.gps_s

    def predict(self, t: float, orbits: Orbits) -> list[Prediction]:
        site, gps_s = self.site(t), self.gps_s(t)
        if site is None or gps_s is None:
            return []
        states = orbits.at(gps_s - TYPICAL_TRAVEL_S)
        sky = Sky(site, states.position_m)
        rate_mps, doubt_mps = sky.range_rate_mps(states), MAX_SPEED_MPS
        if self.velocity and self.recent(t):
            rate_mps -= sky.towards_enu @ self.velocity.enu_mps
            doubt_mps = min(self.unknown_mps + NORMAL_ACCELERATION_MPS2 * abs(t - self._fix_t), doubt_mps)
        doubt_hz = doubt_mps / WAVELENGTH_M + (ORBIT_DOPPLER_HZ if self.recent(t) else HINT_DOPPLER_HZ)
        rows = np.stack(
            [np.degrees(sky.azimuth_rad), np.degrees(sky.elevation_rad), -rate_mps / WAVELENGTH_M], 1
        )
        return [
            Prediction(orbit.prn, azimuth_deg, elevation_deg, doppler_hz, doubt_hz)
            for orbit, (azimuth_deg, elevation_deg, doppler_hz) in zip(
                orbits.ephemerides, rows.tolist(), strict=True
            )
        ]
