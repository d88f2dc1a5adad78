"""Which satellites to search for, where, and when.

Searching costs more than tracking, so the likely is tried often and the rest seldom. A prediction rests on
hints that may be wrong: it brings a search forward or puts it off, and never rules it out.
"""

from collections.abc import Callable
from typing import Protocol

from gnss.measurements import L1_HZ, PRNS, Prediction
from gnss.signal.survey import DEEP, QUICK, Survey

DOPPLER_HZ = 6500.0  # a satellite's 4.3 kHz, and an aircraft's at 800 kt
WIDEST_HZ = 100e-6 * L1_HZ + DOPPLER_HZ  # with a crystal 100 ppm off
DECISIVE_HZ = 10**3.8  # a satellite this strong is no side lobe of one outside the window
FIRST_SWEEPS_S, SWEEP_S = (2.0, 7.0), 16.0  # DO-316 2.1.1.6 is met by the predictions, not by these
HIDDEN_SWEEP_S = 60.0  # for satellites that should be below the horizon
BLIND_S, SLOWEST_BLIND_S = 1.0, 8.0  # with nothing tracked, the wait doubles from the first to the second
GLANCE_S = 1.0  # a quick search is repeated this often while nothing is tracked
PREDICTED_S = 4.0
HORIZON_DEG = -1.0
REMEMBERED_S = 60.0  # DO-316 2.1.1.7 asks for 30
RETRY_SHARE, SLOWEST_RETRY_S = 0.5, 3.0  # the wait between tries for a lost satellite, by its time away
STRAY_HZ, STRAY_HZPS = 300.0, 60.0  # how far a lost carrier may have moved: at once, and then at over 1 g


class Aiding(Protocol):
    """What the navigator knows that helps a search."""

    @property
    def clock_offset_hz(self) -> float | None: ...

    def predict(self, t: float) -> list[Prediction]: ...


