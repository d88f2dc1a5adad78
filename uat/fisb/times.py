"""FIS-B's partial times: reading them, and placing them on a calendar."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from uat.events import PartialTime
from uat.fisb.damage import Malformed

DAY_MIN = 1440
_DAY_TIME = re.compile(r"(\d\d)(\d\d)(\d\d)Z?")


def checked_time(hour: int, minute: int, day: int | None = None, month: int | None = None) -> PartialTime:
    date_possible = (day is None or 1 <= day <= 31) and (month is None or 1 <= month <= 12)
    if not date_possible or minute > 59 or 60 * hour + minute > DAY_MIN:
        raise Malformed("an impossible time")
    return PartialTime(hour, minute, day, month)


def day_time(word: str) -> PartialTime | None:
    """The time in a word such as 300835Z, if it is one."""
    if match := _DAY_TIME.fullmatch(word):
        day, hour, minute = map(int, match.groups())
        with suppress(Malformed):
            return checked_time(hour, minute, day)
    return None


def minutes_after(time: PartialTime, other: PartialTime) -> int:
    """By the time of day alone, so within 12 hours either way."""
    minutes = 60 * (time.hour - other.hour) + time.minute - other.minute
    return (minutes + DAY_MIN // 2) % DAY_MIN - DAY_MIN // 2


def nearest(time: PartialTime, near_unix_s: float) -> float | None:
    """The instant closest to `near_unix_s` that `time` can mean; None for a date such as 30 February."""
    near = datetime.fromtimestamp(near_unix_s, UTC)
    days = []
    for step in (-1, 0, 1):
        with suppress(ValueError):  # the month may lack the day
            if time.day is None:
                days.append(datetime(near.year, near.month, near.day, tzinfo=UTC) + timedelta(days=step))
            elif time.month is None:
                year, month = divmod(12 * near.year + near.month - 1 + step, 12)
                days.append(datetime(year, month + 1, time.day, tzinfo=UTC))
            else:
                days.append(datetime(near.year + step, time.month, time.day, tzinfo=UTC))
    instants = (day.timestamp() + 3600 * time.hour + 60 * time.minute for day in days)
    return min(instants, key=lambda instant: abs(instant - near_unix_s), default=None)
