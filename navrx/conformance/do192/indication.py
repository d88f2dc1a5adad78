"""2.2.4 and 2.2.5: the needle, its current, and the flag."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

from ils.simulate import Transmitter, Varying
from navrx.conformance.do192.bench import (
    FULL_SCALE_DDM,
    FULL_SCALE_UA,
    PERCENT,
    ROWS,
    STANDARD_DDM,
    STANDARD_UA,
    currents_ua,
    errors_percent,
    flag_state,
    largest,
    least,
    levels_dbm,
    receive,
    worst,
)
from navrx.conformance.result import Result, Settings

UA_PER_DDM = FULL_SCALE_UA / FULL_SCALE_DDM
RAMP_S = 4.0


def _currents_ua(ddm: Varying, level_dbm: float, seconds: float = 1.2) -> list[float]:
    return currents_ua(receive([Transmitter(ddm, level_dbm=level_dbm)], seconds))


def _ramp(sign: int) -> Varying:
    """From 0 to 0.8 DDM, starting as the needle settles."""
    return lambda t: sign * 0.8 * min(max(t - 0.5, 0) / RAMP_S, 1)


def linearity(settings: Settings) -> Iterator[Result]:
    resolved, display, current, backward = [], [], [], []
    for dbm in levels_dbm(settings):
        for sign in (1, -1):
            runs = {
                ddm: [sign * ua for ua in _currents_ua(sign * ddm, dbm)]
                for ddm in (0.045, 0.091, 0.159, 0.175)
            }
            resolved.append((least(runs[0.175]) - largest(runs[0.159])) / UA_PER_DDM)
            for ddm, run in runs.items():
                error_ua = worst([[ua - ddm * UA_PER_DDM for ua in run]])
                current.append(100 * error_ua / max(0.1 * ddm * UA_PER_DDM, 0.05 * STANDARD_UA))
                display += [100 * error_ua / FULL_SCALE_UA] * (ddm <= STANDARD_DDM)
            ramp = _currents_ua(_ramp(sign), dbm, RAMP_S + 0.8)
            backward += [sign * (before - after) for before, after in pairwise(ramp)]
    yield ROWS.between(
        "2.2.4 a",
        "Movement shown between 0.159 and 0.175 DDM",
        least(resolved),
        (0.008, 0.024),
        "DDM",
        "The limits are the step, give or take half.",
    )
    yield ROWS.at_most(
        "2.2.4 b", "Departure from linearity, 0 to 0.091 DDM", largest(display), 10, "% of full scale"
    )
    yield ROWS.at_most(
        "2.2.4 b, 2.2.4.1 a",
        "Backward movement between readings as DDM rises to 0.8",
        largest(backward),
        0,
        "uA",
        "Negative: the needle never stops.",
    )
    yield ROWS.at_most(
        "2.2.4.1 a",
        "Departure of the current from proportion, to 0.175 DDM",
        largest(current),
        100,
        "% of the allowance",
    )


def _step(ddm: float, at_s: float) -> Varying:
    return lambda t: ddm if t > at_s else 0.0


def response(settings: Settings) -> Iterator[Result]:
    times_s, overshoots = [], []
    moments_s = [1.5 + k / 100 for k in range(0, 10, 1 if settings.full else 3)]  # between two readings too
    for dbm in (-76, -56, -33) if settings.full else (-56,):
        for ddm in (0.045, -0.091, 0.174, -0.174):
            for at_s in moments_s:
                readings = receive([Transmitter(_step(ddm, at_s), level_dbm=dbm)], 3.2)
                currents = currents_ua(readings)
                shares = [current / fmean(currents[-5:]) for current in currents]
                reached = [r.t - at_s for r, share in zip(readings, shares, strict=True) if share >= 0.67]
                times_s.append(reached[0] if reached else math.nan)
                overshoots.append(100 * (largest(shares) - 1))
    for clause, name, most_s, most in (("2.2.4 c", "pointer", 2, 5), ("2.2.4.1 b", "current", 0.6, 2)):
        yield ROWS.at_most(
            clause, f"Time for the {name} to reach 67% of a step", largest(times_s), most_s, "s"
        )
        yield ROWS.at_most(clause, f"Overshoot of the {name}", largest(overshoots), most, "%")
    yield ROWS.not_applicable("2.2.4 d", "Indicator visibility", "A property of the display.")
    ratios = [1 + k / 1000 for k in range(-15, 16, 1 if settings.full else 10)]
    runs = [
        errors_percent(receive([Transmitter(ddm, tones_hz=(90 * ratio, 150 * ratio))], 1.2), ddm)
        for ratio in ratios
        for ddm in (STANDARD_DDM, -STANDARD_DDM)
    ]
    yield ROWS.at_most("2.2.4.2", "Error at standard deflection, tones +-1.5%", worst(runs), 15, PERCENT)


def warnings(settings: Settings) -> Iterator[Result]:
    yield ROWS.equal("2.2.5 a", "No signal", flag_state(receive([], 10.0)), "flag up")
    for clause, name, ddm, sdm in (
        ("2.2.5 b", "90 Hz removed, 150 Hz at 40%", -0.4, 0.4),
        ("2.2.5 b", "150 Hz removed, 90 Hz at 40%", 0.4, 0.4),
        ("2.2.5 c", "Both tones removed", 0.0, 0.0),
    ):
        readings = [r for dbm in levels_dbm(settings) for r in receive([Transmitter(ddm, sdm, dbm, 1e3)])]
        yield ROWS.equal(clause, name, flag_state(readings), "flag up")
    seconds = 400.0 if settings.full else 30.0
    fading = receive([Transmitter(STANDARD_DDM, level_dbm=lambda t: -100 - 45 * t / seconds)], seconds)
    shown = [100 * current / STANDARD_UA for current in currents_ua(r for r in fading if not r.flag)]
    yield ROWS.at_least(
        "2.2.5 d",
        "Least deflection with the flag down, as the level falls to -145 dBm",
        least(shown),
        50,
        PERCENT,
    )
