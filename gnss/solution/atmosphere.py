"""Delays in the ionosphere (IS-GPS-200 20.3.3.5.2.5) and the troposphere (DO-316 J.4)."""

import numpy as np
from numpy.typing import ArrayLike

from dsp.facts.units import LIGHT_MPS
from gnss.orbits.ephemeris import Ionosphere
from gnss.timescale import DAY_S

NIGHT_DELAY_S = 5e-9
NIGHT_ONLY = Ionosphere((0.0,) * 4, (0.0,) * 4)  # the model before its coefficients have been heard

# Table J-1: pressure (mbar), temperature (K), vapour pressure (mbar), and the lapse rates of the last two.
_LATITUDES_DEG = (15, 30, 45, 60, 75)
_AVERAGE = np.array(
    [
        (1013.25, 299.65, 26.31, 6.30e-3, 2.77),
        (1017.25, 294.15, 21.79, 6.05e-3, 3.15),
        (1015.75, 283.15, 11.66, 5.58e-3, 2.57),
        (1011.75, 272.15, 6.78, 5.39e-3, 1.81),
        (1013.00, 263.65, 4.11, 4.53e-3, 1.55),
    ]
)
_SEASONAL = np.array(
    [
        (0.00, 0.00, 0.00, 0.00e-3, 0.00),
        (-3.75, 7.00, 8.85, 0.25e-3, 0.33),
        (-2.25, 11.00, 7.24, 0.32e-3, 0.46),
        (-1.75, 15.00, 5.36, 0.81e-3, 0.74),
        (-0.50, 14.50, 3.39, 0.62e-3, 0.30),
    ]
)
_WINTER_DAY_NORTH, _WINTER_DAY_SOUTH, _YEAR_DAYS = 28, 211, 365.25
_GPS_EPOCH_DAY = 6  # of its year
_K1, _K2, _GAS_CONSTANT, _MEAN_GRAVITY, _GRAVITY = 77.604, 382_000.0, 287.054, 9.784, 9.80665
_LOWEST_M = -1000.0  # below this the position is not yet right, and the model would run away


def pierce_point(
    lat_deg: ArrayLike, lon_deg: ArrayLike, azimuth_rad: np.ndarray, elevation_rad: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The geomagnetic latitude and the longitude at which a signal crosses the ionosphere, in semicircles."""
    reach = 0.0137 / (np.maximum(elevation_rad, 0) / np.pi + 0.11) - 0.022
    lat = np.minimum(np.maximum(np.divide(lat_deg, 180) + reach * np.cos(azimuth_rad), -0.416), 0.416)
    lon = np.divide(lon_deg, 180) + reach * np.sin(azimuth_rad) / np.cos(lat * np.pi)
    return lat + 0.064 * np.cos((lon - 1.617) * np.pi), lon


def ionospheric_delay_m(
    model: Ionosphere, pierce: tuple[np.ndarray, np.ndarray], elevation_rad: np.ndarray, gps_s: ArrayLike
) -> np.ndarray:
    magnetic, lon = pierce
    amplitude_s, period_s = (
        c[0] + magnetic * (c[1] + magnetic * (c[2] + magnetic * c[3])) for c in (model.alpha, model.beta)
    )
    local_s = (DAY_S / 2 * lon + gps_s) % DAY_S
    phase = 2 * np.pi * (local_s - 50_400) / np.maximum(period_s, 72_000)
    day_s = np.maximum(amplitude_s, 0) * (1 - phase**2 / 2 + phase**4 / 24) * (np.abs(phase) < 1.57)
    slant = 1 + 16 * (0.53 - np.maximum(elevation_rad, 0) / np.pi) ** 3
    return LIGHT_MPS * slant * (NIGHT_DELAY_S + day_s)


def zenith_troposphere_m(lat_deg: ArrayLike, alt_msl_m: ArrayLike, gps_s: ArrayLike) -> np.ndarray:
    """The dry and wet delays together, straight up."""
    winter = np.where(np.less(lat_deg, 0), _WINTER_DAY_SOUTH, _WINTER_DAY_NORTH)
    season = np.cos(2 * np.pi * (np.divide(gps_s, DAY_S) + _GPS_EPOCH_DAY - winter) / _YEAR_DAYS)
    latitude = np.abs(lat_deg)
    pressure, temperature, vapour, lapse, vapour_lapse = (
        np.interp(latitude, _LATITUDES_DEG, average) - np.interp(latitude, _LATITUDES_DEG, seasonal) * season
        for average, seasonal in zip(_AVERAGE.T, _SEASONAL.T, strict=True)
    )
    dry_m = 1e-6 * _K1 * _GAS_CONSTANT * pressure / _MEAN_GRAVITY
    wet_m = 1e-6 * _K2 * _GAS_CONSTANT * vapour / temperature
    wet_m /= _MEAN_GRAVITY * (vapour_lapse + 1) - lapse * _GAS_CONSTANT
    cooling = np.maximum(1 - lapse * np.maximum(alt_msl_m, _LOWEST_M) / temperature, 0)
    power = _GRAVITY / (_GAS_CONSTANT * lapse)
    return dry_m * cooling**power + wet_m * cooling ** ((vapour_lapse + 1) * power - 1)


def troposphere_mapping(elevation_rad: np.ndarray) -> np.ndarray:
    """The slant delay over the zenith delay, in the form that holds down to 2 degrees."""
    low_deg = np.minimum(np.maximum(4 - np.degrees(elevation_rad), 0), 4)
    return 1.001 / np.sqrt(0.002001 + np.sin(elevation_rad) ** 2) * (1 + 0.015 * low_deg**2)
