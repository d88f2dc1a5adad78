"""The second half of the GPS receiver: measurements and subframes in, fixes with their integrity out."""

import math
from dataclasses import replace

import numpy as np

from dsp import Event
from gnss.events import Fix, NavigationLost, Satellites
from gnss.integrity.barometer import Barometer
from gnss.integrity.monitor import FAULT, STEP, Monitor, Outcome
from gnss.integrity.steps import StepDetector
from gnss.measurements import CODE_PERIOD_M, PRNS, Epoch, Prediction, Subframe
from gnss.message.calendar import Calendar
from gnss.message.store import MessageStore
from gnss.orbits.kepler import OrbitCache
from gnss.settings import ALERT_LIMITS_M, GpsSettings
from gnss.solution import ambiguity, report, selection
from gnss.solution.position import Model, Ranges
from gnss.solution.reckoning import Reckoning
from gnss.solution.selection import Candidate
from gnss.solution.smoothing import Smoother
from gnss.solution.velocity import Speedometer, dopplers_confirm

FOR_POSITION, FOR_INTEGRITY, FOR_COARSE_TIME = 4, 5, 5  # satellites needed
CLOCK_SLACK_MS = 12  # the message gives the time this well, so a clock that is further off has lost samples
LOWEST_M = -10e3
HIGHEST_UNCHECKED_M = 100e3  # four ranges have a second solution, out in space


