"""YUMA almanacs: for each satellite, thirteen lines of a label, a colon and a number."""

from collections.abc import Iterable
from contextlib import suppress

from dsp import UnusableInput
from gnss.formats.rinex import number
from gnss.measurements import PRNS
from gnss.orbits.ephemeris import UNHEALTHY_BIT, Ephemeris, NavigationData
from gnss.timescale import ERA_WEEKS, WEEK_S, unwrap

_LABELS = {  # by how they begin: the rest differs from one publisher to another
    "id": "prn",
    "health": "health",
    "eccentricity": "eccentricity",
    "time of": "toe_s",
    "orbital incl": "inclination_rad",
    "rate of": "node_rate_rps",
    "sqrt": "sqrt_a",
    "right ascen": "node_rad",
    "argument": "perigee_rad",
    "mean anom": "mean_anomaly_rad",
    "af0": "af0_s",
    "af1": "af1",
    "week": "week",
}
_LARGEST = 1e6


def read_yuma(lines: Iterable[str], near_s: float) -> NavigationData:
    """The ten-bit week is taken in the era nearest to the GPS time `near_s`. Damaged entries are passed over."""
    almanac: dict[int, Ephemeris] = {}
    values: dict[str, float] = {}
    for line in lines:
        label, _, text = line.strip().lower().partition(":")
        name = next((name for start, name in _LABELS.items() if label.startswith(start)), None)
        if name == "prn":
            values = {}
        with suppress(ValueError):
            if name and text and abs(number(text)) < _LARGEST:
                values[name] = number(text)
        if len(values) == len(_LABELS):
            entry = _entry(values, near_s)
            if entry.prn in PRNS and entry.plausible:
                almanac[entry.prn] = entry
            values = {}
    if not almanac:
        raise UnusableInput("this is neither a RINEX navigation file nor a YUMA almanac")
    return NavigationData(almanac=tuple(almanac.values()))


def _entry(values: dict, near_s: float) -> Ephemeris:
    toa_s = unwrap(values.pop("week"), ERA_WEEKS, near_s / WEEK_S) * WEEK_S + values["toe_s"]
    health = int(values["health"])
    exact = {"prn": int(values["prn"]), "health": health and health % UNHEALTHY_BIT | UNHEALTHY_BIT}
    return Ephemeris(**values | exact | {"toe_s": toa_s, "toc_s": toa_s})
