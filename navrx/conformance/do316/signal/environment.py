"""Requirements on tracking that have no procedure of their own: strong neighbours, manoeuvres, appendix C."""

import math
from collections.abc import Iterator
from dataclasses import replace

from gnss.events import Acquired, Fix, Lost
from gnss.orbits.reference import reference_navigation
from gnss.simulate import GpsSimulator, Leg, NoiseBand, Sbas, Scenario
from gnss.simulate.motion import G_MPS2
from gnss.simulate.scenario import DEFAULT_START
from gnss.timescale import gps_from_utc
from navrx.conformance.do316.signal.conditions import (
    MAXIMUM_DBM,
    QUIET_NOISE,
    ROWS,
    SBAS_MAXIMUM_DBM,
    TRACKING_NOISE,
    Sky,
    fast_flight,
    knowing_orbits,
    levels,
)
from navrx.conformance.do316.signal.trial import Trial, fly
from navrx.conformance.result import Result, Settings

SETTLE_S = 5.0
FEWEST_CHANNELS = 8  # 2.1.2.4
POSITION_95_M = 32.0  # 2.1.2.1
ABNORMAL_DBHZ = 40.0  # no level is given: the standard asks only that nothing misleads
NOISE_BANDS = {700.0: -120.5, 10e3: -113.5, 100e3: -110.5}  # table C-2: hertz, and dBm
SPARE_PRNS = range(25, 33)


def channels(settings: Settings) -> Iterator[Result]:
    """The reference constellation is filled up with satellites a little ahead of those in view."""
    navigation, seen = reference_navigation(gps_from_utc(DEFAULT_START)), Sky().prns[::-1]
    leaders = (each for each in navigation.ephemerides if each.prn in seen[: len(SPARE_PRNS)])
    spares = (
        replace(each, prn=prn, mean_anomaly_rad=math.remainder(each.mean_anomaly_rad + 0.1, math.tau))
        for prn, each in zip(SPARE_PRNS, leaders, strict=False)
    )
    trial = _run(
        Scenario(navigation=replace(navigation, ephemerides=(*navigation.ephemerides, *spares))), SETTLE_S
    )
    used = max((len(fix.used) for fix in trial.valid()), default=0)
    note = f"{len(trial.simulator.in_view())} were in view."
    yield ROWS.at_least("2.1.2.4", "Satellites in one fix", used, FEWEST_CHANNELS, note=note)


def cross_correlation(settings: Settings) -> Iterator[Result]:
    ghosts, prns = 0, Sky().prns[: None if settings.full else 2]
    for prn in prns:
        trial = _run(
            Scenario(prns=[prn], cn0_dbhz=SBAS_MAXIMUM_DBM - QUIET_NOISE), 20 if settings.full else 5
        )
        ghosts += len({prn} ^ {each.prn for each in trial.of(Acquired)})
    name = "Wrong satellites reported beside one of -115.5 dBm"
    yield ROWS.at_most("2.1.1.2", name, ghosts, 0, note=f"Each of {len(prns)} satellites alone.")


def beside_sbas(settings: Settings) -> Iterator[Result]:
    sbas = Sbas(SBAS_MAXIMUM_DBM - TRACKING_NOISE, doppler_hz=40.0)
    scenario = Scenario(cn0_dbhz=levels(TRACKING_NOISE, Sky().prns[-1]), interference=[sbas])
    trial = _run(scenario, 120 if settings.full else 20)
    name = f"Satellites of -134 and {MAXIMUM_DBM:g} dBm beside SBAS at -115.5: seconds in use"
    yield ROWS.at_least("2.1.1.8", name, _percent_in_use(trial), 100, "%")


def normal_manoeuvres(settings: Settings) -> Iterator[Result]:
    trial = _manoeuvre(settings, 0.58, 0.5, 0.25, None)
    name = "800 kt, 0.58 g, 0.5 g and 0.25 g/s at 32.8 dB-Hz (and 2.1.3.5)"
    yield ROWS.at_least("2.1.2.5", f"{name}: seconds in use", _percent_in_use(trial), 100, "%")
    yield ROWS.at_most("2.1.2.5", f"{name}: 2drms", trial.two_drms_m(trial.of(Fix)), POSITION_95_M, "m")


def abnormal_manoeuvres(settings: Settings) -> Iterator[Result]:
    name = "2 g, 1.5 g and 0.74 g/s"
    strong, weak = (_manoeuvre(settings, 2.0, 1.5, 0.74, level) for level in (ABNORMAL_DBHZ, None))
    yield ROWS.at_most("2.1.2.5", f"{name} at 40 dB-Hz: satellites lost", _lost(strong), 0)
    misleading = weak.misleading() if weak.valid() else None
    yield ROWS.at_most("2.1.2.5", f"{name} at 32.8 dB-Hz: fixes outside their HPL", misleading, 0)


def noise_bands(settings: Settings) -> Iterator[Result]:
    for bandwidth_hz, level_dbm in NOISE_BANDS.items():
        band = NoiseBand(level_dbm - QUIET_NOISE, bandwidth_hz)
        trial = _run(
            Scenario(cn0_dbhz=levels(QUIET_NOISE, Sky().prns[-1]), interference=[band]),
            40 if settings.full else 10,
        )
        name = f"Noise {bandwidth_hz / 1e3:g} kHz wide at {level_dbm:g} dBm: seconds in use"
        yield ROWS.at_least("C.2.2", name, _percent_in_use(trial), 100, "%")


def _manoeuvre(
    settings: Settings, level_g: float, up_g: float, jerk_gps: float, cn0_dbhz: float | None
) -> Trial:
    level, up, jerk = level_g * G_MPS2, up_g * G_MPS2, jerk_gps * G_MPS2
    turns = [
        Leg(9, 0, level, up, jerk),
        Leg(9, -level, 0, -up, jerk),
        Leg(9, 0, -level, -up, jerk),
        Leg(9, level, 0, up, jerk),
    ]
    legs = [Leg(SETTLE_S), *(turns * 3 if settings.full else turns[:2])]
    scenario = Scenario(
        fast_flight(70.0, 0.0, legs), cn0_dbhz=cn0_dbhz or levels(TRACKING_NOISE, Sky().prns[-1])
    )
    return _run(scenario, sum(leg.seconds for leg in legs))


def _run(scenario: Scenario, seconds: float) -> Trial:
    simulator = GpsSimulator(scenario)
    return fly(simulator, seconds, knowing_orbits(simulator))


def _percent_in_use(trial: Trial) -> float:
    """Of each satellite's seconds in view, once the receiver has settled."""
    prns, seconds = set(trial.simulator.in_view()), int(trial.events[-1].t - SETTLE_S) + 1
    return (
        100 * sum(len(prns.intersection(fix.used)) for fix in trial.valid(SETTLE_S)) / (len(prns) * seconds)
    )


def _lost(trial: Trial) -> int:
    return len(trial.of(Lost)) + len(
        set(trial.simulator.in_view()) - {each.prn for each in trial.of(Acquired)}
    )


CHECKS = [channels, cross_correlation, beside_sbas, normal_manoeuvres, abnormal_manoeuvres, noise_bands]