class Navigator:
    """Takes epochs and subframes in the order of their time."""

    def __init__(self, settings: GpsSettings | None = None) -> None:
        self._settings = settings = settings or GpsSettings()
        self._calendar = Calendar(settings)
        self._store = MessageStore(settings.navigation, self._calendar)
        self._smoother = Smoother()
        self._reckoning = Reckoning(settings)
        self._steps = StepDetector()
        self._monitor = Monitor(ALERT_LIMITS_M[settings.mode])
        self._barometer = Barometer(settings.altimeter) if settings.altimeter else None
        self._speedometer = Speedometer()
        self._used_orbits, self._all_orbits = OrbitCache(), OrbitCache()
        self._navigating = False

    def process(self, item: Epoch | Subframe) -> list[Event]:
        if isinstance(item, Subframe):
            return self._store.hear(item)
        clock_ms = self._clock_ms(item)
        gps_s = None if clock_ms is None else clock_ms / 1000
        candidates = selection.candidates(item, self._smoother.process(item), clock_ms, self._store)
        outcome = None if gps_s is None else self._locate(item.t, gps_s, [c for c in candidates if c.usable])
        if outcome and outcome.fit.model.ranges.coarse_time and not _is_credible(item, outcome):
            outcome = None
        if outcome:
            self._monitor.accept(item.t, outcome)
        reasons = dict.fromkeys(outcome.suspects if outcome else (), FAULT) | self._monitor.excluded
        excluded = {
            prn: reasons[prn] for c in candidates if c.usable and (prn := c.measurement.prn) in reasons
        }

        events: list[Event] = []
        if outcome:
            events.append(self._fix(item, outcome, candidates, list(excluded)))
        elif self._navigating:
            events.append(NavigationLost(item.t, _why_lost(candidates, excluded)))
        self._navigating = outcome is not None
        fit = outcome.fit if outcome else None
        rows = report.satellite_rows(candidates, fit, excluded, lambda: self.predict(item.t))
        return [Satellites(item.t, rows, gps_s if any(c.timed for c in candidates) else None), *events]

    def predict(self, t: float) -> list[Prediction]:
        """Every satellite whose orbit is known, in view or not; none until there is a place and a time."""
        gps_s = self._reckoning.gps_s(t)
        if gps_s is None:
            return []
        known = [orbit for prn in PRNS if (orbit := self._store.rough_orbit(prn, gps_s))]
        return self._reckoning.predict(t, self._all_orbits.of(known))

    def _clock_ms(self, epoch: Epoch) -> int | None:
        """The receiver's clock: the whole millisecond nearest to what is known of GPS time."""
        told_ms = selection.message_time_ms(epoch, epoch.gps_s or self._calendar.roughly(epoch.t))
        for gps_s in (epoch.gps_s, self._reckoning.gps_s(epoch.t)):
            if gps_s is not None and (told_ms is None or abs(1000 * gps_s - told_ms) <= CLOCK_SLACK_MS):
                return round(1000 * gps_s)
        if told_ms is not None:
            self._reckoning.set_time(epoch.t, told_ms / 1000)
        return told_ms

    def _locate(self, t: float, gps_s: float, usable: list[Candidate]) -> Outcome | None:
        """From verified satellites if they give integrity, or if nothing else is allowed; otherwise from all."""
        verified = [candidate for candidate in usable if candidate.verified]
        if self._settings.strict or len(verified) == len(usable):
            return self._solve(t, gps_s, verified)
        outcome = self._solve(t, gps_s, verified) if len(verified) >= FOR_INTEGRITY else None
        if outcome and outcome.fit.geometry.redundancy > 0 and not outcome.fit.model.ranges.coarse_time:
            return outcome
        return self._solve(t, gps_s, usable) or outcome

    def _solve(self, t: float, gps_s: float, chosen: list[Candidate]) -> Outcome | None:
        model, near = self._model(t, gps_s, chosen), self._reckoning.recent(t)
        if model is None:
            return None
        stepped, tested = self._steps.steps(t, model, self._reckoning.unknown_mps)
        if len(stepped) > 1 and 3 * len(stepped) >= tested:  # the receiver has jumped, not the satellites
            self._steps.forget()
            return None
        self._monitor.excluded |= dict.fromkeys(stepped, STEP)
        outcome = _on_earth(self._monitor.solve(model, near))
        return self._aided(t, model, outcome, near) or outcome

    def _model(self, t: float, gps_s: float, chosen: list[Candidate]) -> Model | None:
        """Whole pseudoranges, linearised about the best guess at the position."""
        site, recent = self._reckoning.site(t), self._reckoning.recent(t)
        timed = [candidate for candidate in chosen if candidate.timed]
        if site and timed and len(timed) < len(chosen) and recent:
            model = Model(self._ranges(gps_s, chosen), site)
            periods = ambiguity.periods_by_anchors(model, np.array([c.timed for c in chosen]))
        elif len(timed) >= FOR_POSITION - (self._barometer is not None and site is not None):
            ranges = self._ranges(gps_s, timed)
            needs_prior = len(timed) < FOR_POSITION  # three and the altimeter fit two places
            return Model(ranges, site if site and (recent or needs_prior) else ranges.beneath())
        elif site and len(chosen) >= FOR_COARSE_TIME and not self._settings.strict:
            model = Model(replace(self._ranges(gps_s, chosen), coarse_time=True), site)
            if (found := ambiguity.periods_by_search(model)) is None:
                return None
            periods = found
        else:
            return None
        whole_m = model.ranges.pseudorange_m + CODE_PERIOD_M * periods
        return Model(replace(model.ranges, pseudorange_m=whole_m), site)

    def _ranges(self, gps_s: float, chosen: list[Candidate]) -> Ranges:
        return Ranges(
            gps_s,
            self._used_orbits.of([c.ephemeris for c in chosen if c.ephemeris]),
            np.array([c.smoothed_m for c in chosen]),
            np.array([c.smoothed.noise_m2 for c in chosen]),
            self._store.ionosphere,
            self._settings.troposphere,
            math.radians(self._settings.mask_deg),
        )

    def _aided(self, t: float, model: Model, alone: Outcome | None, near: bool) -> Outcome | None:
        """With the altimeter, where satellites alone cannot navigate, detect and exclude (G.2.3)."""
        if self._barometer is None:
            return None
        if alone and not (alone.alert or alone.suspects or model.ranges.coarse_time):
            self._barometer.calibrate(t, alone.fit)
        if alone and not alone.alert and alone.fit.geometry.hel_m <= self._monitor.alert_limit_m:
            return None
        site = alone.fit.site if alone else model.site
        height = self._barometer.height(t, site)
        if height is None:
            return None
        return _on_earth(self._monitor.solve(Model(replace(model.ranges, height=height), site), near))

    def _fix(self, epoch: Epoch, outcome: Outcome, candidates: list[Candidate], excluded: list[int]) -> Fix:
        fit = outcome.fit
        velocity = self._speedometer.process(epoch, fit)
        self._reckoning.set_fix(epoch.t, fit, velocity)
        self._steps.remember(epoch.t, fit)
        unverified = {candidate.measurement.prn for candidate in candidates if not candidate.verified}
        provisional = fit.model.ranges.coarse_time or not unverified.isdisjoint(fit.prns.tolist())
        return report.fix_event(
            epoch.t, outcome, velocity, excluded, provisional, self._settings.mode, self._store.utc
        )


def _on_earth(outcome: Outcome | None) -> Outcome | None:
    if outcome is None:
        return None
    checked = outcome.fit.geometry.redundancy > 0 and not outcome.alert
    highest_m = math.inf if checked else HIGHEST_UNCHECKED_M
    return outcome if LOWEST_M < outcome.fit.site.height_m < highest_m else None


def _is_credible(epoch: Epoch, snapshot: Outcome) -> bool:
    """Wrong hints can give whole milliseconds that fit a few ranges, but seldom their Dopplers as well."""
    spare = 0 if snapshot.alert else snapshot.fit.geometry.redundancy - len(snapshot.suspects)
    if spare > 1:
        return True
    confirmed = dopplers_confirm(epoch, snapshot.fit)
    return spare > 0 if confirmed is None else confirmed


def _why_lost(candidates: list[Candidate], excluded: dict[int, str]) -> str:
    usable = sum(candidate.usable for candidate in candidates) - len(excluded)
    if usable < FOR_POSITION:
        return f"{usable} usable satellites of {len(candidates)} tracked"
    if not any(candidate.timed for candidate in candidates):
        return "the time is not known"
    return "the satellites do not give a solution"
