"""DME/P: selectivity, search, modes, memory, warnings and the output filter (2.3.9 to 2.3.20)."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from dme import Range
from dme.simulate import Scenario
from dsp.facts.units import NAUTICAL_MILE_M
from navrx.conformance.do189.guidance import FINAL, INITIAL, Mode, guidance_m, precision
from navrx.conformance.do189.ranging import echo_cases
from navrx.conformance.do189.rejection import co_channel_rows
from navrx.conformance.do189.trial import (
    ACCURACY_NM,
    IDENT_KEYING,
    IDENT_S,
    ROWS,
    Trial,
    acquires,
    fruit,
    identifies,
    never_locks,
    reseeded,
    run,
)
from navrx.conformance.result import Result, Settings

NM_PER_S = 250 / 3600  # 2.3.1.5
EVEN_NOTE = "Replies are counted down evenly; at random, 50% cannot be told from 60% in the time allowed."
STEP_M = 30.0


def initial(*arguments: Any, **keywords: Any) -> Scenario:
    """Where no second channel is needed, initial approach runs at a dongle's rate."""
    return replace(precision(INITIAL, *arguments, **keywords), rate_hz=2.4e6)


def _flown(scenario: Scenario, mode: Any) -> Scenario:
    return replace(scenario, aircraft=(replace(scenario.aircraft[0], mode=mode),))


def _first_s(trial: Trial, after_s: float, **wanted: object) -> float:
    """How long after a time the first reading with these fields comes."""
    later = (one for one in trial.of(Range) if one.t > after_s)
    return (
        next((one.t for one in later if all(getattr(one, k) == v for k, v in wanted.items())), math.inf)
        - after_s
    )


def selectivity(settings: Settings) -> Iterator[Result]:
    def away(mode: Mode, over_db: float, off_hz: float, rate_hz: float) -> Scenario:
        scenario = precision(mode, mode.sensitivity_dbm + over_db, frequency_error_hz=off_hz)
        return replace(scenario, rate_hz=rate_hz, offset_hz=-off_hz / 2)

    yield never_locks(
        "2.3.9 a",
        "IA: 12 dB up at 1 MHz, 60 dB at 5",
        [away(INITIAL, 12, 1e6, 4.8e6), away(INITIAL, 60, -5e6, 10e6)],
        Settings(),
    )
    yield never_locks(
        "2.3.9 b",
        "FA: 12 dB up at 3 MHz, 60 dB at 10",
        [away(FINAL, 12, -3e6, 10e6), away(FINAL, 60, 10e6, 20e6)],
        Settings(),
    )

    def cases(off_us: float) -> list[Scenario]:
        codes = [("56X", -41, 1), ("56Y", -83, -1), ("56W", -83, 1), ("56Z", -41, -1)]
        scenarios = [initial(dbm, channel=name, spacing_error_us=sign * off_us) for name, dbm, sign in codes]
        return [*scenarios, precision(FINAL, spacing_error_us=-off_us)]

    yield acquires("2.3.10 a", "Spacing 0.5 us off on X, Y, W and Z", cases(0.5), settings)
    yield never_locks("2.3.10 b", "Spacing 2 us off on X, Y, W and Z", cases(2.05), settings)


def acquisition(settings: Settings) -> Iterator[Result]:
    trials = [run(one, 2.4) for one in reseeded([initial()], 20 if settings.full else 4)]
    slowest_s = max(trial.lock_s if trial.acquired() else math.inf for trial in trials)
    note = f"The slowest of {len(trials)} attempts at -83 dBm and 60% reply efficiency."
    yield ROWS.at_most("2.3.11.1", "Time to acquire in IA", slowest_s, 2.0, "s", note)
    approach = _flown(precision(FINAL, range_nm=lambda time_s: 8.1 - time_s * NM_PER_S), "approach")
    trial = run(approach, 20.0 if settings.full else 7.0)
    readings = [one for one in trial.of(Range) if one.t >= 2]
    changed_nm = next((one.range_nm for one in readings if one.mode == "FA"), None)
    yield ROWS.between("2.3.11.2", "Range at which IA gives way to FA", changed_nm, (7, 8), "NM")
    lost = sum(one.state != "track" for one in readings)
    yield ROWS.at_most("2.3.11.2", "Readings out of track during the transition", lost, 0)
    pfe_m = float(guidance_m(trial, FINAL, 4.5)[0])
    yield ROWS.at_most("2.3.11.2", "FA PFE after the transition", pfe_m, FINAL.limits_m[0], "m")


def efficiency(_: Settings) -> Iterator[Result]:
    for mode, make, fall_s, allowed_s in (
        (INITIAL, initial, 11.0, 10.0),
        (FINAL, partial(precision, FINAL), 3.0, 1.0),
    ):
        scenario = make(efficiency=lambda time_s, at_s=fall_s: 0.6 if time_s < at_s else 0.5, even=True)
        trial = run(scenario, fall_s + allowed_s + 0.2)
        bad = sum(
            one.state != "track" or bool(one.warning) for one in trial.of(Range) if 2 <= one.t <= fall_s
        )
        yield ROWS.at_most(
            "2.3.11.3", f"{mode.name} readings out of track or warned of at 60%", bad, 0, "", EVEN_NOTE
        )
        warned_s = _first_s(trial, fall_s, warning="low reply efficiency")
        yield ROWS.at_most(
            "2.3.11.3", f"{mode.name} time to warn of 50%", warned_s, allowed_s, "s", EVEN_NOTE
        )


