"""Track: follows one line of replies through a gate, and carries it on when they stop."""

import math
from collections import deque
from collections.abc import Sequence
from itertools import islice

from dme.ranging.filter import Estimate, FadingLine
from dme.ranging.rounds import Round
from dme.ranging.search import Line

STEADY_S, QUICK_S = 1.5, 0.3  # filter time constants: the first is quieter, the second follows a turn
INITIAL_S = 3.0  # the steady one for DME/P: 67% of a step in 1.4 s (DO-189 2.3.20 b)
FINAL_S = 0.2  # in final approach: 67% of a step in 0.094 s (DO-189 2.3.20 a)
TURNING_SIGMAS = (2.0, 4.0)  # as the two filters part by this much, the quick one takes over
GATE_SIGMAS, GATE_MARGIN_NM, WIDEST_GATE_NM = 3.5, 0.025, 0.25  # the margin is 46 m (DO-189 appendix B)
STRAY_SIGMAS, STRAYS_BELIEVED = 2.8, 3  # further out is garble, unless a run agrees (DO-189 2.3.20 note 2)
SETTLING_S = 0.5  # after such a run the filter is catching up, and no reply is held back
SCATTER_WEIGHT = 0.04  # of each reply in the running scatter
CLIPPED_WEIGHT = 0.12  # the share of clipped replies must rise before a run of strays is believed
LEAST_SCATTER_NM = 0.0005
RECENT_ROUNDS = 10  # a reply counts only if some of these had one too, since squitter hits the gate as well
EFFICIENCY_ROUNDS = 160
COASTING_S = 1.0  # without a reply that counts, track becomes memory


class Track:
    """`replied_s` is the time of the last reply that counted, and `precise_s` of the last such origin."""

    def __init__(self, line: Line, rounds: Sequence[Round], precision: bool) -> None:
        self.amplitude, self.clipped = line.amplitude, line.clipped
        self.scatter_nm = max(line.scatter_nm, LEAST_SCATTER_NM)
        self.replied_s = float(line.times_s[-1])
        self.precise_s = -math.inf
        self._steady, self._quick = FadingLine(INITIAL_S if precision else STEADY_S), FadingLine(QUICK_S)
        self._held: list[tuple[Round, float]] = []
        self._missed_nm, self._moved_s = 0.0, -math.inf
        self._run = 0  # how many strays in a row, signed by their side
        self._answered: tuple[deque[bool], ...] = tuple(deque(maxlen=EFFICIENCY_ROUNDS) for _ in range(2))
        replies_nm = dict(zip(line.rounds.tolist(), line.ranges_nm.tolist(), strict=True))
        for place, one in enumerate(rounds[line.rounds[0] :], line.rounds[0]):
            if place in replies_nm:
                self._filter(one, replies_nm[place])
            if place in replies_nm or not one.keyed:
                self._answered[one.precise].append(place in replies_nm)

    def process(self, one: Round) -> None:
        expected_nm, gate_nm = self.range_at(one.time_s), self.gate_nm(one.time_s)
        inside = [reply for reply in one.replies if abs(reply[0] - expected_nm) < gate_nm]
        answered = self._answered[one.precise]
        recent = sum(islice(reversed(answered), RECENT_ROUNDS))
        if inside or not one.keyed:
            answered.append(bool(inside))
        if not inside or (self.is_final(one.time_s) and not one.precise):
            return
        if recent >= (
            3 if one.time_s - (self.precise_s if one.precise else self.replied_s) > COASTING_S else 2
        ):
            range_nm, amplitude, _, clipped = inside[0]
            self.amplitude += SCATTER_WEIGHT * (amplitude - self.amplitude)
            self.clipped += CLIPPED_WEIGHT * (clipped - self.clipped)
            self._accept(one, range_nm, expected_nm)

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

    def efficiency(self, final: bool, rounds: int = EFFICIENCY_ROUNDS) -> tuple[float, int]:
        """The share of the last `rounds` of a mode that were answered, ident apart, and their number."""
        answered = list(islice(reversed(self._answered[final]), rounds))
        return sum(answered) / max(len(answered), 1), len(answered)

    def _accept(self, one: Round, range_nm: float, expected_nm: float) -> None:
        miss_nm = range_nm - expected_nm
        usual_nm = STRAY_SIGMAS * math.hypot(self.scatter_nm, self.sigma_nm(one.time_s))
        variance = self.scatter_nm**2
        jump_nm = abs(miss_nm - self._missed_nm) / math.sqrt(2)  # unlike the miss, it holds none of the lag
        variance += SCATTER_WEIGHT * (min(jump_nm, usual_nm) ** 2 - variance)
        self._missed_nm = miss_nm
        self.scatter_nm = max(math.sqrt(variance), LEAST_SCATTER_NM)
        if miss_nm * self._run <= usual_nm / 2 * abs(self._run):
            self._held, self._run = [], 0
        if self._run or abs(miss_nm) > usual_nm:
            self._run += 1 if miss_nm > 0 else -1
        self._held.append((one, range_nm))
        if abs(self._run) >= STRAYS_BELIEVED:
            self._moved_s = one.time_s
        if not self._run or one.time_s - self._moved_s < SETTLING_S:
            for reply in self._held:
                self._filter(*reply)
            self._held, self.replied_s = [], one.time_s

    def _filter(self, one: Round, range_nm: float) -> None:
        if one.precise:
            self.precise_s = one.time_s
        self._quick.time_constant_s = FINAL_S if one.precise else QUICK_S
        steady, quick = self._steady.add(one.time_s, range_nm), self._quick.add(one.time_s, range_nm)
        apart = abs(quick.range_nm - steady.range_nm) / (self.scatter_nm * quick.range_sigma)
        low, high = TURNING_SIGMAS
        share = min(max((apart - low) / (high - low), 0.0), 1.0)
        self.estimate = steady
        if share:
            self.estimate = Estimate(*(a + share * (b - a) for a, b in zip(steady, quick, strict=True)))
        if one.precise:
            self.estimate = self.estimate._replace(range_nm=quick.range_nm, range_sigma=quick.range_sigma)
