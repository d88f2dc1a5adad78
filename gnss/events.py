"""What the GPS receiver reports."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar, Literal

from dsp import Event
from gnss.orbits.ephemeris import Ephemeris, Ionosphere, UtcParameters

Status = Literal["valid", "provisional", "no_integrity", "alert"]
Mode = Literal["en-route", "terminal", "lnav"]
SatelliteState = Literal["used", "excluded", "unhealthy", "below_mask", "no_ephemeris", "no_time", "tracked"]


@dataclass(frozen=True)
class Acquired(Event):
    """A satellite was found. `code_start_ms` runs from the first sample to the next code epoch."""

    type: ClassVar[str] = "gnss.acquired"
    prn: int
    doppler_hz: float  # the receiver's clock error included
    code_start_ms: float
    cn0_dbhz: float


@dataclass(frozen=True)
class Lost(Event):
    """A satellite is no longer tracked."""

    type: ClassVar[str] = "gnss.lost"
    prn: int


@dataclass(frozen=True)
class ClockError(Event):
    """Every satellite is `offset_hz` off. `ppm` is the crystal's error: a fast one makes signals appear low."""

    type: ClassVar[str] = "gnss.clock_error"
    ppm: float
    offset_hz: float


@dataclass(frozen=True)
class InvertedSpectrum(Event):
    """The samples have I and Q swapped, or Q negated. The receiver has allowed for it."""

    type: ClassVar[str] = "gnss.inverted_spectrum"


@dataclass(frozen=True)
class EraAssumed(Event):
    """The broadcast week repeats every 19.6 years, and only the computer's clock said which `utc` is meant."""

    type: ClassVar[str] = "gnss.era_assumed"
    utc: datetime


@dataclass(frozen=True)
class EphemerisReceived(Event):
    """A new orbit and clock were heard for the first time, or `verified` by a second copy."""

    type: ClassVar[str] = "gnss.ephemeris"
    prn: int
    verified: bool
    ephemeris: Ephemeris


@dataclass(frozen=True)
class AlmanacReceived(Event):
    """One satellite's almanac is new."""

    type: ClassVar[str] = "gnss.almanac"
    prn: int
    almanac: Ephemeris


@dataclass(frozen=True)
class CorrectionsReceived(Event):
    """New ionospheric and UTC parameters were verified by a second copy."""

    type: ClassVar[str] = "gnss.corrections"
    ionosphere: Ionosphere
    utc_parameters: UtcParameters


@dataclass(frozen=True)
class Satellite:
    """One row of the satellite table. `reason` says why it is excluded or unhealthy."""

    prn: int
    state: SatelliteState
    cn0_dbhz: float | None = None
    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    reason: str | None = None
    residual_m: float | None = None
    pseudorange_m: float | None = None  # raw, against the table's `gps_s`
    smoothed_m: float | None = None  # the same after carrier smoothing
    noise_sigma_m: float | None = None  # what the weights allow for its noise (DO-316 J.3)
    doppler_hz: float | None = None
    carrier_cycles: float | None = None
    lock_s: float = 0.0


@dataclass(frozen=True)
class Satellites(Event):
    """Every tracked satellite, at each epoch. `gps_s` is the receiver's clock, in seconds since 1980-01-06."""

    type: ClassVar[str] = "gnss.satellites"
    satellites: tuple[Satellite, ...]
    gps_s: float | None = None


@dataclass(frozen=True)
class Fix(Event):
    """A position. Figures of merit are 95% bounds; protection levels are None where they cannot be given.

    `within_limit` says that the fix is valid and that its HPL is no more than `hal_m`, the alert limit of `mode`.
    """

    type: ClassVar[str] = "gnss.fix"
    utc: datetime
    lat_deg: float
    lon_deg: float
    height_m: float  # above the WGS-84 ellipsoid
    alt_msl_m: float
    vel_enu_mps: tuple[float, float, float] | None
    hfom_m: float
    hpl_m: float | None
    used: tuple[int, ...]
    excluded: tuple[int, ...]
    status: Status
    vfom_m: float | None = None
    vpl_m: float | None = None
    hel_m: float | None = None  # the HPL that would be left after the worst exclusion
    mode: Mode = "terminal"
    hal_m: float = 1852.0
    within_limit: bool = False
    hfom_velocity_mps: float | None = None
    vfom_velocity_mps: float | None = None
    sigma_enu_m: tuple[float, float, float] | None = None
    error_ellipse: tuple[float, float, float] | None = None  # 1 sigma: major m, minor m, degrees from north
    hdop: float | None = None
    vdop: float | None = None
    clock_ppm: float | None = None
    baro_aided: bool = False
    coarse_time: bool = False  # time came from the satellites' motion, not from their message

    @property
    def ground_speed_mps(self) -> float | None:
        return math.hypot(*self.vel_enu_mps[:2]) if self.vel_enu_mps else None

    @property
    def track_deg(self) -> float | None:
        """Clockwise from true north."""
        return math.degrees(math.atan2(*self.vel_enu_mps[:2])) % 360 if self.vel_enu_mps else None


@dataclass(frozen=True)
class NavigationLost(Event):
    """There was a position and now there is none (DO-316 2.1.1.11.2). The next fix ends the condition."""

    type: ClassVar[str] = "gnss.navigation_lost"
    reason: str
