"""The output filter (DO-189 2.3.20): a straight line fitted to the ranges, older ones fading with time.

With time constant T its transfer function is (1 + 2 T s) / (1 + T s)^2. It has no lag at a steady speed,
reaches 67% of a step in 0.47 T, and overshoots by 13.5%.
"""

import math
from typing import NamedTuple

RATE_PRIOR_S2 = 0.002  # steadies the slope of the first few replies, as if it were 0 +- 700 kt


class Estimate(NamedTuple):
    """A range and its rate at a time. Each sigma is for ranges that scatter by 1."""

    time_s: float
    range_nm: float
    rate_nm_per_s: float
    range_sigma: float
    rate_sigma: float

    def range_at(self, time_s: float) -> float:
        return self.range_nm + self.rate_nm_per_s * (time_s - self.time_s)

    def sigma_at(self, time_s: float) -> float:
        return self.range_sigma + self.rate_sigma * abs(time_s - self.time_s)


class FadingLine:
    def __init__(self, time_constant_s: float) -> None:
        self.time_constant_s = time_constant_s
        self._last_s = -math.inf
        self._weight = self._time_s = self._range_nm = self._spread = self._together = 0.0
        self._prior = RATE_PRIOR_S2

    def add(self, time_s: float, range_nm: float) -> Estimate:
        kept = math.exp((self._last_s - time_s) / self.time_constant_s)
        self._last_s = time_s
        if self._weight:
            self._prior *= kept
        self._weight = kept * self._weight + 1
        later_s, further_nm = time_s - self._time_s, range_nm - self._range_nm
        self._time_s += later_s / self._weight
        self._range_nm += further_nm / self._weight
        lead_s = time_s - self._time_s
        self._spread = kept * self._spread + later_s * lead_s
        self._together = kept * self._together + further_nm * lead_s
        spread = self._spread + self._prior + 1e-9
        rate = self._together / spread
        sigma = math.sqrt(1 / self._weight + lead_s**2 / spread)
        return Estimate(time_s, self._range_nm + rate * lead_s, rate, min(sigma, 1), 1 / math.sqrt(spread))
