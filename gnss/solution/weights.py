"""The variance of a corrected pseudorange (DO-316 appendix J)."""

import numpy as np
from numpy.typing import ArrayLike

from gnss.solution.ranging import Sky

EARTH_RADIUS_M, IONOSPHERE_HEIGHT_M = 6_378_136.0, 350_000.0  # J.2
UNSMOOTHED_SIGMA_M = 5.0  # J.3, error model 1
SMOOTHED_SIGMA_M = 0.36  # J.3, error model 2, at the lowest signal level
TROPOSPHERE_SIGMA_M = 0.12  # J.5
UNCORRECTED_FACTOR = 2.0  # the broadcast model removes about half of the ionosphere's error


def variance_m2(
    sky: Sky, ura_m: ArrayLike, noise_m2: ArrayLike, ionosphere_m: ArrayLike = 0.0, corrected: bool = True
) -> np.ndarray:
    """`ionosphere_m` is the correction applied, and `corrected` says that it had broadcast coefficients."""
    magnetic_deg = 180 * np.abs(sky.pierce_point[0])
    vertical_m = np.where(magnetic_deg <= 20, 9.0, np.where(magnetic_deg <= 55, 4.5, 6.0))
    if not corrected:
        vertical_m *= UNCORRECTED_FACTOR
    grazing = EARTH_RADIUS_M / (EARTH_RADIUS_M + IONOSPHERE_HEIGHT_M) * np.cos(sky.elevation_rad)
    ionosphere_m2 = np.maximum(np.square(ionosphere_m) / 25, vertical_m**2 / (1 - grazing**2))
    troposphere_m = TROPOSPHERE_SIGMA_M * sky.troposphere_mapping
    return (
        np.square(ura_m) + ionosphere_m2 + noise_m2 + multipath_m(sky.elevation_rad) ** 2 + troposphere_m**2
    )


def multipath_m(elevation_rad: np.ndarray) -> np.ndarray:
    return 0.13 + 0.53 * np.exp(-np.degrees(np.maximum(elevation_rad, 0)) / 10)


def design_rows(sky: Sky) -> np.ndarray:
    """The G of appendix E: how each range changes with east, north, up and the clock."""
    rows = np.ones((*sky.range_m.shape, 4))
    rows[..., :3] = -sky.towards_enu
    return rows
