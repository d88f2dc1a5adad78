"""2.3.2: steps and ramps on one satellite, with five in view and with all."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from dsp.facts.units import LIGHT_MPS
from gnss.events import EphemerisReceived, Fix
from gnss.orbits.ephemeris import Ephemeris
from gnss.settings import ALERT_LIMITS_M
from gnss.simulate import GpsSimulator, Scenario
from navrx.conformance.do316.signal.conditions import ROWS, TIME_TO_ALERT_S, TYPICAL_DBHZ, Sky, knowing_orbits
from navrx.conformance.do316.signal.trial import Trial, fly
from navrx.conformance.result import Result, Settings

STEP_M, RAMP_MPS = 750.0, 10.0
REMOVAL_S, LARGEST_ERROR_M = 10.0, 200.0
LIMIT_M = ALERT_LIMITS_M["lnav"]
ONSET_S = 8.5
LONGEST_RAMP_S = 200.0
NEW_ISSUE = 201


def steps_without_exclusion(settings: Settings) -> Iterator[Result]:
    return _steps("2.3.2.1", Sky().best_for_integrity(5))


def steps_with_exclusion(settings: Settings) -> Iterator[Result]:
    return _steps("2.3.2.3", Sky().prns)


def ramp_without_exclusion(settings: Settings) -> Iterator[Result]:
    trial, _ = _ramp(Sky().best_for_integrity(5))
    fixes = trial.of(Fix, ONSET_S)
    yield ROWS.at_most("2.3.2.2", "Five satellites: HPL before the ramp", _hpl_before(trial), LIMIT_M, "m")
    yield ROWS.at_most(
        "2.3.2.2", "Ramp, five satellites: exclusions", sum(bool(f.excluded) for f in fixes), 0
    )
    alert_s = next((fix.t for fix in fixes if fix.status == "alert"), math.inf)
    failure_s = next((fix.t for fix in fixes if trial.error_m(fix) > (fix.hpl_m or math.inf)), math.inf)
    late_s = max(alert_s - failure_s, 0.0) if alert_s < math.inf else None
    note = f"0 means that the alert came first; it came {alert_s - ONSET_S:g} s into the ramp."
    yield ROWS.at_most(
        "2.3.2.2", "Ramp, five satellites: alert after failure", late_s, TIME_TO_ALERT_S, "s", note
    )


def ramp_with_exclusion(settings: Settings) -> Iterator[Result]:
    trial, prn = _ramp(Sky().prns)
    last = trial.of(Fix)[-1:]
    outcome = (
        "excluded"
        if any(fix.excluded == (prn,) and fix.status == "valid" for fix in last)
        else "not excluded"
    )
    yield ROWS.equal("2.3.2.4", "Ramp, all in view: the faulty satellite", outcome, "excluded")
    yield ROWS.at_most("2.3.2.4", "Ramp, all in view: fixes outside their HPL", trial.misleading(), 0)


def _steps(clause: str, prns: Sequence[int]) -> Iterator[Result]:
    faulty = Sky().hardest_to_detect(prns)
    scenario = Scenario(prns=prns, cn0_dbhz=TYPICAL_DBHZ)

    def stepped_clock(t: float, ephemeris: Ephemeris) -> Ephemeris:
        wrong = replace(ephemeris, af0_s=ephemeris.af0_s + STEP_M / LIGHT_MPS, iode=NEW_ISSUE, iodc=NEW_ISSUE)
        return wrong if ephemeris.prn == faulty else ephemeris

    in_code = replace(scenario, range_error_m=lambda t, prn: STEP_M * (prn == faulty) * (t > ONSET_S))
    for kind, each, seconds in (
        ("code", in_code, 22),
        ("data", replace(scenario, broadcast=stepped_clock), 62),
    ):
        simulator = GpsSimulator(each)
        trial = fly(simulator, seconds, knowing_orbits(simulator))
        second_copies = (
            e.t for e in trial.of(EphemerisReceived) if e.verified and e.ephemeris.iode == NEW_ISSUE
        )
        onset_s = ONSET_S if kind == "code" else next(second_copies, math.nan)
        before, after = trial.valid(0, onset_s), trial.of(Fix, onset_s + REMOVAL_S)
        name = f"750 m step in the {kind}, {len(prns)} satellites"
        used_until_s = max((fix.t + 1 for fix in trial.of(Fix) if faulty in fix.used), default=math.nan)
        yield ROWS.at_most(clause, f"{name}: removed after", used_until_s - onset_s, REMOVAL_S, "s")
        worst_m = max(map(trial.error_m, trial.of(Fix)), default=None)
        yield ROWS.at_most(clause, f"{name}: largest error", worst_m, LARGEST_ERROR_M, "m")
        yield ROWS.equal(
            clause, f"{name}: HPL", _hpl_change(before, after), "rises" if len(prns) > 5 else "is withdrawn"
        )


def _hpl_change(before: list[Fix], after: list[Fix]) -> str:
    if not (before and after):
        return "was not given"
    if all(fix.hpl_m is None and fix.status == "no_integrity" for fix in after):
        return "is withdrawn"
    return "rises" if all((fix.hpl_m or 0) > (before[-1].hpl_m or 0) for fix in after) else "does not rise"


def _ramp(prns: Sequence[int]) -> tuple[Trial, int]:
    """Runs on for two times to alert after the receiver has first acted."""
    faulty = Sky().hardest_to_detect(prns)
    simulator = GpsSimulator(
        Scenario(
            prns=prns,
            cn0_dbhz=TYPICAL_DBHZ,
            range_error_m=lambda t, prn: RAMP_MPS * (prn == faulty) * np.maximum(t - ONSET_S, 0),
        )
    )

    def acted(trial: Trial, t: float) -> bool:
        return any(fix.status == "alert" or fix.excluded for fix in trial.of(Fix, 0, t - 2 * TIME_TO_ALERT_S))

    return fly(simulator, LONGEST_RAMP_S, knowing_orbits(simulator), enough=acted), faulty


def _hpl_before(trial: Trial) -> float | None:
    return next((fix.hpl_m for fix in reversed(trial.valid(0, ONSET_S))), None)


CHECKS = [steps_without_exclusion, ramp_without_exclusion, steps_with_exclusion, ramp_with_exclusion]
