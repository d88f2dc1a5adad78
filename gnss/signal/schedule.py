"""Which satellites to search for, where, and when.

Searching costs more than tracking, so the likely is tried often and the rest seldom. A prediction rests on
hints that may be wrong: it brings a search forward or puts it off, and never rules it out.
"""

import math
from collections.abc import Callable

from gnss.events import Fix
from gnss.measurements import L1_HZ, PRNS, WAVELENGTH_M, Prediction
from gnss.signal.survey import DEEP, QUICK, Survey

ORBIT_HZ = 4600.0  # the most Doppler that a satellite's own motion gives
DOPPLER_HZ = 6700.0  # with an aircraft's at 800 kt
BLIND_HZ = 7500.0  # and with half a ppm of doubt about the crystal
WIDEST_HZ = 100e-6 * L1_HZ + DOPPLER_HZ
DECISIVE_HZ = 10**3.8  # a satellite with this C/N0 is no side lobe of one outside the window

# Seconds between searches. A pair is a wait that doubles from the first to the second.
GLANCE_S = 1.0  # quick, near the expected clock error, while nothing is tracked
BLIND_S = (1.0, 8.0)  # wide and then deep, while nothing is tracked
SWEEP_S = (2.0, 16.0)  # deep, for every satellite without a channel
PLENTY, PLENTY_S = 8, 8.0  # with this many found at once, sweeps start at this wait
PREDICTED_S = 4.0  # for those that should be in view
HIDDEN_S = 60.0  # for those that should not
RETRY_SHARE, SLOWEST_RETRY_S = 0.5, 3.0  # for a lost one, the wait is this share of its time away

HORIZON_DEG = -1.0
FRESH_FIX_S = 5.0
REMEMBERED_S = 60.0  # DO-316 2.1.1.7 asks for 30
STRAY_HZ, STRAY_HZPS = 300.0, 60.0  # how far a lost carrier may have moved: at once, and then at over 1 g

Predictor = Callable[[float], list[Prediction]]


