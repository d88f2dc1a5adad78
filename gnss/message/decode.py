"""Subframes to values. `near_s` is any GPS time within half a week, and dates the times of week."""

from collections.abc import Sequence
from dataclasses import dataclass

from gnss.message import layout
from gnss.message.layout import unpack
from gnss.orbits.ephemeris import UNHEALTHY_BIT, Ephemeris, Ionosphere, UtcParameters
from gnss.timescale import DAY_S, WEEK_S, unwrap

Words = Sequence[int]
SHORT_FIT_HOURS, LONG_FIT_HOURS = 4.0, 6.0  # the long fit is at least this (IS-GPS-200 table 20-XII)


@dataclass(frozen=True)
class Handover:
    """The second word of every subframe. `next_tow_s` is the time of week at the subframe's end."""

    next_tow_s: int
    alert: bool
    subframe_id: int


def handover(word: int) -> Handover:
    values = unpack(layout.HEADER, (0, word))
    return Handover(values["next_tow_s"], bool(values["alert"]), values["subframe_id"])


def ephemeris(prn: int, subframes: Sequence[Words], near_s: float) -> Ephemeris | None:
    """From subframes 1, 2 and 3; None if they are of different issues."""
    clock, first, second = (unpack(layout.EPHEMERIS[n], words) for n, words in enumerate(subframes, 1))
    if not clock["issue"] == first["issue"] == second["issue"]:
        return None
    values = clock | first | second
    del values["week"]
    values["iode"] = values.pop("issue")
    values["iodc"] = values.pop("iodc_high") + values["iode"]
    values["fit_hours"] = LONG_FIT_HOURS if values.pop("long_fit") else SHORT_FIT_HOURS
    for name in ("toe_s", "toc_s"):
        values[name] = float(unwrap(values[name], WEEK_S, near_s))
    return Ephemeris(prn=prn, **values)


def almanac(prn: int, words: Words, near_s: float) -> Ephemeris:
    values = unpack(layout.ALMANAC, words)
    values["toe_s"] = values["toc_s"] = float(unwrap(values["toe_s"], WEEK_S, near_s))
    values["inclination_rad"] += layout.ALMANAC_INCLINATION_RAD
    values["af0_s"] = values.pop("af0_high_s") + values.pop("af0_low_s")
    values["health"] = values["health"] and values["health"] % UNHEALTHY_BIT | UNHEALTHY_BIT
    return Ephemeris(prn=prn, **values)


def corrections(words: Words, near_s: float) -> tuple[Ionosphere, UtcParameters]:
    """Page 18 of subframe 4."""
    values = unpack(layout.CORRECTIONS, words)
    reference_week, leap_week = (
        unwrap(values[n], 256, near_s / WEEK_S) for n in ("reference_week", "leap_week")
    )
    # Eight bits cannot date a leap second that is long past, but then the two counts are equal.
    pending = values["leap_s"] != values["next_leap_s"]
    return (
        Ionosphere(*(tuple(values[f"{name}{n}"] for n in range(4)) for name in ("alpha", "beta"))),
        UtcParameters(
            leap_s=values["leap_s"],
            next_leap_s=values["next_leap_s"],
            leap_day_s=leap_week * WEEK_S + values["leap_day"] * DAY_S if pending else 0.0,
            a0_s=values["a0_s"],
            a1=values["a1"],
            reference_s=reference_week * WEEK_S + values["reference_tow_s"],
        ),
    )
