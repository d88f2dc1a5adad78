"""What a user may tell the GPS receiver. All of it is optional."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from dsp import UnusableInput
from dsp.facts.units import NAUTICAL_MILE_M
from gnss.events import Mode
from gnss.orbits.ephemeris import NavigationData

YEARS = range(1980, 2200)
MASK_DEG = 5.0  # DO-316 2.3.7.1.2
ALERT_LIMITS_M: dict[Mode, float] = {  # DO-316 2.1.2.2.2.5 and 2.1.3.2.2.5
    "en-route": 2 * NAUTICAL_MILE_M,
    "terminal": NAUTICAL_MILE_M,
    "lnav": 0.3 * NAUTICAL_MILE_M,
}


@dataclass(frozen=True)
class Altimeter:
    """Barometric aiding (DO-316 appendix G). `altitude_ft` gives the reading at a time `t`, or None.

    With `station_ft`, the elevation of the station whose pressure setting is dialled in, the reading is taken as
    height above sea level (G.3). Without, it is pressure altitude, which the receiver calibrates itself (G.2).
    """

    altitude_ft: Callable[[float], float | None]
    station_ft: float | None = None


@dataclass(frozen=True)
class GpsSettings:
    """With ephemerides, `time` and `near`, code phases alone give a fix."""

    navigation: NavigationData = field(default_factory=NavigationData)  # its ephemerides count as verified
    time: datetime | None = None  # UTC of the first sample, good to a minute
    era: datetime | None = None  # failing that, any date within nine years, to place the broadcast week
    near: tuple[float, float, float] | None = None  # degrees north, degrees east, metres; good to 100 km
    clock_ppm: float | None = None  # the crystal's error on an earlier run: where to search first
    troposphere: bool = True
    strict: bool = False  # withhold provisional fixes
    mode: Mode = "terminal"
    mask_deg: float = MASK_DEG
    altimeter: Altimeter | None = None

    def __post_init__(self) -> None:
        if self.mode not in ALERT_LIMITS_M:
            raise UnusableInput(f"the mode must be one of {', '.join(ALERT_LIMITS_M)}, not {self.mode}")
        if not 2 <= self.mask_deg < 90:  # the error models of appendix J hold down to 2 degrees
            raise UnusableInput(f"the elevation mask must be from 2 to 90 degrees, not {self.mask_deg:g}")
        if self.time is not None and self.time.year not in YEARS:
            raise UnusableInput(
                f"the time must lie in the years {YEARS[0]} to {YEARS[-1]}, not {self.time.year}"
            )
        if self.near is not None and not (
            abs(self.near[0]) <= 90 and abs(self.near[1]) <= 360 and abs(self.near[2]) < 1e6
        ):
            raise UnusableInput(f"{self.near} is not a latitude, a longitude and a height in metres")
