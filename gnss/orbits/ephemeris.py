"""The navigation data as values. Times are seconds since the GPS epoch, and angles are radians."""

from dataclasses import dataclass

URA_M = (2.0, 2.8, 4.0, 5.7, 8.0, 11.3, 16.0, 32.0, 64.0, 128.0, 256.0, 512.0, 1024.0, 2048.0, 4096.0, 8192.0)
UNHEALTHY_BIT = 0b100000  # DO-316 2.1.1.3.2 a
UNHEALTHY_URA_INDEX = 8  # DO-316 2.1.1.3.2 c


@dataclass(frozen=True)
class Ephemeris:
    """One satellite's orbit and clock (IS-GPS-200 tables 20-I and 20-III). An almanac sets the first fields only."""

    prn: int
    toe_s: float
    sqrt_a: float
    eccentricity: float
    inclination_rad: float
    node_rad: float  # longitude of the ascending node at the start of the week of `toe_s`
    perigee_rad: float
    mean_anomaly_rad: float
    toc_s: float
    node_rate_rps: float = 0.0
    af0_s: float = 0.0
    af1: float = 0.0
    health: int = 0
    af2: float = 0.0
    tgd_s: float = 0.0
    mean_motion_delta_rps: float = 0.0
    inclination_rate_rps: float = 0.0
    cuc_rad: float = 0.0
    cus_rad: float = 0.0
    crc_m: float = 0.0
    crs_m: float = 0.0
    cic_rad: float = 0.0
    cis_rad: float = 0.0
    iode: int = 0
    iodc: int = 0
    ura_index: int = 0  # into URA_M, which is DO-316 table 2-1
    fit_hours: float = 4.0

    @property
    def healthy(self) -> bool:
        return not self.health & UNHEALTHY_BIT and self.ura_index < UNHEALTHY_URA_INDEX

    @property
    def plausible(self) -> bool:
        """Whether this can be the orbit of a GPS satellite at all."""
        return 4000 < self.sqrt_a < 6000 and 0 <= self.eccentricity < 0.1 and abs(self.af0_s) < 0.01

    def covers(self, gps_s: float) -> bool:
        """Whether a time lies in the fit interval, with a minute's grace for the signal's travel and a coarse time."""
        return abs(gps_s - self.toe_s) <= self.fit_hours * 1800 + 60


@dataclass(frozen=True)
class Ionosphere:
    """The coefficients of the broadcast model, in seconds and semicircles (IS-GPS-200 table 20-X)."""

    alpha: tuple[float, ...]
    beta: tuple[float, ...]


@dataclass(frozen=True)
class UtcParameters:
    """GPS time less UTC (IS-GPS-200 table 20-IX). `next_leap_s` takes over at the UTC midnight `leap_day_s`."""

    leap_s: int
    next_leap_s: int
    leap_day_s: float = 0.0
    a0_s: float = 0.0
    a1: float = 0.0
    reference_s: float = 0.0


@dataclass(frozen=True)
class NavigationData:
    """What a RINEX navigation file, an almanac or a run has to say about the constellation."""

    ephemerides: tuple[Ephemeris, ...] = ()
    ionosphere: Ionosphere | None = None
    utc: UtcParameters | None = None
    almanac: tuple[Ephemeris, ...] = ()

    def nearest(self, gps_s: float) -> list[Ephemeris]:
        """For each satellite, by PRN, the ephemeris nearest in time, or else its almanac."""
        nearest_last = sorted(self.ephemerides, key=lambda ephemeris: -abs(ephemeris.toe_s - gps_s))
        by_prn = {ephemeris.prn: ephemeris for ephemeris in (*self.almanac, *nearest_last)}
        return [by_prn[prn] for prn in sorted(by_prn)]
