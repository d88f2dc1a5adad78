"""One's own range: search, track and memory, with the flag and the warnings (DO-189 2.2.13, 2.3.11)."""

import math
from collections import deque

from dme.events import Mode, Range
from dme.limits import CLIPPED_SHARE
from dme.ranging.rounds import Round
from dme.ranging.search import Line, search
from dme.ranging.track import COASTING_S, Track
from dme.settings import DmeSettings
from dsp import Event

OUTPUT_HZ, PRECISION_OUTPUT_HZ = 10, 40
SEARCH_ROUNDS, SEARCH_S = 48, 4.0  # more find a beacon that answers seldom, and cost time
RIVAL_SEARCH_S = 1.0  # how often a good track is checked against stronger and nearer lines
SILENCE_S = 0.4  # after this long without a reply, a line elsewhere may take the track's place
MEMORY_S = 9.5  # within the 10 s of DME/P and the 15 s of DME/N
WORST_SIGMA_NM = 0.25  # memory also ends when a poorly known speed has made the range this unsure
WORST_RATE_SIGMA_KT = 60.0  # as the filter reckons it, which is twice the truth once it has settled
LIKE_SHARE = 0.56  # -5 dB: a line this much weaker than another, or than the beacon, is not the one wanted
LEAST_CLOSING_KT = 20.0  # for a time to station
FINAL_WITHIN_NM = 7.0  # DO-189 2.3.19 a
LOW_EFFICIENCY = 0.53  # between the 50% to warn of and the 60% to accept (DO-189 2.3.11.3)
FINAL_ROUNDS, INITIAL_ROUNDS = 36, 140  # in a little less than the 1 s and 10 s allowed for that warning

CLIPPING = "the pulses are clipped; lower the gain"
NO_FINAL = "no final approach tracking within 7 NM"
LOW_REPLIES = "low reply efficiency"


class Ranger:
    def __init__(self, settings: DmeSettings) -> None:
        self._precision = settings.is_precision
        self._spacing_s = settings.channel.code.reply_s
        self._rounds: deque[Round] = deque(maxlen=4 * SEARCH_ROUNDS)
        self._track: Track | None = None
        self._searched_s = -math.inf

    def process(self, rounds: list[Round], start_s: float, end_s: float, level: float) -> list[Event]:
        """The readings from after `start_s` to `end_s`. `level` is the strongest beacon's amplitude."""
        rate_hz = PRECISION_OUTPUT_HZ if self._precision or any(r.precise for r in rounds) else OUTPUT_HZ
        ticks = range(round(start_s * rate_hz) + 1, math.ceil(end_s * rate_hz - 1e-6))
        waiting = deque(rounds)
        readings: list[Event] = []
        for time_s in (*(tick / rate_hz for tick in ticks), end_s):
            while waiting and waiting[0].time_s <= time_s:
                self._rounds.append(waiting.popleft())
                if self._track:
                    self._track.process(self._rounds[-1])
            if self._track and self._is_lost(self._track, time_s):
                self._forget_until(self._track.replied_s)
                self._track = None
            if time_s == end_s and rounds:
                self._search(time_s, level)
            readings.append(self._reading(time_s))
        return readings

    def tracked_nm(self, time_s: float) -> list[float]:
        return [self._track.range_at(time_s)] if self._track else []

    @staticmethod
    def _is_lost(track: Track, time_s: float) -> bool:
        if not track.is_final(time_s) and track.precise_s == track.replied_s:
            return True
        return time_s - track.replied_s > MEMORY_S or track.sigma_nm(time_s) > WORST_SIGMA_NM

    def _forget_until(self, time_s: float) -> None:
        while self._rounds and self._rounds[0].time_s <= time_s:
            self._rounds.popleft()

    def _search(self, time_s: float, level: float) -> None:
        track = self._track
        silent = track is not None and time_s - track.replied_s > SILENCE_S
        if track and not silent and time_s - self._searched_s < RIVAL_SEARCH_S:
            return
        self._searched_s = time_s
        self._forget_until(max(time_s - SEARCH_S, track.replied_s if track and silent else -math.inf))
        level = max(level, track.amplitude if track and silent else 0)
        final = track is not None and track.is_final(time_s)
        for precise in (True,) if final else (True, False):  # a beacon may answer one mode only
            rounds = [one for one in self._rounds if one.precise == precise][-SEARCH_ROUNDS:]
            if line := _wanted(search(rounds, self._spacing_s), level):
                break
        else:
            return
        if track and not silent:
            same = abs(line.range_at(time_s) - track.range_at(time_s)) < 2 * track.gate_nm(time_s)
            stronger = track.amplitude < LIKE_SHARE * line.amplitude
            nearer = line.range_at(time_s) < track.range_at(time_s)
            if same or not (stronger or nearer):
                return
        if not line.sure or time_s - line.times_s[-1] > COASTING_S:
            self._searched_s = -math.inf  # look again soon
            return
        self._track = Track(line, rounds, self._precision)

    def _reading(self, time_s: float) -> Range:
        track = self._track
        mode: Mode = "IA" if self._precision else "N"
        if track is None:
            return Range(time_s, "search", None, None, True, mode=mode)
        final = track.is_final(time_s)
        range_nm, rate_kt = track.range_at(time_s), track.estimate.rate_nm_per_s * 3600
        rate_known = track.scatter_nm * track.estimate.rate_sigma * 3600 < WORST_RATE_SIGMA_KT
        closing = rate_known and rate_kt < -LEAST_CLOSING_KT and range_nm > 0
        return Range(
            time_s,
            "track" if time_s - track.replied_s <= COASTING_S else "memory",
            round(range_nm, 5),
            round(rate_kt, 1) if rate_known else None,
            flag=track.clipped > CLIPPED_SHARE,
            time_to_station_s=round(range_nm / -rate_kt * 3600, 1) if closing else None,
            reply_efficiency=round(track.efficiency(final)[0], 3),
            mode="FA" if final else mode,
            warning=self._warning(track, final, range_nm),
        )

    def _warning(self, track: Track, final: bool, range_nm: float) -> str | None:
        if track.clipped > CLIPPED_SHARE:
            return CLIPPING
        if not (self._precision or final):
            return None
        if not final and range_nm <= FINAL_WITHIN_NM:
            return NO_FINAL
        wanted = FINAL_ROUNDS if final else INITIAL_ROUNDS
        efficiency, rounds = track.efficiency(final, wanted)
        return LOW_REPLIES if rounds == wanted and efficiency < LOW_EFFICIENCY else None


def _wanted(lines: list[Line], level: float) -> Line | None:
    """The nearest of the strongest: a weaker line is another beacon, and a later one an echo.

    It may not be sure yet, and then it is worth waiting for (DO-189 2.2.10.4 and 2.2.14 b).
    """
    least = LIKE_SHARE * max([level, *(line.amplitude for line in lines)])
    strong = [line for line in lines if line.amplitude >= least]
    return min(strong, key=lambda line: line.ranges_nm[-1], default=None)
