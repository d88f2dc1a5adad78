"""Weighted fault detection and exclusion, and the protection levels that go with it (DO-316 2.1.2.2.2).

Rows and residuals are divided by each measurement's sigma. With S the least-squares gain and P = I - G S, the
statistic of measurement i is w_i = |P y|_i / sqrt(P_ii), a unit normal when nothing is wrong. A fault that moves
w_i by one moves the position by the slope |S_i| / sqrt(P_ii).

When the fault reaches the threshold, the position is therefore slope x threshold from the solution that lacks
measurement i, whose own error has the variance sigma^2 + slope^2. So, for a fault of any size or speed,

    protection level = slope x threshold + Q^-1(missed alert) sqrt(sigma^2 + slope^2)

for the worst i, with sigma taken in the fault's direction. The usual slope x bias leaves out sigma, and misses
too many slow ramps.

Everything here takes leading axes, so the receiver's one sample and the standard's millions run the same code.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from statistics import NormalDist

import numpy as np

# Exclusion is final once the suspect's w^2 leads the next by this. The wrong one does so with probability
# Q(sqrt(margin)) at worst, here 5e-4, against the 1e-3 of 2.1.2.2.2.4.
CERTAINTY_MARGIN = 10.8
SPARE_AFTER_PAIR = 3  # with fewer, three faults too easily pass for two others
SIDEWAYS_SIGMAS = 2.0  # allows for the noise across the direction of the fault
TINY = 1e-12  # keeps a degenerate geometry's levels huge instead of undefined


@dataclass(frozen=True)
class Risk:
    false_alert: float
    missed_alert: float


# 2.1.2.2.2.3 allows 3.33e-7, but at that rate 2.3.7.4.1's limit of 3 alerts a geometry fails one run in three.
NAVIGATION_RISK = Risk(false_alert=1e-7, missed_alert=1e-3)


class Geometry:
    """Measurements' rows, shaped (..., measurements, unknowns). The first unknowns are east, north and up."""

    def __init__(self, rows: np.ndarray, risk: Risk = NAVIGATION_RISK) -> None:
        self.rows, self._risk = rows, risk
        self.count, unknowns = rows.shape[-2:]
        self.redundancy = self.count - unknowns
        self.covariance = np.linalg.inv(rows.mT @ rows + TINY * np.eye(unknowns))
        self.gain = self.covariance @ rows.mT

    @property
    def threshold(self) -> float:
        """With one spare measurement, all the statistics are one and the same."""
        return _tail(self._risk.false_alert / 2 / (self.count if self.redundancy > 1 else 1))

    @cached_property
    def tests(self) -> np.ndarray:
        """The matrix that takes residuals to signed statistics."""
        return (np.eye(self.count) - self.rows @ self.gain) / self.visibility[..., None]

    def statistics(self, residuals: np.ndarray) -> np.ndarray:
        return np.abs(residuals @ self.tests.mT)

    @cached_property
    def visibility(self) -> np.ndarray:
        """How much of a fault on each measurement shows in its statistic."""
        return np.sqrt(np.maximum(1 - np.einsum("...nk,...kn->...n", self.rows, self.gain), TINY))

    @cached_property
    def slopes_m(self) -> np.ndarray:
        return np.sqrt(self.gain[..., 0, :] ** 2 + self.gain[..., 1, :] ** 2) / self.visibility

    @cached_property
    def major_sigma_m(self) -> np.ndarray:
        """The long axis of the horizontal error ellipse: the d_major of 2.3.6.3.1."""
        east, north, both = self.covariance[..., 0, 0], self.covariance[..., 1, 1], self.covariance[..., 0, 1]
        return np.sqrt((east + north) / 2 + np.hypot((east - north) / 2, both))

    @property
    def figures_of_merit(self) -> tuple[np.ndarray, np.ndarray]:
        """The horizontal and vertical 95% bounds, which appendices F and H take as twice the RMS."""
        variances = self.covariance.diagonal(axis1=-2, axis2=-1)
        return 2 * np.sqrt(variances[..., 0] + variances[..., 1]), 2 * np.sqrt(variances[..., 2])

    @cached_property
    def hpl_m(self) -> np.ndarray:
        """Infinite with no measurement to spare, as are the other levels."""
        east, north = self.gain[..., 0, :], self.gain[..., 1, :]
        east_m2, north_m2, both_m2 = (self.covariance[..., i, j, None] for i, j in ((0, 0), (1, 1), (0, 1)))
        along_m2 = east**2 * east_m2 + north**2 * north_m2 + 2 * east * north * both_m2
        along_m2 /= east**2 + north**2 + TINY
        across_m2 = east_m2 + north_m2 - along_m2
        return np.sqrt(
            (self._levels_m(self.slopes_m, along_m2) ** 2 + SIDEWAYS_SIGMAS**2 * across_m2).max(-1)
        )

    @cached_property
    def vpl_m(self) -> np.ndarray:
        slopes_m = np.abs(self.gain[..., 2, :]) / self.visibility
        return self._levels_m(slopes_m, self.covariance[..., 2, 2, None]).max(-1)

    @cached_property
    def subsets(self) -> "Geometry":
        """The geometries that lack one measurement each, along a new last leading axis."""
        return Geometry(self.rows[..., others(self.count), :], self._risk)

    @cached_property
    def hel_m(self) -> np.ndarray:
        """The exclusion level: the HPL that is left when the most needed measurement is lost."""
        return self.subsets.hpl_m.max(-1) if self.redundancy > 1 else np.full(self.rows.shape[:-2], np.inf)

    def _levels_m(self, slopes_m: np.ndarray, variance_m2: np.ndarray) -> np.ndarray:
        if self.redundancy < 1:
            return np.full(slopes_m.shape, np.inf)
        noise_m = np.sqrt(np.abs(variance_m2) + slopes_m**2)  # rounding can make a degenerate one negative
        return slopes_m * self.threshold + _tail(self._risk.missed_alert) * noise_m


