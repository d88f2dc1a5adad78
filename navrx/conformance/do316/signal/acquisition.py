"""2.3.3 and 2.3.4: the time to a first fix, to recover from jamming, and to take a satellite up again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta

from gnss.events import Fix
from gnss.settings import GpsSettings
from gnss.simulate import GpsSimulator, Radio, Scenario, Tone
from navrx.conformance.do316.signal.conditions import (
    ACQUISITION_NOISE,
    ROWS,
    TRACKING_NOISE,
    TRIALS,
    TWO_DRMS_M,
    Sky,
    almanac_only,
    fast_flight,
    knowing_orbits,
    levels,
    start_of,
)
from navrx.conformance.do316.signal.trial import Trial, fly
from navrx.conformance.result import Result, Settings

FIRST_FIX_S, REACQUISITION_S, NEWCOMER_S = 300.0, 20.0, 80.0  # 2.1.1.5, 2.1.1.7, 2.1.1.6
HINT_ERROR_DEG, HINT_ERROR_S = 1.0, 60.0  # 60 NM
SETTLE_S = 12.0
OUTAGE_S = 29.0
JAMMING_DBHZ = 130.0  # the converter clips, and nothing of the sky is left
JAMMING_STEP_S = 5.0
CRYSTAL_PPM = 2.0  # which also keeps a tone at L1 from being a mere DC offset
WORST_GDOP = 6.0


@dataclass(frozen=True)
class Plan:
    trials: int
    recorded_s: float

    @classmethod
    def of(cls, settings: Settings) -> "Plan":
        return cls(TRIALS, 60.0) if settings.full else cls(1, 15.0)

    @property
    def note(self) -> str:
        return (
            ""
            if self.trials == TRIALS
            else f"One trial of {TRIALS}, and {self.recorded_s:g} s of fixes of 60."
        )


@dataclass(frozen=True)
class Outcome:
    wait_s: float
    two_drms_m: float
    misleading: int


def initial_acquisition(settings: Settings) -> Iterator[Result]:
    plan = Plan.of(settings)
    outcomes = []
    for number in range(plan.trials):
        simulator = _five_satellites(number, climb_deg=3.0)
        lat_deg, lon_deg, height_m = simulator.scenario.trajectory(0.0)
        sign = (-1) ** number
        time = simulator.scenario.start + timedelta(seconds=sign * HINT_ERROR_S)
        hints = GpsSettings(
            almanac_only(simulator), time, near=(lat_deg + sign * HINT_ERROR_DEG, lon_deg, height_m)
        )
        outcomes.append(_wait_and_record(simulator, hints, 0.0, FIRST_FIX_S, plan))
    yield from _rows(
        "2.3.3", "Initial acquisition at 34.6 dB-Hz and 800 kt", outcomes, FIRST_FIX_S, plan.note
    )


def cold_start(settings: Settings) -> Iterator[Result]:
    outcome = _wait_and_record(_five_satellites(TRIALS, 3.0), GpsSettings(), 0.0, FIRST_FIX_S, Plan(1, 1.0))
    yield ROWS.at_most(
        "2.1.1.5", "First valid fix with no time, place or almanac", outcome.wait_s, FIRST_FIX_S, "s"
    )


def acquisition_after_jamming(settings: Settings) -> Iterator[Result]:
    plan = Plan.of(settings)
    outcomes = []
    for number in range(plan.trials):
        end_s = SETTLE_S + (number + 1) * JAMMING_STEP_S
        simulator = _five_satellites(number, 0.0, _jammer(end_s))
        outcomes.append(_wait_and_record(simulator, knowing_orbits(simulator), end_s, FIRST_FIX_S, plan))
    note = f"The jamming starts after {SETTLE_S:g} s, and grows by {JAMMING_STEP_S:g} s a trial, not 60. {plan.note}"
    yield from _rows("2.3.3.4", "Acquisition after jamming", outcomes, FIRST_FIX_S, note.strip())
    misleading = sum(outcome.misleading for outcome in outcomes)
    yield ROWS.at_most(
        "2.1.1.10", "Fixes outside their HPL around the jamming", misleading, 0, note=note.strip()
    )


def reacquisition(settings: Settings) -> Iterator[Result]:
    plan = Plan.of(settings)
    skies = ((number, Sky(start_of(number))) for number in range(10 * TRIALS))
    fit = ((number, sky) for number, sky in skies if sky.gdop(sky.best_four_above_lowest()) <= WORST_GDOP)
    outcomes = []
    for _, (number, sky) in zip(range(plan.trials), fit, strict=False):
        simulator = _one_hidden(number, sky, sky.best_four_above_lowest(), SETTLE_S, SETTLE_S + OUTAGE_S)
        known = knowing_orbits(simulator)
        outcomes.append(
            _wait_and_record(simulator, known, SETTLE_S + OUTAGE_S, REACQUISITION_S, plan, sky.prns[0])
        )
    yield from _rows(
        "2.3.4", "Reacquisition at 32.8 dB-Hz after 29 s (2.1.1.7)", outcomes, REACQUISITION_S, plan.note
    )


def new_satellite(settings: Settings) -> Iterator[Result]:
    """It appears just too late for subframe 1, which makes the wait for two copies longest."""
    sky, appears_s = Sky(), 62.0 if settings.full else 32.0
    simulator = _one_hidden(0, sky, sky.best_four_above_lowest(), 0.0, appears_s)
    others = tuple(each for each in simulator.ephemerides if each.prn != sky.prns[0])
    known = replace(knowing_orbits(simulator), navigation=replace(simulator.navigation, ephemerides=others))
    outcome = _wait_and_record(simulator, known, appears_s, NEWCOMER_S, Plan(1, 1.0), sky.prns[0])
    note = "" if settings.full else "After half a minute of navigation, not a whole one."
    yield ROWS.at_most(
        "2.1.1.6", "A new satellite at 32.8 dB-Hz is used after", outcome.wait_s, NEWCOMER_S, "s", note
    )


def _five_satellites(number: int, climb_deg: float, *interference: Tone) -> GpsSimulator:
    prns = Sky(start_of(number)).best_for_integrity(5)
    scenario = Scenario(
        fast_flight(36.0 * number, climb_deg),
        start_of(number),
        cn0_dbhz=levels(ACQUISITION_NOISE, strongest=prns[-1], weakest=prns[0]),
        prns=prns,
        interference=interference,
    )
    return GpsSimulator(scenario, Radio(clock_ppm=CRYSTAL_PPM, seed=number))


def _one_hidden(
    number: int, sky: Sky, others: tuple[int, ...], from_s: float, until_s: float
) -> GpsSimulator:
    lowest, steady = sky.prns[0], levels(TRACKING_NOISE, strongest=others[-1], weakest=sky.prns[0])

    def level(t: float, prn: int, elevation_deg: float) -> float:
        return -math.inf if prn == lowest and from_s <= t < until_s else steady(t, prn, elevation_deg)

    scenario = Scenario(
        fast_flight(36.0 * number), start_of(number), cn0_dbhz=level, prns=(lowest, *others), mask_deg=0
    )
    return GpsSimulator(scenario, Radio(clock_ppm=CRYSTAL_PPM, seed=number))


def _jammer(until_s: float) -> Tone:
    return Tone(lambda t: JAMMING_DBHZ if SETTLE_S <= t < until_s else -math.inf)


def _wait_and_record(
    simulator: GpsSimulator,
    known: GpsSettings,
    since_s: float,
    limit_s: float,
    plan: Plan,
    prn: int | None = None,
) -> Outcome:
    def enough(trial: Trial, t: float) -> bool:
        wait_s = trial.wait_s(since_s, prn)
        return t >= since_s + (wait_s + plan.recorded_s if wait_s <= limit_s else limit_s)

    trial = fly(simulator, math.inf, known, enough=enough)
    wait_s = trial.wait_s(since_s, prn)
    fixes = trial.of(Fix, since_s + wait_s)
    continuous = len(fixes) >= plan.recorded_s
    return Outcome(wait_s, trial.two_drms_m(fixes) if continuous else math.inf, trial.misleading())


def _rows(clause: str, name: str, outcomes: list[Outcome], limit_s: float, note: str) -> Iterator[Result]:
    yield ROWS.at_most(
        clause, f"{name}: longest wait", max(each.wait_s for each in outcomes), limit_s, "s", note
    )
    worst_m = max(each.two_drms_m for each in outcomes)
    yield ROWS.at_most(clause, f"{name}: worst 2drms after it", worst_m, TWO_DRMS_M, "m", note)


CHECKS = [initial_acquisition, cold_start, acquisition_after_jamming, reacquisition, new_satellite]
