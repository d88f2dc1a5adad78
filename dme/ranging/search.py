"""Search: true replies lie on a line of range against time, and squitter is spread evenly around them.

Every pair is tried as a point of a line, with every range rate. A line is sure when so many pairs lie on it
that squitter of the density observed would do the same less than once in 10^12 tries.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median

import numpy as np

from dme.ranging.rounds import FARTHEST_NM, NEAREST_NM, Round
from dsp.jit import kernel

GATE_NM = 0.09  # each side of the line: two standard deviations of the weakest pairs
FASTEST_NM_PER_S = 0.4  # 1440 kt
SURE_CHANCE, LIKELY_CHANCE = 1e-12, 1e-5
LEAST_SURE, LEAST_LIKELY = 6, 3  # replies, however quiet the channel
WORST_SPACING_S = 1.1e-6  # of a line's mean pair, which noise cannot excuse (DO-189 2.2.9)


@dataclass(frozen=True, eq=False)
class Line:
    """The replies on one line, in order of time. `rounds` are their rounds' places in the search."""

    rounds: np.ndarray
    times_s: np.ndarray
    ranges_nm: np.ndarray
    amplitude: float
    clipped: float  # the share of them
    sure: bool
    rate_nm_per_s: float
    scatter_nm: float

    def range_at(self, time_s: float) -> float:
        return float(self.ranges_nm.mean() + self.rate_nm_per_s * (time_s - self.times_s.mean()))


def search(rounds: Sequence[Round], spacing_s: float) -> list[Line]:
    """The lines that are likely or sure, best supported first."""
    replies = [reply for one in rounds for reply in one.replies]
    if len(replies) < LEAST_LIKELY:
        return []
    ranges_nm = np.array([reply[0] for reply in replies])
    order = ranges_nm.argsort()
    owners = np.repeat(np.arange(len(rounds)), [len(one.replies) for one in rounds])[order]
    ranges_nm, times_s = ranges_nm[order], np.array([one.time_s for one in rounds])[owners]
    expected = len(ranges_nm) * 2 * GATE_NM / (FARTHEST_NM - NEAREST_NM)
    likely = max(LEAST_LIKELY, 1 + rarely_reached(expected, LIKELY_CHANCE))
    counts, rates = np.zeros(len(ranges_nm), np.int64), np.zeros(len(ranges_nm))
    _support(ranges_nm, times_s, rounds[-1].time_s - rounds[0].time_s, likely, counts, rates)
    if counts.max() < likely:
        return []

    sure = max(LEAST_SURE, 1 + rarely_reached(expected, SURE_CHANCE))
    free = np.full(len(ranges_nm), True)
    lines = []
    while counts[best := counts.argmax()] >= likely:
        off_nm = abs(ranges_nm - ranges_nm[best] - rates[best] * (times_s - times_s[best]))
        on = np.flatnonzero(free & (off_nm <= GATE_NM))
        on = on[np.unique(owners[on], return_index=True)[1]]  # one reply a round, in order of time
        free &= off_nm > 2 * GATE_NM
        counts *= free
        if len(on) < likely:
            continue
        _, amplitudes, spacings_s, clipped = zip(*(replies[k] for k in order[on].tolist()), strict=True)
        if abs(fmean(spacings_s) - spacing_s) < WORST_SPACING_S:
            is_sure = len(on) >= sure
            on, rate, scatter_nm = _fit(on, times_s, ranges_nm)
            lines.append(
                Line(
                    owners[on],
                    times_s[on],
                    ranges_nm[on],
                    median(amplitudes),
                    fmean(clipped),
                    is_sure,
                    rate,
                    scatter_nm,
                )
            )
    return lines


def rarely_reached(mean: float, chance: float) -> int:
    """The least count that a Poisson variable reaches with no more than about `chance`."""
    count = math.ceil(mean) + 1
    while count * math.log(mean) - mean - math.lgamma(count + 1) > math.log(chance):
        count += 1
    return count


def _fit(on: np.ndarray, times_s: np.ndarray, ranges_nm: np.ndarray) -> tuple[np.ndarray, float, float]:
    """The replies that are not strays within the gate, the slope of their line, and their scatter."""
    while True:
        x, y = times_s[on] - times_s[on].mean(), ranges_nm[on] - ranges_nm[on].mean()
        rate = float(x @ y / (x @ x + 1e-6))
        misses = abs(y - rate * x)
        # A stray at either end tilts the line toward itself, which hides part of its miss.
        unmasked = misses / np.sqrt(np.maximum(1 - 1 / len(on) - x * x / (x @ x + 1e-6), 1e-3))
        worst = unmasked.argmax()
        others = math.sqrt(max(misses @ misses - unmasked[worst] ** 2, 0) / max(len(on) - 3, 1))
        if len(on) < LEAST_SURE or unmasked[worst] <= 4 * others + 1e-3:
            return on, rate, math.sqrt(misses @ misses / max(len(on) - 2, 1))
        on = np.delete(on, worst)


@kernel
def _support(
    ranges_nm: np.ndarray,
    times_s: np.ndarray,
    span_s: float,
    least: int,
    counts: np.ndarray,
    rates: np.ndarray,
) -> None:
    """For each of the sorted ranges, the most pairs on a line through it, and that line's slope."""
    reach_nm = FASTEST_NM_PER_S * span_s + GATE_NM
    steps = int(2 * FASTEST_NM_PER_S * span_s / GATE_NM) + 1
    first = end = 0
    for i in range(len(ranges_nm)):
        while ranges_nm[i] - ranges_nm[first] > reach_nm:
            first += 1
        while end < len(ranges_nm) and ranges_nm[end] - ranges_nm[i] <= reach_nm:
            end += 1
        if end - first < least:
            continue
        closest = np.inf
        for step in range(-steps, steps + 1):
            rate = FASTEST_NM_PER_S * step / steps
            count, squares = 0, 0.0
            for j in range(first, end):
                miss = ranges_nm[j] - ranges_nm[i] - rate * (times_s[j] - times_s[i])
                if abs(miss) <= GATE_NM:
                    count += 1
                    squares += miss * miss
            if count > counts[i] or (count == counts[i] and squares < closest):
                counts[i], rates[i], closest = count, rate, squares