@dataclass(frozen=True)
class Verdicts:
    """For each sample: the measurement to leave out (or -1), whether for good, and whether to raise the alert."""

    excluded: np.ndarray
    certain: np.ndarray
    alert: np.ndarray


def judge(geometry: Geometry, residuals: np.ndarray, alert_limit_m: float) -> Verdicts:
    """Tests samples, shaped (samples, measurements), of one geometry.

    The likeliest culprit is left out if the rest then agree. While another could be to blame, that is done only
    if the rest have an HPL within the alert limit, which holds even if the fault is still among them.
    """
    excluded, certain = np.full(len(residuals), -1), np.zeros(len(residuals), bool)
    statistics = geometry.statistics(residuals)
    alert = (statistics > geometry.threshold).any(-1) & (geometry.redundancy > 0)
    if geometry.redundancy > 1 and alert.any():
        detected = np.flatnonzero(alert)
        suspects = statistics[detected].argmax(-1)
        ranked = np.sort(statistics[detected], -1) ** 2
        leads = ranked[:, -1] - ranked[:, -2] > CERTAINTY_MARGIN
        subsets = geometry.subsets
        rest = residuals[detected[:, None], others(geometry.count)[suspects]]
        agree = np.abs(np.einsum("sij,sj->si", subsets.tests[suspects], rest)).max(-1) <= subsets.threshold
        cleared = agree & (leads | (subsets.hpl_m[suspects] <= alert_limit_m))
        excluded[detected[cleared]] = suspects[cleared]
        certain[detected] = agree & leads
        alert[detected] = ~cleared
    return Verdicts(excluded, certain, alert)


def faulty_pair(geometry: Geometry, residuals: np.ndarray) -> tuple[int, ...]:
    """Two measurements without which the rest agree, if no other two come close. The standard assumes one fault."""
    if geometry.redundancy - 2 < SPARE_AFTER_PAIR:
        return ()
    pairs = list(combinations(range(geometry.count), 2))
    rests, _, misfits = _without(pairs, geometry.rows, residuals)
    best, second = np.argsort(misfits)[:2]
    clear = misfits[best] < 2 * rests.redundancy and misfits[second] - misfits[best] > CERTAINTY_MARGIN
    return pairs[best] if clear else ()


def rival_levels_m(rows: np.ndarray, residuals: np.ndarray, blamed: int) -> tuple[float, float]:
    """How far off the solution without `blamed` may be, horizontally and vertically, if two others are at fault.

    `residuals` are about that solution. Only pairs count that explain them at least as well as `blamed` does.
    """
    innocent = others(len(rows))[blamed]
    if len(rows) - 2 <= rows.shape[1]:  # any pair would explain anything
        return 0.0, 0.0
    rests, moves, misfits = _without(list(combinations(innocent.tolist(), 2)), rows, residuals)
    rivals, sigmas = misfits < np.square(residuals[innocent]).sum(), _tail(NAVIGATION_RISK.missed_alert)
    across_m = np.hypot(moves[:, 0], moves[:, 1]) + sigmas * rests.major_sigma_m
    up_m = np.abs(moves[:, 2]) + sigmas * np.sqrt(np.abs(rests.covariance[:, 2, 2]))
    return float(across_m[rivals].max(initial=0)), float(up_m[rivals].max(initial=0))


def _without(
    pairs: list[tuple[int, int]], rows: np.ndarray, residuals: np.ndarray
) -> tuple[Geometry, np.ndarray, np.ndarray]:
    """With each pair left out: the geometry, the solution, and the sum of the squares of its residuals."""
    kept = np.array([[row for row in range(len(rows)) if row not in pair] for pair in pairs])
    rests, own = Geometry(rows[kept]), residuals[kept][..., None]
    solutions = rests.gain @ own
    return rests, solutions[..., 0], np.square(own - rests.rows @ solutions).sum((1, 2))


@cache
def others(count: int) -> np.ndarray:
    """Row i lists every index but i."""
    return np.array([[j for j in range(count) if j != i] for i in range(count)])


@cache
def _tail(probability: float) -> float:
    return -NormalDist().inv_cdf(probability)
