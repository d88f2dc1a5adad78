"""Values to subframes, for the simulator."""

from gnss.message import decode, layout
from gnss.message.layout import Layout, pack
from gnss.message.parity import PREAMBLE
from gnss.orbits.ephemeris import Ephemeris, Ionosphere, NavigationData, UtcParameters
from gnss.timescale import DAY_S, WEEK_S

LNAV_DATA_ID = 1
ABSENT_HEALTH = 0b111111
FILLER = {"filler": layout.Field(56, 182)}  # the alternating bits of a page with nothing to say
Content = tuple[Layout, dict[str, float]]


def subframe_words(
    ephemeris: Ephemeris,
    gps_s: float,
    navigation: NavigationData,
    alert: bool = False,
    corrections_every_frame: bool = False,
) -> tuple[int, ...]:
    """The ten data words of the subframe that a satellite starts to send at `gps_s`, a multiple of 6 s.

    A real satellite sends the ionospheric and UTC page once in 12.5 minutes; a short recording needs it oftener.
    """
    week, tow_s = divmod(round(gps_s), WEEK_S)
    subframe_id = tow_s % layout.FRAME_S // layout.SUBFRAME_S + 1
    if subframe_id in layout.EPHEMERIS:
        fields, values = _ephemeris(ephemeris, subframe_id, week)
    else:
        pages = layout.PAGE_IDS[subframe_id]
        page_id = pages[tow_s // layout.FRAME_S % len(pages)]
        if corrections_every_frame and subframe_id == 4:
            page_id = layout.CORRECTIONS_PAGE
        fields, values = _page(page_id, navigation)
    header = {
        "preamble": PREAMBLE,
        "next_tow_s": (tow_s + layout.SUBFRAME_S) % WEEK_S,
        "alert": alert,
        "subframe_id": subframe_id,
    }
    return pack({**layout.HEADER, **fields}, values | header)


def as_broadcast(ephemeris: Ephemeris) -> Ephemeris:
    """The ephemeris that a receiver will decode: this one, rounded to the message's bits."""
    subframes = [pack(*_ephemeris(ephemeris, subframe_id, 0)) for subframe_id in layout.EPHEMERIS]
    rounded = decode.ephemeris(ephemeris.prn, subframes, ephemeris.toe_s)
    if rounded is None:
        raise ValueError(f"PRN {ephemeris.prn} has an IODC that does not end in its IODE")
    return rounded


def _ephemeris(ephemeris: Ephemeris, subframe_id: int, week: int) -> Content:
    return layout.EPHEMERIS[subframe_id], vars(ephemeris) | {
        "week": week,
        "issue": ephemeris.iodc if subframe_id == 1 else ephemeris.iode,
        "iodc_high": ephemeris.iodc & ~0xFF,
        "toc_s": ephemeris.toc_s % WEEK_S,
        "toe_s": ephemeris.toe_s % WEEK_S,
        "long_fit": ephemeris.fit_hours > decode.SHORT_FIT_HOURS,
    }


def _page(page_id: int, navigation: NavigationData) -> Content:
    almanacs = {almanac.prn: almanac for almanac in navigation.almanac}
    if page_id in almanacs:
        fields, values = _almanac(almanacs[page_id])
    elif page_id in layout.HEALTH and almanacs:
        fields, values = _health(page_id, almanacs)
    elif page_id == layout.CORRECTIONS_PAGE and navigation.ionosphere and navigation.utc:
        fields, values = _corrections(navigation.ionosphere, navigation.utc)
    else:
        fields, values, page_id = FILLER, {"filler": int("10" * 91, 2)}, 0  # a dummy satellite
    return {**layout.PAGE, **fields}, values | {"data_id": LNAV_DATA_ID, "page_id": page_id}


def _almanac(almanac: Ephemeris) -> Content:
    low, high = layout.ALMANAC["af0_low_s"].scale, layout.ALMANAC["af0_high_s"].scale
    af0_s = round(almanac.af0_s / low) * low
    return layout.ALMANAC, vars(almanac) | {
        "toe_s": almanac.toe_s % WEEK_S,
        "inclination_rad": almanac.inclination_rad - layout.ALMANAC_INCLINATION_RAD,
        "af0_high_s": af0_s - af0_s % high,
        "af0_low_s": af0_s % high,
    }


def _health(page_id: int, almanacs: dict[int, Ephemeris]) -> Content:
    fields = layout.HEALTH[page_id]
    values: dict[str, float] = dict.fromkeys(fields, ABSENT_HEALTH)
    values |= {str(prn): almanac.health for prn, almanac in almanacs.items()}
    if page_id == layout.LOW_HEALTH_PAGE:
        values["week"], values["toa_s"] = divmod(next(iter(almanacs.values())).toe_s, WEEK_S)
        fields = fields | layout.ALMANAC_TIME
    return fields, values


def _corrections(ionosphere: Ionosphere, utc: UtcParameters) -> Content:
    values = vars(utc) | {
        f"{name}{n}": x for name, terms in vars(ionosphere).items() for n, x in enumerate(terms)
    }
    values["reference_week"], values["reference_tow_s"] = divmod(utc.reference_s, WEEK_S)
    values["leap_week"], day = divmod(utc.leap_day_s // DAY_S - 1, 7)
    values["leap_day"] = day + 1  # the leap second ends this day, and Sunday is day 1
    return layout.CORRECTIONS, values