class Schedule:
    """Frequencies are those in the samples. `clock_offset_hz` is the Doppler that the last fix found in all."""

    def __init__(self, predict: Predictor, clock_ppm: float | None) -> None:
        self.clock_offset_hz: float | None = None
        self._predict = predict
        self._expected_hz = -(clock_ppm or 0.0) * 1e-6 * L1_HZ
        self._motion = (-math.inf, 0.0)  # when, and the most Doppler that it could give
        self._lost: dict[int, tuple[float, float]] = {}  # when, and at what frequency
        self._blind_s, self._sweep_s = BLIND_S[0], SWEEP_S[0]
        self._blind_tries = 0
        self._next = dict.fromkeys(("glance", "blind", "sweep", "predicted", "lost"), 0.0) | {
            "hidden": HIDDEN_S
        }

    def note_fix(self, fix: Fix) -> None:
        if fix.clock_ppm is not None and fix.vel_enu_mps and fix.status != "alert":
            self.clock_offset_hz = -fix.clock_ppm * 1e-6 * L1_HZ
            self._motion = fix.t, math.hypot(*fix.vel_enu_mps) / WAVELENGTH_M

    def note_loss(self, t: float, prn: int, frequency_hz: float) -> None:
        self._lost[prn] = t, frequency_hz
        self._next["lost"] = t
        self._next["blind"] = max(self._next["blind"], t + BLIND_S[0])

    def note_lock(self, prn: int) -> None:
        self._lost.pop(prn, None)
        self._blind_s = BLIND_S[0]

    def is_due(self, t: float, tracking: bool) -> bool:
        tasks = ["sweep", "predicted"] if tracking else ["glance", "blind"]
        return any(t >= self._next[task] for task in tasks + ["lost"] * bool(self._lost))

    def run(self, t: float, survey: Survey, mirror: Callable[[], Survey] | None) -> Survey:
        """Do what is due. `mirror` makes a survey of the band's other side; the one that counts is returned."""
        if self._lost and t >= self._next["lost"]:
            self._reacquire(t, survey)
        if any(channel.locked for channel in survey.channels):
            if t >= self._next["sweep"]:
                self._sweep(t, survey, min(2 * self._sweep_s, SWEEP_S[1]))
            if self._take("predicted", t, PREDICTED_S):
                self._search_predicted(t, survey)
        elif not survey.channels and self._take("glance", t, GLANCE_S) | (t >= self._next["blind"]):
            survey = self._search_blind(t, survey, mirror)
            if survey.found and survey.found[0].peak.exceeds(QUICK.false_alarms_per_cell):
                self._sweep(t, survey, PLENTY_S if len(survey.found) >= PLENTY else SWEEP_S[0])
            elif survey.found:  # it may be noise, so the sweep waits for a lock
                self._next["sweep"], self._sweep_s = t, SWEEP_S[0] / 2
        return survey

    def _take(self, task: str, t: float, interval_s: float) -> bool:
        due = t >= self._next[task]
        if due:
            self._next[task] = t + interval_s
        return due

    def _search_blind(self, t: float, survey: Survey, mirror: Callable[[], Survey] | None) -> Survey:
        """Near the expected clock error, then everywhere, and only then deeply: side lobes fool a deep search."""
        thorough = self._take("blind", t, self._blind_s)
        expected_hz = self._expected_hz
        if thorough:
            self._blind_s = min(2 * self._blind_s, BLIND_S[1])
            expected_hz *= (1, 0, 1, -1)[self._blind_tries % 4]  # it may be another radio's, or inverted
            self._blind_tries += 1
        sides = [survey]
        for side in sides:
            side.search(QUICK, PRNS, *_around(side.orientation.sign * expected_hz, BLIND_HZ))
            if not thorough or any(channel.peak.cn0_hz > DECISIVE_HZ for channel in side.found):
                return side
            if mirror and len(sides) == 1:
                sides.append(mirror())
        for side in sides:
            if side.search_widely(-WIDEST_HZ, WIDEST_HZ):
                return side
        for side in sides:
            side.search_deeply(PRNS, *_around(side.orientation.sign * expected_hz, BLIND_HZ))
        return max(sides, key=lambda side: sum(channel.peak.ratio for channel in side.found))

    def _sweep(self, t: float, survey: Survey, wait_s: float) -> None:
        self._sweep_s, self._next["sweep"] = wait_s, t + wait_s
        hidden = {each.prn for each in self._predict(t) if each.elevation_deg < HORIZON_DEG}
        if self._take("hidden", t, HIDDEN_S) or len(survey.channels) < 4:  # so few make the hints doubtful
            hidden = set()
        survey.search(QUICK, PRNS, *self._window(t, survey))
        window = self._window(t, survey)
        survey.search_deeply((prn for prn in PRNS if prn not in hidden), *window)
        self._expected_hz = survey.orientation.sign * sum(window) / 2

    def _window(self, t: float, survey: Survey) -> tuple[float, float]:
        """Where other satellites can be, given the last fix or else those that are known."""
        if self.clock_offset_hz is not None and t - self._motion[0] < FRESH_FIX_S:
            return _around(survey.orientation.sign * self.clock_offset_hz, ORBIT_HZ + self._motion[1])
        locked = [channel for channel in survey.channels if channel.locked]
        frequencies = [channel.frequency_hz for channel in locked or survey.channels]
        low_hz, high_hz = min(frequencies), max(frequencies)
        reach_hz = max(ORBIT_HZ + DOPPLER_HZ - (high_hz - low_hz) / 2, DOPPLER_HZ)
        return _around((low_hz + high_hz) / 2, DOPPLER_HZ if len(frequencies) >= PLENTY else reach_hz)

    def _search_predicted(self, t: float, survey: Survey) -> None:
        if self.clock_offset_hz is not None:
            sign = survey.orientation.sign
            windows = {
                each.prn: _around(
                    sign * (each.doppler_hz + self.clock_offset_hz), each.doppler_uncertainty_hz + STRAY_HZ
                )
                for each in self._predict(t)
                if each.elevation_deg >= HORIZON_DEG
            }
            _search_each(survey, windows)

    def _reacquire(self, t: float, survey: Survey) -> None:
        self._lost = {prn: loss for prn, loss in self._lost.items() if t - loss[0] < REMEMBERED_S}
        windows = {
            prn: _around(hz, STRAY_HZ + STRAY_HZPS * (t - since)) for prn, (since, hz) in self._lost.items()
        }
        _search_each(survey, windows)
        away_s = t - max((since for since, _ in self._lost.values()), default=t)
        self._next["lost"] = t + min(RETRY_SHARE * away_s, SLOWEST_RETRY_S)


def _search_each(survey: Survey, windows: dict[int, tuple[float, float]]) -> None:
    """Every strong one first, so that they are cancelled before the weak ones are looked for."""
    for depth in (QUICK, DEEP):
        survey.search_each(depth, windows)


def _around(centre_hz: float, reach_hz: float) -> tuple[float, float]:
    return centre_hz - reach_hz, centre_hz + reach_hz