def memory(_: Settings) -> Iterator[Result]:
    lost_s = 5.0
    trial = run(
        initial(-50, range_nm=lambda time_s: 20 - time_s * NM_PER_S, on=lambda times_s: times_s < lost_s), 16
    )
    held_s = _first_s(trial, lost_s, flag=True)
    yield ROWS.between("2.3.11.4 a", "IA time in memory", held_s, (1, 10), "s")
    worst_m = float(abs(trial.errors_nm(lost_s, lost_s + 0.9 * held_s)).max()) * NAUTICAL_MILE_M
    yield ROWS.at_most("2.3.11.4 a", "IA worst error in memory at 250 kt", worst_m, 30.0, "m")
    yield ROWS.at_most(
        "2.3.19 b", "Time to annunciate IA memory", _first_s(trial, lost_s, state="memory"), 2.0, "s"
    )

    lost_s, back_s = 3.5, 7.0
    scenario = precision(
        FINAL,
        range_nm=lambda time_s: 5 - time_s * NM_PER_S,
        answers_final=lambda time_s: not lost_s < time_s < back_s,
    )
    trial = run(_flown(scenario, "both"), back_s + 3.2)
    worst_m = float(abs(trial.errors_nm(lost_s, lost_s + 0.8)).max()) * NAUTICAL_MILE_M
    yield ROWS.at_most("2.3.11.4 b", "FA worst error as the replies stop", worst_m, FINAL.limits_m[0], "m")
    note = "The second runs from the last reply, which comes a little before the loss."
    last_s = max(one.t for one in trial.of(Range) if one.mode == "FA" and one.t < back_s) - lost_s
    yield ROWS.between("2.3.11.4 b", "FA time until the warning", last_s, (0.8, 1.0), "s", note)
    no_final_s = _first_s(trial, lost_s, mode="IA", warning="no final approach tracking within 7 NM")
    yield ROWS.at_most("2.3.19 a", "Time to IA track, warning of no FA within 7 NM", no_final_s, 3.0, "s")
    yield ROWS.at_most("2.3.11.4 b", "Time to regain FA", _first_s(trial, back_s, mode="FA"), 3.0, "s")


def shared_with_dme_n(settings: Settings) -> Iterator[Result]:
    yield from co_channel_rows("2.3.12.4", [initial(dbm) for dbm in (-83, -48)], settings)
    yield identifies("2.3.14 a", "Ident at the sensitivity levels", [initial(), precision(FINAL)])
    yield identifies("2.3.14 b", "Ident through 1400 random pairs a second", [initial(-83, fruit(-83, 1400))])
    trial = run(initial(**{**IDENT_KEYING, "ident_start_s": 2.0}), IDENT_S + 1)
    worst_nm = float(abs(trial.errors_nm(2.0)).max())
    yield ROWS.at_most("2.3.14 c", "Worst range error during the ident", worst_nm, ACCURACY_NM, "NM")
    up, down = echo_cases((-83, -10) if settings.full else (-83,), initial)
    yield acquires("2.3.15", "Echoes 10 dB down, and equal replies 10 NM further", up + down, settings)
    carried = [replace(initial(dbm), cw=((dbm - 50, 3e3),)) for dbm in (-83, -10)]
    yield acquires("2.3.16", "A carrier 50 dB below the pulses", carried, settings)


def output_filter(_: Settings) -> Iterator[Result]:
    step_s = 4.0
    for part, mode, allowed_s in (("a", FINAL, 0.12), ("b", INITIAL, 2.0)):
        start_nm, step_nm = mode.range_nm, STEP_M / NAUTICAL_MILE_M
        scenario = precision(
            mode, -50, range_nm=lambda t, a=start_nm, b=step_nm: a + b * (t >= step_s), efficiency=1.0
        )
        trial = run(scenario, step_s + (1.5 if mode is FINAL else 5))
        shares = 1 + (trial.errors_nm(step_s) - trial.errors_nm(step_s - 1, step_s - 0.01).mean()) / step_nm
        times_s = np.array([one.t for one in trial.of(Range) if one.t >= step_s]) - step_s
        reached_s = float(times_s[shares >= 0.67].min(initial=math.inf))
        note = f"A step of {STEP_M:g} m."
        yield ROWS.at_most(
            f"2.3.20 {part}", f"{mode.name} time to 67% of a step", reached_s, allowed_s, "s", note
        )
        yield ROWS.at_most(
            f"2.3.20 {part}", f"{mode.name} overshoot", 100 * (float(shares.max()) - 1), 20, "%", note
        )
