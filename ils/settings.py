"""What a user may tell an ILS receiver."""

from dataclasses import dataclass

from dsp import UnusableInput
from ils.events import Facility
from ils.scales import SEARCH_HZ


@dataclass(frozen=True)
class IlsSettings:
    """`offset_hz` is where the channel lies in the samples. `envelope` says that they are detected AM.

    `path_angle_deg` (glide slope) or `course_width_deg` (localizer, between the full scales) gives angles.
    `channel_hz` only labels the readings (DO-192 2.1.7).
    """

    facility: Facility = "glide_slope"
    offset_hz: float = 0.0
    envelope: bool = False
    path_angle_deg: float | None = None
    course_width_deg: float | None = None
    channel_hz: float | None = None

    def __post_init__(self) -> None:
        if self.facility not in SEARCH_HZ:
            raise UnusableInput(f"the facility is one of {', '.join(SEARCH_HZ)}, not {self.facility!r}")
        if self.envelope and self.offset_hz:
            raise UnusableInput("an AM envelope has no carrier, so it has no offset")
        for angle_deg, name, facility in (
            (self.path_angle_deg, "path angle", "glide_slope"),
            (self.course_width_deg, "course width", "localizer"),
        ):
            if angle_deg is not None and self.facility != facility:
                raise UnusableInput(f"only a {facility.replace('_', ' ')} has a {name}")
            if angle_deg is not None and not 1 <= angle_deg <= 10:
                raise UnusableInput(f"a {name} is between 1 and 10 degrees, not {angle_deg:g}")
