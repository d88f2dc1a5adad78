"""2.3.7.5: the whole receiver behaves under a ramp as the off-line tests say that it does."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from gnss.events import Fix
from gnss.integrity.prediction import predicted_sigma_m
from gnss.settings import ALERT_LIMITS_M, MASK_DEG
from gnss.timescale import utc_from_gps
from navrx.conformance.do316.grid import Case, select_cases
from navrx.conformance.do316.offline import RAMP_MPS, ROWS, sample
from navrx.conformance.do316.rig import Rig
from navrx.conformance.result import Result, Settings

SCENARIOS = 5
SETTLED_S, RAMP_S = 30, 60
STEADY = 0.1  # how much of itself a "relatively constant" HPL may change in the test
URA_INDEX = 3  # the 5.7 m of 2.3.7.2


def behaviour(settings: Settings) -> Iterator[Result]:
    yield ROWS.not_applicable(
        "2.3.7.5.1",
        "On-target computational test",
        "The off-line tests run the receiver's own code on its own processor.",
    )
    cases = sorted(filter(_steady, select_cases(False) + select_cases(True)), key=lambda case: case.level_m)
    position_s, level_s = np.max([_disagreement_s(case, settings.full) for case in cases[:SCENARIOS]], axis=0)
    note = "From IQ at 50 dB-Hz." if settings.full else "Shortened: from simulated measurements, not IQ."
    yield ROWS.at_most("2.3.7.5.2", "Position more than 5 m from the off-line one", position_s, 2, "s", note)
    yield ROWS.at_most("2.3.7.5.2", "HPL more than 50 m from the off-line one", level_s, 10, "s", note)


def _steady(case: Case) -> bool:
    change = case.geometry(SETTLED_S + RAMP_S).hpl_m / case.geometry().hpl_m - 1
    lowest_deg = np.degrees(case.sky(SETTLED_S + RAMP_S).elevation_rad.min())
    return bool(abs(change) < STEADY and lowest_deg > MASK_DEG)


def _disagreement_s(case: Case, from_iq: bool) -> tuple[int, int]:
    """The longest that the positions, and the protection levels, stay apart."""
    faulty = case.prns[case.faulty]

    def ramp_m(t: Any, prn: int) -> Any:
        return RAMP_MPS * np.maximum(t - SETTLED_S, 0) * (prn == faulty)

    rig = Rig(
        SETTLED_S + RAMP_S, case.gps_s, (*case.place_deg, 0.0), case.prns, URA_INDEX, range_error_m=ramp_m
    )
    fixes = {round(fix.t): fix for fix in (_fixes_from_iq(rig) if from_iq else rig.fixes())}
    kept = np.ones((1, len(case.prns)), bool)
    apart = []
    for t in range(SETTLED_S, rig.seconds):
        residuals = np.array([[ramp_m(t, prn) for prn in case.prns]]) / predicted_sigma_m(case.sky(t))
        expected = sample(case.geometry(t), kept, residuals, ALERT_LIMITS_M[rig.settings().mode])
        kept[expected.certain, expected.excluded[expected.certain]] = False
        if (fix := fixes.get(t)) is None or fix.hpl_m is None:
            apart.append((True, True))
        else:
            distance_m = np.hypot(*(rig.error_enu_m(fix) - expected.error_enu_m[0])[:2])
            apart.append((distance_m > 5, abs(fix.hpl_m - expected.hpl_m[0]) > 50))
    position_s, level_s = (max(sum(run) for _, run in groupby(flags)) for flags in zip(*apart, strict=True))
    return position_s, level_s


def _fixes_from_iq(rig: Rig) -> list[Fix]:
    from gnss.receiver import GpsReceiver
    from gnss.simulate import GpsSimulator, Radio, Scenario, standing

    start = utc_from_gps(rig.start_s)
    scenario = Scenario(
        standing(rig.place), start, rig.navigation, 50.0, rig.prns, range_error_m=rig.range_error_m
    )
    radio = Radio()
    receiver = GpsReceiver(radio.rate_hz, settings=rig.settings())
    blocks = GpsSimulator(scenario, radio).blocks(rig.seconds)
    return [event for block in blocks for event in receiver.process(block) if isinstance(event, Fix)]
