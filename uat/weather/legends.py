"""What the values in each image product mean, and their colours."""

from dataclasses import dataclass
from functools import cache

from uat.fisb import catalogue

Colour = tuple[int, int, int, int]  # red, green, blue, opacity

NOT_RECEIVED = 255  # no product uses it but icing, where it also means "no data"
CLEAR: Colour = (0, 0, 0, 0)
UNKNOWN: Colour = (128, 128, 128, 56)  # a thin grey, so that a hole does not pass for fine weather


@dataclass(frozen=True)
class Band:
    label: str
    colour: Colour
    values: tuple[int, ...]


def _band(label: str, rgb: int | None, *values: int, opacity: int = 255) -> Band:
    return Band(label, CLEAR if rgb is None else (rgb >> 16, rgb >> 8 & 255, rgb & 255, opacity), values)


_RAIN = (
    _band("20-30 dBZ", 0x1FB542, 2),
    _band("30-40 dBZ", 0xF5E500, 3),
    _band("40-45 dBZ", 0xFF9000, 4),
    _band("45-50 dBZ", 0xF01E1E, 5),
    _band("50-55 dBZ", 0xA80000, 6),
    _band("55 dBZ or more", 0xF032E6, 7),
)
_REGIONAL = (_band("under 5 dBZ", None, 0), _band("5-20 dBZ", 0x7FD8A8, 1, opacity=150), *_RAIN)
_CONUS = (_band("under 20 dBZ", None, 1), *_RAIN)
_RAMP = (  # cold to hot, in 14 steps
    *(0x30489C, 0x3C6FD0, 0x3E9BFE, 0x22C5E2, 0x20E5B5, 0x5BFA76, 0xA4FC3C),
    *(0xD4E735, 0xF7C13A, 0xFE922A, 0xF05B12, 0xD23105, 0xA91601, 0x7A0403),
)
_TOPS_FT = (*range(0, 15001, 1500), 18000, 21000, 24000)
_CLOUD_TOPS = (
    _band("no cloud", None, 0),
    *(_band(f"{_TOPS_FT[n - 1]}-{_TOPS_FT[n]} ft", _RAMP[n - 1], n) for n in range(1, 14)),
    _band("above 24000 ft", _RAMP[13], 14),
)
_TURBULENCE = (  # eddy dissipation rate
    _band("EDR under 0.07", None, 0),
    *(_band(f"EDR {0.07 * n:.2f}-{0.07 * (n + 1):.2f}", _RAMP[n - 1], n) for n in range(1, 14)),
    _band("EDR 0.98 or more", _RAMP[13], 14),
)
_SEVERITIES = {"none": None, "trace": 0xBFE9FF, "light": 0x6FB7FF, "moderate": 0x2F6BE0, "severe": 0x7A1FC4}
_ICING = tuple(  # a value is large droplets 2, severity 3, probability 3
    _band(label, rgb, *(value for value in range(256) if value >> 3 & 7 == severity))
    for severity, (label, rgb) in enumerate({**_SEVERITIES, "heavy": 0x1B2A9C}.items())
)
_STRIKES = {"1": 0xFFF59D, "2": 0xFFE100, "3-5": 0xFFAA00, "6-10": 0xFF6A00, "11-15": 0xF01E1E}
_LIGHTNING = (  # a value is polarity 1, strike class 3
    _band("no strikes", None, 0, 8),
    *(
        _band(f"strikes: {label}", rgb, strikes, strikes + 8)
        for strikes, (label, rgb) in enumerate({**_STRIKES, "over 15": 0xF032E6}.items(), 1)
    ),
)
_BANDS = {
    catalogue.NEXRAD_REGIONAL: _REGIONAL,
    catalogue.NEXRAD_CONUS: _CONUS,
    catalogue.CLOUD_TOPS: _CLOUD_TOPS,
    catalogue.LIGHTNING: _LIGHTNING,
    **dict.fromkeys(catalogue.ICING, _ICING),
    **dict.fromkeys(catalogue.TURBULENCE, _TURBULENCE),
}


@cache
def legend(product_id: int) -> tuple[Band, ...]:
    """Every value from 0 to 255 is in one band. The first band is what an empty block holds."""
    known = {value for band in _BANDS[product_id] for value in band.values}
    return *_BANDS[product_id], Band("no data", UNKNOWN, tuple(sorted(set(range(256)) - known)))


@cache
def palette(product_id: int) -> tuple[Colour, ...]:
    colours = {value: band.colour for band in legend(product_id) for value in band.values}
    return tuple(colours[value] for value in range(256))
