"""Track: follows one line of replies through a gate, and carries it on when they stop."""

import math
from collections import deque
from collections.abc import Sequence

from dme.ranging.filter import Estimate, FadingLine
from dme.ranging.rounds import Round
from dme.ranging.search import Line

STEADY_S, QUICK_S = 1.5, 0.3  # filter time constants: the first is quieter, the second follows a turn
FINAL_S = 0.2  # in final approach: 67% of a step in 0.094 s (DO-189 2.3.20 a)
TURNING_SIGMAS = (2.0, 4.0)  # as the two filters part by this much, the quick one takes over
GATE_SIGMAS, GATE_MARGIN_NM, WIDEST_GATE_NM = 3.5, 0.025, 0.25  # the margin is 46 m (DO-189 appendix B)
SCATTER_WEIGHT = 0.04  # of each reply in the running scatter
LEAST_SCATTER_NM = 0.001
RECENT_ROUNDS = 10  # a reply counts only if some of these had one too, since squitter hits the gate as well
EFFICIENCY_ROUNDS = 160
COASTING_S = 1.0  # without a reply that counts, track becomes memory


class Track:
    """`replied_s` is the time of the last reply that counted, and `precise_s` of the last such origin."""

    def __init__(self, line: Line, rounds: Sequence[Round]) -> None:
        self.amplitude = line.amplitude
        self.scatter_nm = max(line.scatter_nm, LEAST_SCATTER_NM)
        self.replied_s = float(line.times_s[-1])
        self.precise_s = -math.inf
        self._steady, self._quick = FadingLine(STEADY_S), FadingLine(QUICK_S)
        for place, range_nm in zip(line.rounds.tolist(), line.ranges_nm.tolist(), strict=True):
            self._filter(rounds[place], range_nm)
        hits, first = set(line.rounds.tolist()), int(line.rounds[0])
        self._answered = deque(
            (
                place in hits
                for place in range(first, len(rounds))
                if place in hits or not rounds[place].keyed
            ),
            EFFICIENCY_ROUNDS,
        )

    def process(self, one: Round) -> None:
        if self.is_final(one.time_s) and not one.precise:
            return
        expected_nm = self.range_at(one.time_s)
        gate_nm = self.gate_nm(one.time_s)
        inside = [k for k, value in enumerate(one.ranges_nm) if abs(value - expected_nm) < gate_nm]
        if not inside:
            if not one.keyed:
                self._answered.append(False)
            return
        recent = sum(self._answered[-k] for k in range(1, min(RECENT_ROUNDS, len(self._answered)) + 1))
        self._answered.append(True)
        if recent >= (3 if one.time_s - self.replied_s > COASTING_S else 2):
            range_nm = one.ranges_nm[inside[0]]
            variance = self.scatter_nm**2
            variance += SCATTER_WEIGHT * ((range_nm - expected_nm) ** 2 - variance)
            self.scatter_nm = max(math.sqrt(variance), LEAST_SCATTER_NM)
            self.amplitude += SCATTER_WEIGHT * (one.amplitudes[inside[0]] - self.amplitude)
            self.replied_s = one.time_s
            self._filter(one, range_nm)

    def is_final(self, time_s: float) -> bool:
        return time_s - self.precise_s <= COASTING_S

    def range_at(self, time_s: float) -> float:
        return self.estimate.range_at(time_s)

    def sigma_nm(self, time_s: float) -> float:
        return self.scatter_nm * self.estimate.sigma_at(time_s)

    def gate_nm(self, time_s: float) -> float:
        return min(
            GATE_MARGIN_NM + GATE_SIGMAS * math.hypot(self.scatter_nm, self.sigma_nm(time_s)), WIDEST_GATE_NM
        )

    def efficiency(self, rounds: int = EFFICIENCY_ROUNDS) -> tuple[float, int]:
        """The share of the last `rounds` that were answered, ident apart, and how many there have been."""
        answered = list(self._answered)[-rounds:]
        return sum(answered) / len(answered), len(answered)

    def _filter(self, one: Round, range_nm: float) -> None:
        if one.precise:
            self.precise_s = one.time_s
        self._quick.time_constant_s = FINAL_S if one.precise else QUICK_S
        steady, quick = self._steady.add(one.time_s, range_nm), self._quick.add(one.time_s, range_nm)
        apart = abs(quick.range_nm - steady.range_nm) / (self.scatter_nm * quick.range_sigma)
        low, high = TURNING_SIGMAS
        share = min(max((apart - low) / (high - low), 0.0), 1.0)
        self.estimate = Estimate(*(a + share * (b - a) for a, b in zip(steady, quick, strict=True)))
        if one.precise:
            self.estimate = self.estimate._replace(range_nm=quick.range_nm, range_sigma=quick.range_sigma)
