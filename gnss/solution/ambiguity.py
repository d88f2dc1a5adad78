"""Whole milliseconds for pseudoranges of which only the code phase is known.

A millisecond is 300 km. With a place good to 100 km and a time good to a minute, a predicted range can be wrong
by half of that, so the rounding is done from several places and times, and the set that fits is kept.
"""

from itertools import product

import numpy as np

from gnss.integrity.fde import Geometry
from gnss.measurements import CODE_PERIOD_M
from gnss.solution.position import Model

# East, north, up, clock and time: no point of the hints' range is far from one of these.
TRIALS = np.array(list(product((0, -60e3, 60e3), (0, -60e3, 60e3), (0,), (0,), (0, -40, 40))))
MAX_DISTANCE_M, MAX_LATE_S = 250e3, 150.0  # more than the hints promise, but not so much that anything fits
HEIGHTS_M = (-3e3, 25e3)
UNCHECKED_SHARE = 0.6  # of that distance and time, when no range is spare to show a wrong set
LINEAR_ERROR_M = 2e3  # what is left of a right set's residuals when it is solved in one step from so far


def periods_by_anchors(model: Model, anchors: np.ndarray) -> np.ndarray:
    """Periods to add to the ranges, given a model at a recent fix and some ranges that are already whole."""
    clock_m = np.sort(model.residual_m[anchors])[anchors.sum() // 2]
    return np.where(anchors, 0, np.round((clock_m - model.residual_m) / CODE_PERIOD_M))


def periods_by_search(model: Model) -> np.ndarray | None:
    """Periods to add to the ranges, given a coarse-time model at the hints. None unless just one set fits."""
    lacking = (TRIALS @ model.rows.T - model.residual_m) / CODE_PERIOD_M
    common = np.angle(np.exp(2j * np.pi * lacking).sum(-1, keepdims=True)) / (2 * np.pi)
    candidates = np.round(lacking - common)
    _, distinct = np.unique(candidates - candidates[:, :1], axis=0, return_index=True)
    candidates = candidates[distinct]
    residuals_m = model.residual_m + CODE_PERIOD_M * candidates

    geometry = Geometry(model.rows)
    fitting = _fitting(model, geometry, residuals_m)
    if not fitting.size and geometry.redundancy > 1:  # one of them may be a false acquisition
        for left_out in range(geometry.count):
            rest = np.arange(geometry.count) != left_out
            fitting = _fitting(model, Geometry(model.rows[rest]), residuals_m[:, rest])
            if fitting.size:
                return candidates[fitting[0]]
    return candidates[fitting[0]] if fitting.size == 1 else None


def _fitting(model: Model, geometry: Geometry, residuals_m: np.ndarray) -> np.ndarray:
    steps = residuals_m @ geometry.gain.T
    height_m = model.site.height_m + steps[:, 2]
    share = 1.0 if geometry.redundancy else UNCHECKED_SHARE
    return np.flatnonzero(
        (np.abs(residuals_m - steps @ geometry.rows.T).max(-1) < LINEAR_ERROR_M)
        & (np.hypot(steps[:, 0], steps[:, 1]) < share * MAX_DISTANCE_M)
        & (np.abs(steps[:, 4]) < share * MAX_LATE_S)
        & (HEIGHTS_M[0] < height_m)
        & (height_m < HEIGHTS_M[1])
    )
