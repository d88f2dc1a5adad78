"""Barometric aiding (DO-316 appendix G): an altimeter as one more measurement, with the sigma that it deserves."""

import math
from dataclasses import dataclass

from dsp.facts.units import FOOT_M, NAUTICAL_MILE_M
from gnss.geodesy import geodesic
from gnss.integrity.fde import Geometry, Risk
from gnss.settings import Altimeter
from gnss.solution.position import Fit, Height
from gnss.solution.ranging import Site

CALIBRATION_RISK = Risk(false_alert=0.05, missed_alert=0.32)  # G.2.1 b
GROWTH_M_PER_NM, GROWTH_M_PER_HOUR = 0.5, 15.0  # G.2.2
SEPARATION_SIGMA_M, ALTIMETER_SIGMA_M = 33.0, 10.0  # G.3.2
# Tables G-1 and G-2, in metres for each 1000 ft of change.
SURFACE_GRADIENT_M, MIDDLE_GRADIENT_M, HIGH_GRADIENT_M = 32.5, 23.0, 13.0
SURFACE_LAYER_FT, HIGHEST_SURFACE_FT, HIGH_FT = 6_000.0, 12_000.0, 18_000.0


def gradient_sigma_m(from_ft: float, to_ft: float, ground_ft: float | None = None) -> float:
    """The error that a change of altitude brings: table G-1 or, with the ground's level unknown, G-2."""
    low_ft, high_ft = sorted((from_ft, to_ft))

    def change_below_ft(top_ft: float) -> float:
        return max(min(high_ft, top_ft) - low_ft, 0.0)

    if ground_ft is None:
        surface_ft = min(change_below_ft(HIGHEST_SURFACE_FT), SURFACE_LAYER_FT)
    else:
        surface_ft = change_below_ft(ground_ft + SURFACE_LAYER_FT)
    middle_ft = max(change_below_ft(HIGH_FT) - surface_ft, 0.0)
    above_ft = high_ft - low_ft - surface_ft - middle_ft
    return (
        SURFACE_GRADIENT_M * surface_ft + MIDDLE_GRADIENT_M * middle_ft + HIGH_GRADIENT_M * above_ft
    ) / 1000


def calibrated_sigma_m(calibration_m: float, distance_nm: float, hours: float, gradient_m: float) -> float:
    """G.2.2."""
    return math.hypot(calibration_m, GROWTH_M_PER_NM * distance_nm, GROWTH_M_PER_HOUR * hours, gradient_m)


def corrected_sigma_m(altitude_ft: float, station_ft: float) -> float:
    """G.3.2, with the ground taken to be at the station's level."""
    return math.hypot(
        SEPARATION_SIGMA_M, ALTIMETER_SIGMA_M, gradient_sigma_m(station_ft, altitude_ft, station_ft)
    )


@dataclass(frozen=True)
class _Calibration:
    t: float
    place_deg: tuple[float, float]
    altitude_ft: float
    offset_m: float
    sigma_m: float


class Barometer:
    def __init__(self, altimeter: Altimeter) -> None:
        self._altimeter = altimeter
        self._calibration: _Calibration | None = None

    def height(self, t: float, site: Site) -> Height | None:
        """None without a reading, and for pressure altitude until it has been calibrated."""
        altitude_ft, station_ft, last = (
            self._altimeter.altitude_ft(t),
            self._altimeter.station_ft,
            self._calibration,
        )
        if altitude_ft is None or not math.isfinite(altitude_ft):
            return None
        if station_ft is not None:
            geoid_m = float(site.height_m - site.alt_msl_m)
            return Height(altitude_ft * FOOT_M + geoid_m, corrected_sigma_m(altitude_ft, station_ft))
        if last is None:
            return None
        distance_nm = geodesic(last.place_deg, site.place_deg)[0] / NAUTICAL_MILE_M
        gradient_m = gradient_sigma_m(last.altitude_ft, altitude_ft)
        sigma_m = calibrated_sigma_m(last.sigma_m, distance_nm, (t - last.t) / 3600, gradient_m)
        return Height(altitude_ft * FOOT_M + last.offset_m, sigma_m)

    def calibrate(self, t: float, fit: Fit) -> None:
        """G.2.1 c. `fit` is from satellites alone, and no fault was detected in it."""
        altitude_ft = self._altimeter.altitude_ft(t)
        if altitude_ft is None or not math.isfinite(altitude_ft) or self._altimeter.station_ft is not None:
            return
        geometry = Geometry(fit.geometry.rows, CALIBRATION_RISK)
        if geometry.redundancy < 1 or geometry.statistics(fit.residuals).max() >= geometry.threshold:
            return
        sigma_m, held = float(geometry.vpl_m), self.height(t, fit.site)
        if held is None or sigma_m < held.sigma_m:
            offset_m = float(fit.site.height_m) - altitude_ft * FOOT_M
            self._calibration = _Calibration(t, fit.site.place_deg, altitude_ft, offset_m, sigma_m)
