"""Which week it is. The message gives the time of week often, but the week seldom and only modulo 1024."""

from datetime import UTC, datetime
from statistics import median_low

from dsp import Event
from gnss.events import EraAssumed
from gnss.settings import GpsSettings
from gnss.timescale import ERA_WEEKS, WEEK_S, gps_from_utc, latest_week, unwrap, utc_from_gps

VOTE_S = 45.0  # each satellite gives the week every 30 s; one that has set has no say


class Calendar:
    """The era comes from the time given, else from the ephemerides given, and only then from the computer."""

    def __init__(self, settings: GpsSettings) -> None:
        self._hint_s: float | None = None  # like the others, the GPS time at t = 0
        self._heard: dict[int, tuple[float, float]] = {}  # by PRN: when it gave the week, and that time
        if settings.time is not None:
            self._hint_s = gps_from_utc(settings.time)
        elif times_s := [ephemeris.toe_s for ephemeris in settings.navigation.ephemerides]:
            self._hint_s = median_low(times_s)
        elif settings.era is not None:
            self._hint_s = gps_from_utc(settings.era)

    @property
    def week_heard(self) -> bool:
        return bool(self._heard)

    def roughly(self, t: float) -> float | None:
        """A GPS time that is within half a week of the truth. The satellites outvote one that is wrong."""
        start_s = median_low(start_s for _, start_s in self._heard.values()) if self._heard else self._hint_s
        return None if start_s is None else start_s + t

    def hear_week(self, t: float, prn: int, week: int, tow_s: float) -> list[Event]:
        near_s = self.roughly(t) if self._hint_s is None else self._hint_s + t
        if near_s is None:
            gps_s = latest_week(week, datetime.now(UTC)) * WEEK_S + tow_s
        else:
            gps_s = unwrap(week, ERA_WEEKS, near_s / WEEK_S) * WEEK_S + tow_s
        self._heard = {other: said for other, said in self._heard.items() if t - said[0] < VOTE_S}
        self._heard[prn] = t, gps_s - t
        return [EraAssumed(t, utc_from_gps(gps_s))] if near_s is None else []