class Schedule:
    """Frequencies are those in the samples."""

    def __init__(self, aiding: Aiding, clock_ppm: float | None) -> None:
        self._aiding = aiding
        self._centre_hz = -(clock_ppm or 0.0) * 1e-6 * L1_HZ
        self._lost: dict[int, tuple[float, float]] = {}  # when, and at what frequency
        self._blind_s = BLIND_S
        self._blind_tries = 0
        self._sweeps = 0
        self._next = dict.fromkeys(("glance", "blind", "sweep", "hidden", "predicted", "lost"), 0.0)

    def note_loss(self, t: float, prn: int, frequency_hz: float) -> None:
        self._lost[prn] = t, frequency_hz
        self._next["lost"] = t
        self._next["blind"] = max(self._next["blind"], t + BLIND_S)

    def note_lock(self, prn: int) -> None:
        self._lost.pop(prn, None)
        self._blind_s = BLIND_S

    def is_due(self, t: float, tracking: bool) -> bool:
        tasks = ("sweep", "predicted") if tracking else ("glance", "blind")
        return any(t >= self._next[task] for task in tasks) or (bool(self._lost) and t >= self._next["lost"])

    def run(self, t: float, survey: Survey, mirror: Callable[[], Survey] | None) -> Survey:
        """Do what is due. `mirror` makes a survey of the band's other side; the one that counts is returned."""
        tracking = any(channel.locked for channel in survey.channels)
        if self._lost and t >= self._next["lost"]:
            self._reacquire(t, survey)
        if tracking:
            if self._take("sweep", t, (*FIRST_SWEEPS_S, SWEEP_S)[min(self._sweeps + 1, len(FIRST_SWEEPS_S))]):
                self._sweeps += 1
                self._sweep(t, survey)
            if self._take("predicted", t, PREDICTED_S):
                self._search_predicted(t, survey)
            return survey
        glance, blind = self._take("glance", t, GLANCE_S), self._take("blind", t, self._blind_s)
        if survey.channels or not (glance or blind):
            return survey
        survey = self._search_blind(survey, mirror if blind else None, blind)
        if survey.found:
            self._search_predicted(t, survey)
            self._sweep(t, survey)
            self._sweeps, self._next["sweep"] = 0, t + FIRST_SWEEPS_S[0]
        return survey

    def _take(self, task: str, t: float, interval_s: float) -> bool:
        due = t >= self._next[task]
        if due:
            self._next[task] = t + interval_s
        return due

    def _search_blind(self, survey: Survey, mirror: Callable[[], Survey] | None, thorough: bool) -> Survey:
        """Near the expected clock error, then everywhere, and only then deeply: side lobes fool a deep search."""
        centre_hz = self._centre_hz
        if thorough:
            self._blind_s = min(2 * self._blind_s, SLOWEST_BLIND_S)
            self._blind_tries += 1
            if self._blind_tries % 3 == 0:  # the expected error may be another radio's
                centre_hz = 0.0
        sides = [survey]
        for side in sides:
            side.search(QUICK, PRNS, *_around(side.orientation.sign * centre_hz, DOPPLER_HZ + 1000))
            if any(channel.peak.cn0_hz > DECISIVE_HZ for channel in side.found):
                return side
            if mirror and len(sides) == 1:
                sides.append(mirror())
        if not thorough:
            return survey
        for side in sides:
            near, side.found = side.found, []
            if side.search_widely(PRNS, -WIDEST_HZ, WIDEST_HZ):
                return side
            side.found = near
        for side in sides:
            side.search(DEEP, PRNS, *_around(side.orientation.sign * centre_hz, DOPPLER_HZ + 1000))
        return max(sides, key=lambda side: sum(channel.peak.ratio for channel in side.found))

    def _sweep(self, t: float, survey: Survey) -> None:
        hidden = {each.prn for each in self._aiding.predict(t) if each.elevation_deg < HORIZON_DEG}
        if hidden and self._sweeps and self._take("hidden", t, HIDDEN_SWEEP_S):
            hidden = set()
        survey.search(QUICK, PRNS, *self._window(survey))
        window = self._window(survey)
        self._centre_hz = survey.orientation.sign * sum(window) / 2
        if any(
            channel.locked or channel.peak.coherent_periods < DEEP.coherent_periods
            for channel in survey.channels
        ):
            survey.search(DEEP, (prn for prn in PRNS if prn not in hidden), *window)

    def _window(self, survey: Survey) -> tuple[float, float]:
        """Where other satellites can be, given the clock's error or else those that are known."""
        if (offset_hz := self._aiding.clock_offset_hz) is not None:
            return _around(survey.orientation.sign * offset_hz, DOPPLER_HZ)
        locked = [channel for channel in survey.channels if channel.locked]
        frequencies = [channel.frequency_hz for channel in locked or survey.channels]
        low_hz, high_hz = min(frequencies), max(frequencies)
        return _around((low_hz + high_hz) / 2, max(DOPPLER_HZ, 1.6 * DOPPLER_HZ - (high_hz - low_hz) / 2))

    def _search_predicted(self, t: float, survey: Survey) -> None:
        if (offset_hz := self._aiding.clock_offset_hz) is None:
            return
        for each in self._aiding.predict(t):
            if each.elevation_deg >= HORIZON_DEG:
                centre_hz = survey.orientation.sign * (each.doppler_hz + offset_hz)
                self._search_one(survey, each.prn, centre_hz, each.doppler_uncertainty_hz + STRAY_HZ)

    def _reacquire(self, t: float, survey: Survey) -> None:
        self._lost = {prn: loss for prn, loss in self._lost.items() if t - loss[0] < REMEMBERED_S}
        for depth in (QUICK, DEEP):  # every strong one first, or its ghosts would pass for the weak ones
            for prn, (since, frequency_hz) in self._lost.items():
                survey.search(depth, [prn], *_around(frequency_hz, STRAY_HZ + STRAY_HZPS * (t - since)))
        away_s = t - max((since for since, _ in self._lost.values()), default=t)
        self._next["lost"] = t + min(RETRY_SHARE * away_s, SLOWEST_RETRY_S)

    @staticmethod
    def _search_one(survey: Survey, prn: int, centre_hz: float, reach_hz: float) -> None:
        for depth in (QUICK, DEEP):
            survey.search(depth, [prn], *_around(centre_hz, min(reach_hz, DOPPLER_HZ)))


def _around(centre_hz: float, reach_hz: float) -> tuple[float, float]:
    return centre_hz - reach_hz, centre_hz + reach_hz
