"""What the ILS receivers report. Unknown is None."""

from dataclasses import dataclass, field
from typing import ClassVar, Literal

from dsp import Event

Facility = Literal["glide_slope", "localizer", "marker"]
MarkerName = Literal["outer", "middle", "inner"]

SPECTRUM_STEP_HZ = 2.5


@dataclass(frozen=True)
class Carrier:
    """One carrier of a two-frequency station, measured alone."""

    ddm: float
    sdm: float
    offset_hz: float
    level_dbfs: float


@dataclass(frozen=True)
class Deviation(Event):
    """The needle and its flag, ten times a second, from the 0.8 s of signal before `t`.

    Positive is 90 Hz dominant: fly down, or fly right. Under the flag the needle's fields are None.
    """

    type: ClassVar[str] = "ils.deviation"
    facility: Facility
    flag: bool
    flag_reason: str | None = None
    ddm: float | None = None  # m90 - m150
    sdm: float | None = None
    m90: float | None = None
    m150: float | None = None
    ddm_uncertainty: float | None = None  # one standard deviation; the same holds for `sdm`
    deflection_ua: float | None = None  # 150 is full scale, and it goes on beyond
    deflection_dots: float | None = None  # 2 is full scale, where it stops
    fly: str | None = None  # up, down, left, right, on path or on course
    angle_deg: float | None = None  # above the path or left of the course, if its geometry was given
    elevation_deg: float | None = None  # the path angle plus `angle_deg`
    tone90_hz: float | None = None
    tone150_hz: float | None = None
    tone_phase_deg: float | None = None  # lead of 150 Hz at the common zero crossing, in its own degrees
    carrier_offset_hz: float | None = None  # of the strongest carrier, from the channel
    carrier_spacing_hz: float | None = None
    level_dbfs: float | None = None
    cn0_dbhz: float | None = None
    course: Carrier | None = None  # these two only while two carriers are heard
    clearance: Carrier | None = None
    channel_hz: float | None = None  # as the settings gave it
    ident: str | None = None  # the last one heard, for a minute
    # Once a second: the depth of modulation at 0, 1, 2... times SPECTRUM_STEP_HZ, up to 500 Hz.
    spectrum: tuple[float, ...] | None = field(default=None, repr=False, metadata={"json": False})


@dataclass(frozen=True)
class Ident(Event):
    """A whole Morse ident, keyed from `start_s` to `end_s`."""

    type: ClassVar[str] = "ils.ident"
    text: str
    start_s: float
    end_s: float
    dot_s: float
    tone_hz: float
    depth: float


@dataclass(frozen=True)
class MarkerLamp(Event):
    """A marker's lamp goes on or off. It stays on between the dots and dashes."""

    type: ClassVar[str] = "ils.marker_lamp"
    marker: MarkerName
    on: bool


@dataclass(frozen=True)
class MarkerPassage(Event):
    """A marker was heard from `start_s` to `end_s`, and was overhead at `passage_s`.

    `whole` is False when the input began, broke or ended inside the beam, which displaces `passage_s`.
    """

    type: ClassVar[str] = "ils.marker"
    marker: MarkerName
    passage_s: float
    start_s: float
    end_s: float
    whole: bool
    tone_hz: float
    depth: float
    marks_per_s: float
    level_dbfs: float


@dataclass(frozen=True)
class Station(Event):
    """A station that a scan found, with its best reading."""

    type: ClassVar[str] = "ils.station"
    facility: Facility
    frequency_hz: float
    channel: str
    flag: bool
    ddm: float
    sdm: float
    carrier_offset_hz: float
    carrier_spacing_hz: float | None
    level_dbfs: float
    cn0_dbhz: float
    ident: str | None
