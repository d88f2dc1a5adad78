"""GPS time, held as `gps_s`, the seconds since 1980-01-06, and its relation to UTC.

A float resolves a quarter of a microsecond of it, in which a satellite moves a millimetre. Ranges never pass
through it: they are formed from whole milliseconds and a code phase.
"""

from bisect import bisect_right
from datetime import UTC, datetime, timedelta

from gnss.orbits.ephemeris import UtcParameters

GPS_EPOCH = datetime(1980, 1, 6, tzinfo=UTC)
DAY_S = 86_400
WEEK_S = 7 * DAY_S
ERA_WEEKS = 1024  # the broadcast week number has ten bits

# The months that began after a leap second. A later one is learnt from the broadcast.
_LEAP_MONTHS = (
    *((1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7), (1993, 7)),
    *((1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7), (2015, 7), (2017, 1)),
)


def gps_from_calendar(time: datetime) -> float:
    """A date that is already in GPS time, as in RINEX."""
    return (time.replace(tzinfo=time.tzinfo or UTC) - GPS_EPOCH).total_seconds()


def calendar_from_gps(gps_s: float) -> datetime:
    return GPS_EPOCH + timedelta(seconds=gps_s)


_LEAP_DAYS_S = [gps_from_calendar(datetime(year, month, 1)) for year, month in _LEAP_MONTHS]
_LEAPS_GPS_S = [day_s + count for count, day_s in enumerate(_LEAP_DAYS_S, 1)]


def leap_seconds(gps_s: float) -> int:
    return bisect_right(_LEAPS_GPS_S, gps_s)


def gps_from_utc(time: datetime) -> float:
    """A time with no zone is taken as UTC."""
    seconds = gps_from_calendar(time)
    return seconds + bisect_right(_LEAP_DAYS_S, seconds)


def utc_from_gps(gps_s: float, broadcast: UtcParameters | None = None) -> datetime:
    """UTC by the broadcast parameters (IS-GPS-200 20.3.3.5.2.4) or, without them, by the table of leap seconds."""
    if broadcast is None:
        return calendar_from_gps(gps_s - leap_seconds(gps_s))
    past_leap = gps_s - broadcast.next_leap_s >= broadcast.leap_day_s
    leap_s = broadcast.next_leap_s if past_leap else broadcast.leap_s
    return calendar_from_gps(gps_s - leap_s - broadcast.a0_s - broadcast.a1 * (gps_s - broadcast.reference_s))


def unwrap(value: float, period: int, near: float) -> float:
    """The number nearest to `near` that equals `value` modulo `period`."""
    return value + period * round((near - value) / period)


def latest_week(week: int, now: datetime) -> int:
    """The most recent full week, not after `now`, that a ten-bit week number can mean."""
    newest = int(gps_from_utc(now) // WEEK_S) + 1  # a computer's clock may be a little behind
    return max(newest - (newest - week) % ERA_WEEKS, week % ERA_WEEKS)
