"""2.3.6.4: velocity and its figures of merit, along the flights of tables 2-7 and 2-8."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from dsp.facts.units import FOOT_M
from gnss.events import Fix
from gnss.simulate import GpsSimulator, Leg, Scenario, flight
from gnss.simulate.motion import G_MPS2, NORMAL_JERK_MPS3
from gnss.simulate.scenario import DEFAULT_PLACE
from navrx.conformance.do316.signal.conditions import ROWS, TRACKING_NOISE, Sky, knowing_orbits, levels
from navrx.conformance.do316.signal.trial import NORMAL_HDOP, NORMAL_VDOP, fly, twice_rms
from navrx.conformance.result import Result, Settings

STATIC_S = 6.0
HORIZONTAL_MPS, VERTICAL_MPS = (10.0, 3.0), (50 * FOOT_M, 15 * FOOT_M)  # for NACv 1, and for NACv 2
BOUNDED_PERCENT = 95.0
ACCELERATION_MPS2, CLIMB_MPS2 = 0.58 * G_MPS2, 0.5 * G_MPS2
CLIMB_S = 21.0 / CLIMB_MPS2 + CLIMB_MPS2 / NORMAL_JERK_MPS3  # from level flight to 21 m/s


def horizontal_velocity(settings: Settings) -> Iterator[Result]:
    legs = [
        Leg(74.6, ACCELERATION_MPS2),  # to 411 m/s
        Leg(58),
        Leg(67.1, -0.45 * G_MPS2, jerk_mps3=0.2 * G_MPS2),  # to 125 m/s
        Leg(60),
        Leg(71.4, across_mps2=ACCELERATION_MPS2),  # through 180 degrees
        Leg(95),
    ]
    if not settings.full:
        legs = [Leg(leg.seconds / 8, leg.along_mps2, leg.across_mps2, 0, leg.jerk_mps3) for leg in legs]
    note = "" if settings.full else "Each leg is an eighth as long."
    return _rows("2.3.6.4.1", legs, vertical=False, note=note)


def vertical_velocity(settings: Settings) -> Iterator[Result]:
    up, down = Leg(CLIMB_S, up_mps2=CLIMB_MPS2), Leg(CLIMB_S, up_mps2=-CLIMB_MPS2)
    if settings.full:
        legs = [Leg(74.6, ACCELERATION_MPS2), Leg(59), *[up, down] * 6, Leg(61), *[down, up] * 6, Leg(81)]
        return _rows("2.3.6.4.2", legs, vertical=True, note="")
    legs = [Leg(8, ACCELERATION_MPS2), Leg(7), up, down, Leg(7), down, up, Leg(7)]
    return _rows("2.3.6.4.2", legs, vertical=True, note="One climb and one descent, with short legs between.")


def _rows(clause: str, legs: Sequence[Leg], vertical: bool, note: str) -> Iterator[Result]:
    trajectory = flight(DEFAULT_PLACE, 0.0, 40.0, legs=[Leg(STATIC_S), *legs])
    simulator = GpsSimulator(Scenario(trajectory, cn0_dbhz=levels(TRACKING_NOISE, Sky().prns[-1])))
    ends_s = STATIC_S + np.cumsum([leg.seconds for leg in legs])
    trial = fly(simulator, ends_s[-1], knowing_orbits(simulator))
    fixes = trial.of(Fix, STATIC_S, ends_s[-1])
    axes = slice(2, 3) if vertical else slice(0, 2)
    errors = np.array([np.linalg.norm(trial.velocity_error_mps(fix)[axes]) for fix in fixes])
    merits = np.array([(fix.vfom_velocity_mps if vertical else fix.hfom_velocity_mps) or 0 for fix in fixes])
    scaled = errors * [
        NORMAL_VDOP / (fix.vdop or math.nan) if vertical else NORMAL_HDOP / (fix.hdop or math.nan)
        for fix in fixes
    ]
    flown = (legs[int(np.searchsorted(ends_s, fix.t))] for fix in fixes)
    steady = np.array([leg == Leg(leg.seconds, jerk_mps3=leg.jerk_mps3) for leg in flown], bool)

    name, limits = ("Vertical", VERTICAL_MPS) if vertical else ("Horizontal", HORIZONTAL_MPS)
    complete = len(fixes) >= ends_s[-1] - STATIC_S - 1
    first = twice_rms(scaled) if complete else None
    yield ROWS.at_most(f"{clause}.1", f"{name} velocity, 95% (2.1.2.6.5)", first, limits[0], "m/s", note)
    bounded = 100 * np.mean(errors <= merits) if complete else None
    yield ROWS.at_least(
        f"{clause}.2", f"{name} velocity within its figure of merit", bounded, BOUNDED_PERCENT, "%", note
    )
    second = (
        np.percentile(errors[~steady], 95, method="higher") + twice_rms(scaled[steady]) if complete else None
    )
    note = f"The accelerations too are flown at minimum power. {note}".strip()
    yield ROWS.at_most("2.3.6.4.3", f"{name} velocity for NACv 2", second, limits[1], "m/s", note)


CHECKS = [horizontal_velocity, vertical_velocity]
