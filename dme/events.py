"""What the DME receiver has to say. A value that is not known is None."""

from dataclasses import dataclass, field
from typing import ClassVar, Literal

from dsp import Event

State = Literal["search", "track", "memory"]
Mode = Literal["N", "IA", "FA"]  # DME/N, and the initial and final approach modes of DME/P


@dataclass(frozen=True)
class Limit:
    """A measurement against its limits. `within` is None when noise leaves the answer in doubt."""

    name: str
    value: float | None
    low: float | None
    high: float | None
    within: bool | None
    source: str


@dataclass(frozen=True)
class Beacon(Event):
    """The reply channel since the last such event. The pulse figures are those of the strongest beacon.

    `snr_db` is the peak power over the noise in 1 MHz. `conflict` says that two beacons of like strength
    share the channel, and `clipped` that the gain is too high for the figures to hold. `no_range` says why
    this run can give no range.
    """

    type: ClassVar[str] = "dme.beacon"
    channel: str
    pairs: int
    pairs_per_s: float
    spacing_us: float | None = None
    width_us: float | None = None
    rise_us: float | None = None
    decay_us: float | None = None
    frequency_error_hz: float | None = None
    level_dbfs: float | None = None
    snr_db: float | None = None
    tacan: bool = False
    conflict: bool = False
    clipped: bool = False
    limits: tuple[Limit, ...] = ()
    no_range: str | None = None


@dataclass(frozen=True)
class Ident(Event):
    """A whole Morse ident. Under `conflict` it may be the other beacon's, or a mixture."""

    type: ClassVar[str] = "dme.ident"
    text: str
    conflict: bool = False


@dataclass(frozen=True)
class Tacan(Event):
    """`radial_deg` is the receiver's magnetic direction from the station, `bearing_deg` the reverse."""

    type: ClassVar[str] = "dme.tacan"
    bearing_deg: float | None
    radial_deg: float | None
    depth_15hz: float
    depth_135hz: float
    flag: bool


@dataclass(frozen=True)
class Range(Event):
    """Slant range. `rate_kt` is negative toward the station. `warning` names clipping or a DME/P warning."""

    type: ClassVar[str] = "dme.range"
    state: State
    range_nm: float | None
    rate_kt: float | None
    flag: bool
    time_to_station_s: float | None = None
    reply_efficiency: float | None = None
    mode: Mode = "N"
    warning: str | None = None


@dataclass(frozen=True)
class RangeDifference(Event):
    """An overheard aircraft A, with the beacon at B and the receiver at R. It is not A's range.

    `path_difference_nm` is AB + BR - AR. `range_difference_nm` is AB - AR, which needs BR to be given.
    """

    type: ClassVar[str] = "dme.range_difference"
    aircraft: int
    path_difference_nm: float
    range_difference_nm: float | None
    rate_kt: float
    replies_per_s: float


@dataclass(frozen=True)
class Interrogator(Event):
    """An interrogator against DO-189 2.2.2 to 2.2.6. `aircraft` is None for all that the channel holds."""

    type: ClassVar[str] = "dme.interrogator"
    aircraft: int | None
    pairs: int
    pairs_per_s: float
    level_dbfs: float | None
    snr_db: float | None
    limits: tuple[Limit, ...]


@dataclass(frozen=True)
class Station(Event):
    """A beacon that a scan found."""

    type: ClassVar[str] = "dme.station"
    channel: str
    reply_mhz: float
    vhf_mhz: float | None
    pairs_per_s: float
    level_dbfs: float | None
    snr_db: float | None
    tacan: bool
    ident: str | None


@dataclass(frozen=True)
class PairShape(Event):
    """For pictures, once a second: the mean reply pair's envelope, with a peak of 1.

    Point k lies at `start_us` + k `step_us`, where 0 is the half-amplitude point of the first leading edge.
    """

    type: ClassVar[str] = "dme.pair_shape"
    json: ClassVar[bool] = False
    start_us: float
    step_us: float
    envelope: tuple[float, ...] = field(repr=False)


@dataclass(frozen=True)
class DelayHistogram(Event):
    """For pictures, once a second: how many pairs came how long after the `interrogations` of that second.

    Bin k starts at `start_us` + k `step_us`. `tracked_us` holds the delays that are being followed.
    """

    type: ClassVar[str] = "dme.delay_histogram"
    json: ClassVar[bool] = False
    start_us: float
    step_us: float
    interrogations: int
    tracked_us: tuple[float, ...]
    counts: tuple[int, ...] = field(repr=False)
