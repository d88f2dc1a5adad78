"""Other aircraft, told apart by the delay at which their interrogations are answered.

With aircraft A, beacon B and receiver R, the reply follows the interrogation by the beacon's delay and
(AB + BR - AR) / c. That is a difference of ranges: it puts A on a hyperboloid, and says nothing of AB alone.
"""

from collections import deque

import numpy as np

from dme.events import RangeDifference
from dme.limits import CLIPPED_SHARE
from dme.ranging.rounds import Round
from dme.ranging.search import Line, search
from dme.settings import DmeSettings
from dsp import Event

WINDOW_S = 2.0  # longer finds more aircraft in a crowd, and follows a turn less well
REPORT_S = 0.4
MOST_ROUNDS = 4000
SAME_NM, SAME_NM_PER_S = 0.15, 0.1  # a line this close to an earlier one is the same aircraft
FORGET_S = 10.0
ECHO_SHARE = 0.5  # a line with this share of a nearer line's interrogations is its echo
STALE_S = 1.0


class Overhearer:
    """`lines` holds each aircraft's latest line, under a number that it keeps while it is heard."""

    def __init__(self, settings: DmeSettings) -> None:
        self.lines: dict[int, Line] = {}
        self._spacing_s = settings.channel.code.reply_s
        self._baseline_nm = settings.beacon_distance_nm
        self._rounds: deque[Round] = deque(maxlen=MOST_ROUNDS)
        self._numbered = 0

    def process(self, rounds: list[Round], start_s: float, end_s: float, level: float) -> list[Event]:
        self._rounds.extend(rounds)
        if round(end_s / REPORT_S, 6) % 1:
            return []
        while self._rounds and self._rounds[0].time_s < end_s - WINDOW_S:
            self._rounds.popleft()
        self.lines = {n: line for n, line in self.lines.items() if end_s - line.times_s[-1] < FORGET_S}
        found: dict[int, Line] = {}
        for line in self._direct_lines(end_s):
            found[self._number(line, found, end_s)] = line
        self.lines |= found
        return [self._reading(end_s, number, found[number]) for number in sorted(found)]

    def tracked_nm(self, time_s: float) -> list[float]:
        return [line.range_at(time_s) for line in self.lines.values() if time_s - line.times_s[-1] < STALE_S]

    def _direct_lines(self, time_s: float) -> list[Line]:
        lines = search(list(self._rounds), self._spacing_s)
        claimed = np.full(len(self._rounds), False)
        direct = []
        for line in sorted(lines, key=lambda line: line.range_at(time_s)):
            if claimed[line.rounds].mean() < ECHO_SHARE:
                claimed[line.rounds] = True
                direct.append(line)
        return [
            line
            for line in direct
            if line.sure and line.clipped <= CLIPPED_SHARE and time_s - line.times_s[-1] < STALE_S
        ]

    def _number(self, line: Line, taken: dict[int, Line], time_s: float) -> int:
        def apart(number: int) -> float:
            earlier = self.lines[number]
            allowed_nm = SAME_NM + SAME_NM_PER_S * (time_s - earlier.times_s[-1])
            then_s = float(earlier.times_s.mean())
            return sum(abs(earlier.range_at(t) - line.range_at(t)) for t in (then_s, time_s)) / allowed_nm / 2

        nearest = min((number for number in self.lines if number not in taken), key=apart, default=None)
        if nearest is not None and apart(nearest) < 1:
            return nearest
        self._numbered += 1
        return self._numbered

    def _reading(self, time_s: float, number: int, line: Line) -> RangeDifference:
        path_nm = 2 * line.range_at(time_s)  # a round's ranges are for a path flown twice
        return RangeDifference(
            time_s,
            number,
            round(path_nm, 4),
            None if self._baseline_nm is None else round(path_nm - self._baseline_nm, 4),
            round(2 * line.rate_nm_per_s * 3600, 1),
            round((len(line.times_s) - 1) / float(line.times_s[-1] - line.times_s[0]), 1),
        )
