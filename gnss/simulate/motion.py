"""Paths for the simulator. A trajectory takes seconds and gives degrees north, degrees east and metres."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gnss.geodesy import ecef_from_geodetic

Position = tuple[float, float, float]
Trajectory = Callable[[float], Position]

G_MPS2 = 9.8  # DO-316 2.1.2.5
NORMAL_JERK_MPS3 = 0.25 * G_MPS2
STEP_S = 0.01  # of the integration


@dataclass(frozen=True)
class Leg:
    """Accelerations along the track, to the right and upwards. They build up and die away within the leg."""

    seconds: float
    along_mps2: float = 0.0
    across_mps2: float = 0.0
    up_mps2: float = 0.0
    jerk_mps3: float = NORMAL_JERK_MPS3


def standing(position: Position) -> Trajectory:
    return lambda t: position


def flight(
    start: Position, speed_mps: float, track_deg: float, climb_mps: float = 0.0, legs: Sequence[Leg] = ()
) -> Trajectory:
    """Before and after its legs the aircraft flies straight. Speeds are those at the start's latitude."""
    along, across, up = np.concatenate([np.zeros((1, 3)), *map(_accelerations, legs)]).T
    speed = speed_mps + np.cumsum(along) * STEP_S
    track = math.radians(track_deg) + np.cumsum(across / np.maximum(speed, 1.0)) * STEP_S
    velocity = np.stack((speed * np.cos(track), speed * np.sin(track), climb_mps + np.cumsum(up) * STEP_S), 1)
    travelled = (np.cumsum(velocity, axis=0) - velocity) * STEP_S
    nudged = np.array(start) + np.diag((1e-4, 1e-4, 1.0))
    metres = np.linalg.norm(ecef_from_geodetic(*nudged.T) - ecef_from_geodetic(*start), axis=1)
    per_metre = (1e-4, 1e-4, 1.0) / metres

    def position(t: float) -> Position:
        step = min(max(int(t / STEP_S), 0), len(velocity) - 1)
        lat_deg, lon_deg, height_m = (
            start + (travelled[step] + velocity[step] * (t - step * STEP_S)) * per_metre
        )
        return float(lat_deg), float(lon_deg), float(height_m)

    return position


def _accelerations(leg: Leg) -> np.ndarray:
    full = np.array((leg.along_mps2, leg.across_mps2, leg.up_mps2))
    times_s = (np.arange(round(leg.seconds / STEP_S)) + 0.5) * STEP_S
    reached_mps2 = np.minimum(times_s, leg.seconds - times_s) * leg.jerk_mps3
    return np.minimum(reached_mps2 / (np.linalg.norm(full) or 1.0), 1)[:, None] * full
