"""Satellite position, velocity and clock from broadcast elements (IS-GPS-200 table 20-IV and 20.3.3.3.3)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

from gnss.orbits.ephemeris import URA_M, Ephemeris
from gnss.timescale import WEEK_S

GRAVITY_M3PS2 = 3.986005e14
EARTH_ROTATION_RPS = 7.2921151467e-5
RELATIVITY_S_PER_SQRT_M = -4.442807633e-10
NEWTON_STEPS = 3  # the error is squared at each, from the eccentricity squared


@dataclass(frozen=True)
class States:
    """Earth-fixed motion, and how far each satellite's clock is ahead of GPS time for an L1 user."""

    position_m: np.ndarray
    velocity_mps: np.ndarray
    clock_s: np.ndarray
    clock_rate: np.ndarray


class Orbits:
    """Several satellites at once."""

    def __init__(self, ephemerides: Sequence[Ephemeris]) -> None:
        self.ephemerides = tuple(ephemerides)
        self.ura_m = np.array([URA_M[ephemeris.ura_index] for ephemeris in ephemerides])
        self._elements = SimpleNamespace(
            **{f.name: np.array([getattr(e, f.name) for e in ephemerides], float) for f in fields(Ephemeris)}
        )

    def clock_offset_s(self, gps_s: float) -> np.ndarray:
        """The clocks' errors to a tenth of a microsecond, which is enough to say when a signal left."""
        return self._elements.af0_s + self._elements.af1 * (gps_s - self._elements.toc_s)

    def at(self, gps_s: ArrayLike) -> States:
        """`gps_s` broadcasts against the satellites, which are the last axis but for the coordinates."""
        e = self._elements
        age_s = gps_s - e.toe_s
        axis_m = e.sqrt_a**2
        motion = np.sqrt(GRAVITY_M3PS2 / axis_m**3) + e.mean_motion_delta_rps
        anomaly = mean = e.mean_anomaly_rad + motion * age_s
        for _ in range(NEWTON_STEPS):
            anomaly = anomaly + (mean - anomaly + e.eccentricity * np.sin(anomaly)) / (
                1 - e.eccentricity * np.cos(anomaly)
            )
        sin_anomaly, cos_anomaly = np.sin(anomaly), np.cos(anomaly)
        closeness = 1 - e.eccentricity * cos_anomaly
        anomaly_rate = motion / closeness
        flatness = np.sqrt(1 - e.eccentricity**2)
        argument = np.arctan2(flatness * sin_anomaly, cos_anomaly - e.eccentricity) + e.perigee_rad
        argument_rate = anomaly_rate * flatness / closeness

        sin_twice, cos_twice = np.sin(2 * argument), np.cos(2 * argument)

        def harmonic(sine: np.ndarray, cosine: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            rate = 2 * argument_rate * (sine * cos_twice - cosine * sin_twice)
            return sine * sin_twice + cosine * cos_twice, rate

        along, along_rate = harmonic(e.cus_rad, e.cuc_rad)
        radius, radius_rate = harmonic(e.crs_m, e.crc_m)
        tilt, tilt_rate = harmonic(e.cis_rad, e.cic_rad)
        along, along_rate = along + argument, along_rate + argument_rate
        radius = radius + axis_m * closeness
        radius_rate = radius_rate + axis_m * e.eccentricity * sin_anomaly * anomaly_rate
        tilt = tilt + e.inclination_rad + e.inclination_rate_rps * age_s
        tilt_rate = tilt_rate + e.inclination_rate_rps
        node_rate = e.node_rate_rps - EARTH_ROTATION_RPS
        node = e.node_rad + node_rate * age_s - EARTH_ROTATION_RPS * (e.toe_s % WEEK_S)

        # Points of the orbital plane, and then of the equatorial plane, are complex numbers.
        heading = np.exp(1j * along)
        point, speed = radius * heading, (radius_rate + 1j * radius * along_rate) * heading
        sin_tilt, cos_tilt, turn = np.sin(tilt), np.cos(tilt), np.exp(1j * node)
        flat = (point.real + 1j * point.imag * cos_tilt) * turn
        height = point.imag * sin_tilt
        flat_speed = (speed.real + 1j * (speed.imag * cos_tilt - height * tilt_rate)) * turn
        flat_speed += 1j * node_rate * flat
        climb = speed.imag * sin_tilt + point.imag * cos_tilt * tilt_rate

        clock_age_s = gps_s - e.toc_s
        relativity_s = RELATIVITY_S_PER_SQRT_M * e.eccentricity * e.sqrt_a
        return States(
            _vectors(flat, height),
            _vectors(flat_speed, climb),
            e.af0_s + (e.af1 + e.af2 * clock_age_s) * clock_age_s + relativity_s * sin_anomaly - e.tgd_s,
            e.af1 + 2 * e.af2 * clock_age_s + relativity_s * cos_anomaly * anomaly_rate,
        )


class OrbitCache:
    """The same satellites are asked for epoch after epoch, and packing their elements takes longer than using them."""

    def __init__(self) -> None:
        self._orbits = Orbits(())

    def of(self, ephemerides: Sequence[Ephemeris]) -> Orbits:
        if tuple(ephemerides) != self._orbits.ephemerides:
            self._orbits = Orbits(ephemerides)
        return self._orbits


def _vectors(equatorial: np.ndarray, polar: np.ndarray) -> np.ndarray:
    vectors = np.empty((*polar.shape, 3))
    vectors[..., 0], vectors[..., 1], vectors[..., 2] = equatorial.real, equatorial.imag, polar
    return vectors
