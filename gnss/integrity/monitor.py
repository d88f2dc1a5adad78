"""Finds a position that passes fault detection, and keeps a faulty satellite out until it has recovered."""

from dataclasses import dataclass, field

import numpy as np

from gnss.integrity.fde import faulty_pair, judge, rival_levels_m
from gnss.solution.position import Fit, Model, solve

GROSS_STATISTIC = 300.0  # such a fault moves the position by kilometres, and the model is no longer linear
RECOVERY_S = (
    10.0  # for how long an excluded satellite must agree with the others: longer is slower but steadier
)
RECOVERED_SIGMAS, RECOVERED_M = 2.5, 150.0
STEP, FAULT = "step", "fault"


@dataclass(frozen=True)
class Outcome:
    """`suspects` were left out of the fit, each with whether that is for good."""

    fit: Fit
    alert: bool
    suspects: dict[int, bool] = field(default_factory=dict)


class Monitor:
    def __init__(self, alert_limit_m: float) -> None:
        self.alert_limit_m = alert_limit_m
        self.excluded: dict[int, str] = {}  # with the reason
        self._agreeing_since: dict[int, float] = {}

    def solve(self, model: Model, near: bool) -> Outcome | None:
        """If the trusted satellites give no good position, all are tried: the wrong one may have been blamed."""
        trusted = np.array([prn not in self.excluded for prn in model.ranges.prns.tolist()])
        outcome = self._exclude(model, trusted, near)
        if (outcome is None or outcome.alert) and not trusted.all():
            review = self._exclude(model, np.ones_like(trusted), near)
            if review and not review.alert and review.fit.geometry.redundancy > 0:
                return review
        return outcome

    def accept(self, t: float, outcome: Outcome) -> None:
        """Learn from the outcome that became the fix."""
        fit = outcome.fit
        since, self._agreeing_since = self._agreeing_since, {}
        for row, prn in enumerate(fit.model.ranges.prns.tolist()):
            if outcome.suspects.get(prn):
                self.excluded.setdefault(prn, FAULT)
            elif prn in self.excluded and not outcome.alert and (fit.used[row] or _agrees(fit, row)):
                self._agreeing_since[prn] = since.get(prn, t)
                if fit.used[row] or t - self._agreeing_since[prn] >= RECOVERY_S:
                    del self.excluded[prn], self._agreeing_since[prn]

    def _exclude(self, model: Model, allowed: np.ndarray, near: bool) -> Outcome | None:
        fit = whole = solve(model, allowed, near)
        if fit is None or fit.geometry.statistics(fit.residuals).max() > GROSS_STATISTIC:
            fit = _about_best_subset(model, allowed, near) or fit
        if fit is None:
            return None
        verdict = judge(fit.geometry, fit.residuals[None], self.alert_limit_m)
        suspects = {int(verdict.excluded[0]): bool(verdict.certain[0])} if verdict.excluded[0] >= 0 else {}
        if verdict.alert[0]:
            suspects = dict.fromkeys(faulty_pair(fit.geometry, fit.residuals), True)
        by_prn = {int(fit.prns[row]): certain for row, certain in suspects.items()}
        if by_prn and (rest := solve(fit.model, allowed & ~np.isin(model.ranges.prns, list(by_prn)), True)):
            return Outcome(rest, False, by_prn)
        return Outcome(whole, bool(verdict.alert[0] or suspects)) if whole else None


def protection_levels_m(outcome: Outcome, alert_limit_m: float) -> tuple[float, float]:
    """The HPL and VPL. With one satellite excluded, they also cover two others that could be at fault instead.

    That never takes the HPL past the alert limit, which would be a failed exclusion of a single fault.
    """
    fit, model = outcome.fit, outcome.fit.model
    hpl_m, vpl_m = float(fit.geometry.hpl_m), float(fit.geometry.vpl_m)
    seen = model.above_mask
    left_out = np.flatnonzero(~fit.used[seen])
    if outcome.alert or len(left_out) != 1:
        return hpl_m, vpl_m
    rows, residuals = model.rows / model.sigma_m[:, None], fit.residual_m / model.sigma_m
    across_m, up_m = rival_levels_m(rows[seen], residuals[seen], int(left_out[0]))
    return max(hpl_m, min(across_m, alert_limit_m)), max(vpl_m, up_m)


def _about_best_subset(model: Model, allowed: np.ndarray, near: bool) -> Fit | None:
    """Every allowed row, linearised about the solution that agrees best with itself when one is left out."""
    if allowed.sum() < model.rows.shape[1] + 2:
        return None
    rows = np.arange(len(allowed))
    fits = [solve(model, allowed & (rows != row), near) for row in rows[allowed]]
    tested = [fit for fit in fits if fit and fit.geometry.redundancy > 0]
    best = min(tested, key=lambda fit: fit.residuals @ fit.residuals, default=None)
    return best and Fit(best.model, allowed & best.model.above_mask)


def _agrees(fit: Fit, row: int) -> bool:
    """Fault detection on a row that is not in the fit (2.1.1.3.1 asks for it before a step is cleared)."""
    design, residual_m = fit.model.rows[row], abs(fit.residual_m[row])
    variance_m2 = fit.model.sigma_m[row] ** 2 + design @ fit.geometry.covariance @ design
    return bool(residual_m < min(RECOVERED_SIGMAS * np.sqrt(variance_m2), RECOVERED_M))
