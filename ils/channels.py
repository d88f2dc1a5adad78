"""The 40 ILS channels (ICAO Annex 10, Volume I, 3.1.6.1) and the marker frequency."""

from dataclasses import dataclass

from dsp import UnusableInput
from dsp.facts.pairing import paired_vhf_hz, parse_channel_name
from ils.events import Facility

MARKER_HZ = 75e6
# The glide slopes of 18X, 20X ... 56X. A Y channel's lies 150 kHz below its X channel's.
_X_GLIDE_SLOPES_KHZ = (
    *(334_700, 334_100, 329_900, 330_500, 329_300, 331_400, 332_000, 332_600, 333_200, 333_800),
    *(334_400, 335_000, 329_600, 330_200, 330_800, 331_700, 332_300, 332_900, 333_500, 331_100),
)


@dataclass(frozen=True)
class Channel:
    """One transmitter's place in the plan. `name` is the paired DME channel."""

    facility: Facility
    frequency_hz: float
    name: str


MARKER = Channel("marker", MARKER_HZ, "75")
LOCALIZERS = {
    f"{number}{mode}": Channel("localizer", paired_vhf_hz(number, mode) or 0.0, f"{number}{mode}")
    for number in range(18, 57, 2)
    for mode in "XY"
}
GLIDE_SLOPES = {
    f"{number}{mode}": Channel("glide_slope", 1e3 * (khz - below_khz), f"{number}{mode}")
    for number, khz in zip(range(18, 57, 2), _X_GLIDE_SLOPES_KHZ, strict=True)
    for mode, below_khz in (("X", 0), ("Y", 150))
}


def find_channel(text: str, glide_slope: bool = False) -> Channel:
    """The channel meant by 331.10, 111.90, 56X or 75. `glide_slope` turns a localizer into its partner."""
    named = parse_channel_name(text)
    channel = LOCALIZERS.get(f"{named[0]}{named[1]}") if named else _at_frequency(text)
    if channel is None:
        raise UnusableInput(
            f"{text!r} is not an ILS channel: give a localizer (108.10 to 111.95, odd tenths), a glide slope "
            "(329.15 to 335.00, in steps of 0.15), a paired DME channel (18X to 56Y, even) or 75 for markers"
        )
    if glide_slope and channel is MARKER:
        raise UnusableInput("75 MHz is the markers' frequency, and has no glide slope")
    return GLIDE_SLOPES[channel.name] if glide_slope else channel


def _at_frequency(text: str) -> Channel | None:
    try:
        value = float(text.strip().lower().removesuffix("hz").removesuffix("m"))
    except ValueError:
        return None
    frequency_hz = value * 1e6 if value < 1e3 else value
    plan = (MARKER, *LOCALIZERS.values(), *GLIDE_SLOPES.values())
    return next((channel for channel in plan if abs(channel.frequency_hz - frequency_hz) < 1), None)
