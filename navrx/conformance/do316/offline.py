"""The off-line integrity tests, 2.3.7.2 to 2.3.7.4, on the receiver's own geometry and judgement."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gnss.integrity.fde import Geometry, judge
from gnss.integrity.prediction import predicted_sigma_m, protection_levels_m
from gnss.settings import ALERT_LIMITS_M
from gnss.solution.weights import SMOOTHED_SIGMA_M, multipath_m
from navrx.conformance.do316.grid import TIMES_S, Case, places_deg, select_cases, site_at, sky_over
from navrx.conformance.result import Result, Rows, Settings

ROWS = Rows("DO-316")
REQUIRED = {  # the clause, and the percentages of detection and exclusion
    "en-route": ("2.1.2.2.2.5", 99.95, 99.30),
    "terminal": ("2.1.2.2.2.5", 99.90, 98.45),
    "lnav": ("2.1.3.2.2.5", 99.80, 93.10),
}
RAMP_MPS = 5.0
TRIALS = 1650
LONGEST_TRIAL_S = 3600
ALERT_SAMPLES = 8  # a failure seen on this many samples running may be 7.8 s old
MOST_OUTCOMES, MOST_ALERTS_EACH = 47, 3
SAMPLES, QUICK_SAMPLES, BATCH = 2_475_000, 247_500, 12_375


def availability(settings: Settings) -> Iterator[Result]:
    site = site_at(places_deg())
    hpl_m, hel_m = np.concatenate([protection_levels_m(sky_over(site, gps_s)) for gps_s in TIMES_S], axis=1)
    for mode, limit_m in ALERT_LIMITS_M.items():
        clause, *required = REQUIRED[mode]
        for name, levels_m, percent in zip(("detection", "exclusion"), (hpl_m, hel_m), required, strict=True):
            note = f"For {clause}, on all {len(levels_m):,} points."
            measured = 100 * float(np.mean(levels_m <= limit_m))
            yield ROWS.at_least("2.3.7.2", f"Availability of {name}, {mode}", measured, percent, "%", note)


def ramps(settings: Settings) -> Iterator[Result]:
    for number, for_exclusion in ((1, False), (2, True)):
        random = np.random.default_rng(number)
        cases = select_cases(for_exclusion)
        outcomes = sum((ramp_trials(case, TRIALS, random) for case in cases), Counter())
        note = (
            f"{outcomes.total():,} trials on {len(cases)} geometries, with an {'HEL' if for_exclusion else 'HPL'} "
            f"of {cases[0].level_m:.0f} to {cases[-1].level_m:.0f} m; {outcomes['excluded']:,} ended in the right "
            "exclusion. Orbit and atmosphere errors are held through each trial."
        )
        yield ROWS.at_most(
            "2.3.7.3",
            f"Missed alerts, set {number} (2.1.2.2.2.2)",
            outcomes["missed"],
            MOST_OUTCOMES,
            note=note,
        )
        if for_exclusion:
            yield ROWS.at_most(
                "2.3.7.3", "Failed exclusions, set 2 (2.1.2.2.2.4)", outcomes["failed"], MOST_OUTCOMES
            )


def false_alerts(settings: Settings) -> Iterator[Result]:
    samples = SAMPLES if settings.full else QUICK_SAMPLES
    random = np.random.default_rng(3)
    counts = []
    for case in select_cases(False) + select_cases(True):
        geometry, limit_m = case.geometry(), case.level_m
        batches = (random.standard_normal((BATCH, geometry.count)) for _ in range(samples // BATCH))
        counts.append(sum(int(judge(geometry, batch, limit_m).alert.sum()) for batch in batches))
    note = f"{samples * len(counts):,} samples."
    if not settings.full:
        note += " Shortened to a tenth, with the limit on the total scaled to match."
    most = round(MOST_OUTCOMES * samples / SAMPLES)
    yield ROWS.at_most("2.3.7.4.1", "False alerts in all (2.1.2.2.2.3)", sum(counts), most, note=note)
    yield ROWS.at_most(
        "2.3.7.4.1", "False alerts on any one geometry", max(counts), MOST_ALERTS_EACH, note=note
    )


@dataclass(frozen=True)
class Sample:
    """What the receiver would output for each trial at one instant. `excluded` is a row of the whole, or -1."""

    error_enu_m: np.ndarray
    hpl_m: np.ndarray
    alert: np.ndarray
    excluded: np.ndarray
    certain: np.ndarray


def sample(whole: Geometry, kept: np.ndarray, residuals: np.ndarray, limit_m: float) -> Sample:
    """`kept` marks, for each trial, the rows that have not been excluded for good."""
    trials = len(residuals)
    out = Sample(
        np.zeros((trials, 3)),
        np.zeros(trials),
        np.zeros(trials, bool),
        np.full(trials, -1),
        np.zeros(trials, bool),
    )
    keys = kept @ (1 << np.arange(whole.count))
    for key in np.unique(keys):
        group = np.flatnonzero(keys == key)
        rows = np.flatnonzero(kept[group[0]])
        geometry = whole if len(rows) == whole.count else Geometry(whole.rows[rows])
        own = residuals[group[:, None], rows]
        verdicts = judge(geometry, own, limit_m)
        out.alert[group], out.certain[group] = verdicts.alert, verdicts.certain
        out.error_enu_m[group], out.hpl_m[group] = own @ geometry.gain[:3].T, geometry.hpl_m
        for row in np.unique(verdicts.excluded[verdicts.excluded >= 0]):
            alike = verdicts.excluded == row
            out.error_enu_m[group[alike]] = np.delete(own[alike], row, 1) @ geometry.subsets.gain[row, :3].T
            out.hpl_m[group[alike]], out.excluded[group[alike]] = geometry.subsets.hpl_m[row], rows[row]
    return out


def ramp_trials(case: Case, trials: int, random: np.random.Generator) -> Counter[str]:
    """How many trials end in each of the three outcomes of 2.3.7.3.3."""
    geometry, limit_m, faulty, sky = case.geometry(), case.level_m, case.faulty, case.sky()
    sigma_m = predicted_sigma_m(sky)
    white = np.hypot(SMOOTHED_SIGMA_M, multipath_m(sky.elevation_rad)) / sigma_m
    held = np.sqrt(1 - white**2) * random.standard_normal((trials, geometry.count))
    kept, failing = np.ones(held.shape, bool), np.zeros(trials, int)
    outcomes: Counter[str] = Counter()
    for t in range(LONGEST_TRIAL_S):
        residuals = held + white * random.standard_normal(held.shape)
        residuals[:, faulty] += RAMP_MPS * t / sigma_m[faulty]
        now = sample(geometry, kept, residuals, limit_m)
        kept[now.certain, now.excluded[now.certain]] = False
        failing = (failing + 1) * (np.hypot(*now.error_enu_m.T[:2]) > limit_m)
        overdue = failing >= ALERT_SAMPLES
        ends = {
            "excluded": ~kept[:, faulty] & ~overdue,
            "failed": now.alert & (overdue | (not case.for_exclusion)),
            "missed": overdue & ~now.alert,
        }
        outcomes.update({name: int(ended.sum()) for name, ended in ends.items()})
        running = ~np.any(list(ends.values()), axis=0)
        held, kept, failing = held[running], kept[running], failing[running]
        if not running.any():
            break
    outcomes["failed"] += len(held)
    return outcomes
