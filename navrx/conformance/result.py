"""One row of a conformance run."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar, Literal

Verdict = Literal["pass", "fail", "not_applicable"]


@dataclass(frozen=True)
class Result:
    """`margin` is how far inside a numeric limit the measurement lies, in `unit`."""

    type: ClassVar[str] = "conform.result"
    standard: str
    clause: str
    requirement: str
    limit: str | None
    measured: float | str | None
    verdict: Verdict
    unit: str = ""
    margin: float | None = None
    note: str = ""  # how a procedure was shortened, or why a clause does not apply


@dataclass(frozen=True)
class Settings:
    """What the user asked of `navrx conform`."""

    full: bool = False
    rinex: str | None = None  # a day of observations for DO-316 2.3.6.3, with its navigation data
    nav: str | None = None
    position_ecef_m: tuple[float, float, float] | None = None


# A check is a module-level function, so that it can run in another process.
Check = Callable[[Settings], Iterable[Result]]


@dataclass(frozen=True)
class Rows:
    """Makes the rows of one standard. A measurement that could not be made (None or NaN) fails."""

    standard: str

    def at_most(
        self,
        clause: str,
        requirement: str,
        measured: float | None,
        limit: float,
        unit: str = "",
        note: str = "",
    ) -> Result:
        return self._bounded(clause, requirement, measured, -math.inf, limit, f"<= {limit:g}", unit, note)

    def at_least(
        self,
        clause: str,
        requirement: str,
        measured: float | None,
        limit: float,
        unit: str = "",
        note: str = "",
    ) -> Result:
        return self._bounded(clause, requirement, measured, limit, math.inf, f">= {limit:g}", unit, note)

    def between(
        self,
        clause: str,
        requirement: str,
        measured: float | None,
        limits: tuple[float, float],
        unit: str = "",
        note: str = "",
    ) -> Result:
        low, high = limits
        return self._bounded(clause, requirement, measured, low, high, f"{low:g} to {high:g}", unit, note)

    def equal(self, clause: str, requirement: str, measured: str, expected: str, note: str = "") -> Result:
        """A behaviour, said in a few words: "flag up"."""
        verdict: Verdict = "pass" if measured == expected else "fail"
        return Result(self.standard, clause, requirement, expected, measured, verdict, note=note)

    def not_applicable(self, clause: str, requirement: str, reason: str) -> Result:
        return Result(self.standard, clause, requirement, None, None, "not_applicable", note=reason)

    def _bounded(
        self,
        clause: str,
        requirement: str,
        measured: float | None,
        low: float,
        high: float,
        limit: str,
        unit: str,
        note: str,
    ) -> Result:
        limit = f"{limit} {unit}".strip()
        if measured is None or not math.isfinite(measured):
            return Result(self.standard, clause, requirement, limit, None, "fail", unit, None, note)
        margin = float(min(measured - low, high - measured))
        verdict: Verdict = "pass" if margin >= 0 else "fail"
        return Result(self.standard, clause, requirement, limit, float(measured), verdict, unit, margin, note)
