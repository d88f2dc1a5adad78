"""Appendix A: the centering error that is not exceeded 95% of the time, from the errors at each extreme.

The appendix's example swaps the two ranges of the RF level in its first row; this follows the formulas.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

NORMAL_MEAN, NORMAL_SQUARE = 0.13306, 0.05556  # C and K of 3.1


class Moments(NamedTuple):
    mean: float
    variance: float


def normal(low_error: float, high_error: float) -> Moments:
    """3.1: a variable whose extremes are its three-sigma points."""
    mean = NORMAL_MEAN * (low_error + high_error)
    return Moments(mean, NORMAL_SQUARE * (low_error**2 + high_error**2) - mean**2)


def rectangular(low_error: float, high_error: float, below: float, above: float) -> Moments:
    """3.3: a variable spread evenly from `below` under its standard value to `above` over it."""
    mean = (high_error * above + low_error * below) / (2 * (above + below))
    return Moments(mean, (high_error**2 * above + low_error**2 * below) / (3 * (above + below)) - mean**2)


def error_95(parts: Iterable[Moments]) -> float:
    """3.4: the further of the total mean plus and minus two sigma."""
    means, variances = zip(*parts, strict=True)
    return abs(sum(means)) + 2 * math.sqrt(sum(variances))
