"""DME/P's test signal (appendix E), and its path following error and control motion noise (appendix D).

The copy of appendix D at hand has lost its filter figures. These are the usual shapes at the corners that
1.6 gives: a critically damped low-pass to 1.5 rad/s for PFE, and single poles at 0.5 and 10 rad/s for CMN.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import signal

from dme import Channel, Range
from dme.simulate import Aircraft, Pulse, Scenario, Transponder
from dme.simulate.stations import OfTime
from dsp.facts.units import NAUTICAL_MILE_M
from navrx.conformance.do189.trial import ACQUIRE_S, ROWS, WIDE_RATE_HZ, Trial, run
from navrx.conformance.result import Result, Settings

PFE_RAD_PER_S, CMN_RAD_PER_S = 1.5, (0.5, 10.0)
TRANSIENT_S = 5.0
PRECISION_PULSE = Pulse("precision")


class Mode(NamedTuple):
    name: Literal["IA", "FA"]
    rate_hz: float
    sensitivity_dbm: float  # 2.3.8
    range_nm: float
    limits_m: tuple[float, float]  # PFE and CMN, for accuracy standard 1 (2.3.1.1)
    data_hz: float
    window_s: float
    whole_s: float  # appendix D's preamble and analysis
    shortened_s: tuple[float, float]  # in the quick form and in the full one

    def seconds(self, settings: Settings) -> float:
        return self.shortened_s[settings.full]


INITIAL = Mode("IA", WIDE_RATE_HZ, -83.0, 15.0, (30.0, 15.0), 16.0, 40.0, 195.0, (8.0, 30.0))
FINAL = Mode("FA", 10e6, -73.0, 5.0, (15.0, 10.0), 40.0, 10.0, 75.0, (5.0, 14.0))


def precision(
    mode: Mode,
    level_dbm: float | None = None,
    *others: Transponder,
    range_nm: OfTime | None = None,
    channel: str = "56X",
    **beacon: Any,
) -> Scenario:
    """The test signal of appendix E; by default at the sensitivity level and its 60% reply efficiency."""
    level_dbm = mode.sensitivity_dbm if level_dbm is None else level_dbm
    own = Transponder(level_dbm, **{"efficiency": 0.6, "pulse": PRECISION_PULSE, **beacon})
    aircraft = Aircraft(
        mode.range_nm if range_nm is None else range_nm, mode=mode.name, pulse=PRECISION_PULSE, level_dbm=-45
    )
    return Scenario(Channel.parse(channel), (aircraft,), (own, *others), mode.rate_hz)


def components_m(errors_m: np.ndarray, mode: Mode) -> np.ndarray:
    """PFE and CMN of errors taken at the mode's data rate: the worst window's 95th percentile of each."""
    if not (len(errors_m) and np.isfinite(errors_m).all()):
        return np.full(2, math.inf)

    def warped(rad_per_s: float) -> float:
        return 2 * mode.data_hz * math.tan(rad_per_s / mode.data_hz / 2)

    natural = warped(PFE_RAD_PER_S) / math.sqrt(math.sqrt(2) - 1)
    low, high = map(warped, CMN_RAD_PER_S)
    pfe = signal.bilinear([natural**2], [1, 2 * natural, natural**2], mode.data_hz)
    cmn = signal.bilinear([high, 0], [1, low + high, low * high], mode.data_hz)
    bias_m = errors_m.mean()  # the filters start as if it had always been there, which spares a preamble
    parts = abs(
        np.stack((signal.lfilter(*pfe, errors_m - bias_m) + bias_m, signal.lfilter(*cmn, errors_m - bias_m)))
    )
    size = min(round(mode.window_s * mode.data_hz), len(errors_m))
    windows = np.sort(np.lib.stride_tricks.sliding_window_view(parts, size, axis=1), axis=2)
    return windows[:, :, math.ceil(0.95 * size) - 1].max(axis=1)


def guidance_m(trial: Trial, mode: Mode, start_s: float | None = None) -> np.ndarray:
    """A trial's PFE and CMN; infinite if the flag was up, or the mode wrong."""
    if start_s is None:  # a short trial cannot spare appendix D's time for transients
        start_s = TRANSIENT_S if trial.events[-1].t > 4 * TRANSIENT_S else ACQUIRE_S
    readings = [reading for reading in trial.of(Range) if reading.t >= start_s]
    right_mode = np.array([reading.mode == mode.name for reading in readings])
    errors_m = np.where(right_mode, trial.errors_nm(start_s) * NAUTICAL_MILE_M, math.inf)
    times_s = np.array([reading.t for reading in readings])
    return components_m(
        errors_m[times_s.searchsorted(np.arange(start_s, times_s[-1], 1 / mode.data_hz))], mode
    )


def accuracy(
    clause: str,
    condition: str,
    mode: Mode,
    scenarios: Sequence[Scenario],
    seconds: float,
    sampled: bool = False,
) -> Iterator[Result]:
    """The rows for "shall meet 2.3.1.1", from the worst of some scenarios."""
    trials = (run(replace(one, seed=seed), seconds, sampled=sampled) for seed, one in enumerate(scenarios))
    worst_m = np.max([guidance_m(trial, mode) for trial in trials], axis=0)
    yield from _rows(
        clause, f"{mode.name} {{}} {condition}", worst_m, mode.limits_m, _note(mode, scenarios, seconds)
    )


def degradation(
    clause: str,
    condition: str,
    mode: Mode,
    scenarios: Sequence[Scenario],
    seconds: float,
    limits_m: tuple[float, float],
    *,
    squares: bool = False,
    note: str = "",
) -> Iterator[Result]:
    """How much interference and echoes add, against the same noise and replies without them."""
    references: dict[Scenario, np.ndarray] = {}
    added_m = []
    for scenario in scenarios:
        alone = replace(scenario, beacons=(replace(scenario.beacons[0], echoes=()),))
        if alone not in references:
            references[alone] = guidance_m(run(alone, seconds), mode)
        before_m, after_m = references[alone], guidance_m(run(scenario, seconds), mode)
        if not np.isfinite([before_m, after_m]).all():
            added_m.append(np.full(2, math.inf))
        else:
            added_m.append(
                np.sqrt(np.maximum(after_m**2 - before_m**2, 0)) if squares else after_m - before_m
            )
    note = f"{note} {_note(mode, scenarios, seconds)}".strip()
    yield from _rows(
        clause, f"{mode.name} {{}} added by {condition}", np.max(added_m, axis=0), limits_m, note
    )


def _note(mode: Mode, scenarios: Sequence[Scenario], seconds: float) -> str:
    shortened = f", where appendix D has {mode.whole_s:g} s" if seconds < mode.whole_s else ""
    return f"The worst of {len(scenarios)} x {seconds:g} s at {scenarios[0].rate_hz / 1e6:g} MS/s{shortened}."


def _rows(
    clause: str, requirement: str, values_m: np.ndarray, limits_m: tuple[float, float], note: str
) -> Iterator[Result]:
    for name, value_m, limit_m in zip(("PFE", "CMN"), values_m.tolist(), limits_m, strict=True):
        yield ROWS.at_most(clause, requirement.format(name), value_m, limit_m, "m", note)
