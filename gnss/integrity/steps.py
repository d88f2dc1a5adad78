"""The step detector (DO-316 2.1.1.3.1).

Each corrected pseudorange is set against the position carried forward from the last fix, less the residual that
it had then. So a step shows whether it came from the code or from new navigation data, and a ramp does not.
"""

from statistics import median

from gnss.solution.position import Fit, Model

THRESHOLD_M = 300.0  # 20 sigma of the noisiest range, and under half of the 700 m that must be caught
MAX_THRESHOLD_M = 650.0
ABNORMAL_ACCELERATION_MPS2 = 2.5 * 9.8  # 2.1.2.5: 2 g along and 1.5 g up
MAX_COAST_S = 12.0  # a step must be caught across a loss of lock of 10 s
MEMORY_S = 30.0


class StepDetector:
    def __init__(self) -> None:
        self._t = -MAX_COAST_S
        self._residuals: dict[int, tuple[float, float]] = {}  # when, and metres

    def steps(self, t: float, model: Model, unknown_mps: float) -> tuple[list[int], int]:
        """The PRNs that have stepped, and how many were tested.

        `model` is at the position carried forward, and `unknown_mps` is the speed that was not allowed for in that.
        """
        coast_s = t - self._t
        if coast_s > MAX_COAST_S or model.ranges.coarse_time:
            return [], 0
        changes_m = {
            prn: residual_m - self._residuals[prn][1]
            for prn, residual_m in zip(model.ranges.prns.tolist(), model.residual_m.tolist(), strict=True)
            if prn in self._residuals and t - self._residuals[prn][0] <= MEMORY_S
        }
        if len(changes_m) < 3:  # of two that disagree, neither can be blamed
            return [], 0
        clock_m = median(changes_m.values())
        threshold_m = min(THRESHOLD_M + ABNORMAL_ACCELERATION_MPS2 * coast_s**2, MAX_THRESHOLD_M)
        threshold_m += 2 * unknown_mps * coast_s
        return [prn for prn, change in changes_m.items() if abs(change - clock_m) > threshold_m], len(
            changes_m
        )

    def remember(self, t: float, fit: Fit) -> None:
        self._t = t
        for prn, residual_m in zip(fit.prns.tolist(), fit.residual_m[fit.used].tolist(), strict=True):
            self._residuals[prn] = (t, residual_m)

    def forget(self) -> None:
        self._residuals.clear()
