"""One run of the real receiver on a test signal, and what the test procedures read from it."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

import dme
from dme import DmeSettings, Ident, Range
from dme.simulate import Aircraft, Scenario, Transponder
from dme.simulate.stations import value_at
from dsp import Event
from navrx.conformance.result import Result, Rows, Settings

Kind = TypeVar("Kind", bound=Event)

ROWS = Rows("DO-189")
ACCURACY_NM = 0.17  # 2.2.1, without the allowance for distance
ACQUIRE_S, ACQUIRE_PERCENT = 2.0, 80.0  # 2.2.8 b
SENSITIVITY_DBM = -83.0
PER_S = 16.0  # 2.2.5: the fewest interrogations, and so the hardest case
WIDE_RATE_HZ = 4.8e6  # reaches the second channel on each side
IDENT, IDENT_S = "JMK", 5.6  # appendix E; long enough to hear it whole with dots of 0.1 s
IDENT_KEYING: dict[str, Any] = {"ident": IDENT, "ident_start_s": 0.9, "dot_s": 0.1}


@dataclass(frozen=True)
class Trial:
    scenario: Scenario
    events: list[Event]

    def of(self, kind: type[Kind]) -> list[Kind]:
        return [event for event in self.events if isinstance(event, kind)]

    @property
    def idents(self) -> str:
        return " ".join(ident.text for ident in self.of(Ident)) or "none"

    @property
    def lock_s(self) -> float:
        return next((reading.t for reading in self.of(Range) if not reading.flag), math.inf)

    def errors_nm(self, start_s: float, end_s: float = math.inf) -> np.ndarray:
        """The error of each reading in a span; infinite under the flag."""
        readings = [reading for reading in self.of(Range) if start_s <= reading.t <= end_s]
        shown_nm = np.array([math.inf if one.flag else one.range_nm for one in readings], float)
        return shown_nm - value_at(self.scenario.aircraft[0].range_nm, np.array([one.t for one in readings]))

    def error_95_nm(self) -> float:
        """From the lock on; infinite if there was none in time."""
        errors_nm = np.sort(abs(self.errors_nm(min(self.lock_s, ACQUIRE_S))))
        return float(errors_nm[math.ceil(0.95 * len(errors_nm)) - 1])

    def acquired(self) -> bool:
        """Whether the right range came in time, and stayed."""
        return self.lock_s <= ACQUIRE_S and bool(np.all(abs(self.errors_nm(self.lock_s)) <= ACCURACY_NM))


def run(scenario: Scenario, seconds: float, *, sampled: bool = False, **settings: Any) -> Trial:
    """The interrogations are given as their times, or if `sampled` as a second recording."""
    settings = {"interrogations": "own", "precision": scenario.aircraft[0].mode != "N", **settings}
    receiver = dme.DmeReceiver(
        scenario.rate_hz, DmeSettings(scenario.channel, scenario.offset_hz, **settings)
    )
    given: Iterator[Any] = (
        scenario.interrogations(seconds) if sampled else iter([scenario.interrogation_times(seconds)])
    )
    events = [
        event for block in scenario.replies(seconds) for event in receiver.process(block, next(given, None))
    ]
    return Trial(scenario, events + receiver.finish())


def standard(
    level_dbm: float = -70.0, *others: Transponder, range_nm: float = 34.0, **beacon: Any
) -> Scenario:
    """The test signal of appendix C at 70% reply efficiency, with whatever else is on the air."""
    own = Transponder(level_dbm, **{"efficiency": 0.7, "modulation": 0.2, **beacon})
    return Scenario(aircraft=(Aircraft(range_nm, PER_S),), beacons=(own, *others))


def fruit(level_dbm: float, per_s: float = 3600.0, **beacon: Any) -> Transponder:
    """A second test set, which answers nothing."""
    return Transponder(level_dbm, per_s, efficiency=0.0, **beacon)


def reseeded(scenarios: Iterable[Scenario], attempts: int = 1) -> list[Scenario]:
    """Each scenario `attempts` times, all with noise and squitter of their own."""
    return [
        replace(one, seed=seed) for seed, one in enumerate(one for one in scenarios for _ in range(attempts))
    ]


def acquires(
    clause: str, requirement: str, scenarios: list[Scenario], settings: Settings, note: str = ""
) -> Result:
    """The row for "shall satisfy 2.2.8 b": the worst scenario's share of good attempts."""
    attempts, seconds = (5, 3.0) if settings.full else (1, 2.4)
    good = np.array([run(one, seconds).acquired() for one in reseeded(scenarios, attempts)])
    percent = 100 * float(good.reshape(-1, attempts).mean(axis=1).min())
    note = f"{note} The worst of {len(scenarios)} cases, each tried {attempts} x {seconds:g} s.".strip()
    return ROWS.at_least(
        clause, f"{requirement}: right range in 2 s, and held", percent, ACQUIRE_PERCENT, "%", note
    )


def never_locks(clause: str, requirement: str, scenarios: list[Scenario], settings: Settings) -> Result:
    seconds = 5.0 if settings.full else 2.0
    locks = sum(math.isfinite(run(one, seconds).lock_s) for one in reseeded(scenarios))
    return ROWS.at_most(clause, requirement, locks, 0, "locks", f"{len(scenarios)} cases of {seconds:g} s.")


def identifies(clause: str, requirement: str, scenarios: list[Scenario]) -> Result:
    """The row for "the identification shall be clear and unambiguous"."""
    heard = {
        run(replace(one, beacons=(replace(one.beacons[0], **IDENT_KEYING), *one.beacons[1:])), IDENT_S).idents
        for one in reseeded(scenarios)
    }
    return ROWS.equal(clause, requirement, ", ".join(sorted(heard)), IDENT)
