"""What differs between a glide slope and a localizer, and what the markers send."""

from dataclasses import dataclass

from ils.events import Facility, MarkerName

TONES_HZ = (90.0, 150.0)
TONE_TOLERANCE = 0.03  # Annex 10 allows 2.5% to the tones of a category I station and of a marker
FULL_SCALE_UA = 150.0  # DO-192 2.4.1 n: 78 uA is 52% of it
FULL_SCALE_DOTS = 2.0
CARRIER_ERROR_HZ = 17e3  # DO-192 2.2.2.2
RADIO_ERROR = 100e-6
IDENT_HZ = 1020.0
AUDIO_RATE_HZ = 8000
# How far from its channel a carrier may be.
SEARCH_HZ: dict[Facility, float] = {
    "glide_slope": CARRIER_ERROR_HZ + RADIO_ERROR * 335e6,
    "localizer": CARRIER_ERROR_HZ + RADIO_ERROR * 112e6,
    "marker": (50e-6 + RADIO_ERROR) * 75e6,
}
# The band around a carrier that must reach the receiver: an ident's or the inner marker's sidebands.
SIGNAL_WIDTH_HZ: dict[Facility, float] = {"glide_slope": 2400, "localizer": 2400, "marker": 6400}
ENVELOPE_RATE_HZ: dict[Facility, float] = {"glide_slope": 400, "localizer": 400, "marker": 6400}  # the least


@dataclass(frozen=True)
class Scale:
    """`usable_sdm` bounds the flag. Outside `nominal_sdm` it also rises on any sign of a bent envelope."""

    facility: Facility
    full_scale_ddm: float
    sdm: float
    nominal_sdm: tuple[float, float]
    usable_sdm: tuple[float, float]
    widest_spacing_hz: float  # between course and clearance
    directions: tuple[str, str, str]  # for 150 Hz dominant, neither, and 90 Hz dominant


GLIDE_SLOPE = Scale(
    "glide_slope",
    full_scale_ddm=0.175,
    sdm=0.8,
    nominal_sdm=(0.76, 0.85),
    usable_sdm=(0.66, 0.96),
    widest_spacing_hz=35e3,
    directions=("up", "on path", "down"),
)
LOCALIZER = Scale(
    "localizer",
    full_scale_ddm=0.155,
    sdm=0.4,
    nominal_sdm=(0.38, 0.44),
    usable_sdm=(0.28, 0.63),  # Annex 10 3.1.3.5.3.6 allows 0.30 to 0.60
    widest_spacing_hz=20e3,
    directions=("left", "on course", "right"),
)
SCALES = {scale.facility: scale for scale in (GLIDE_SLOPE, LOCALIZER)}

MARKER_TONES_HZ: dict[MarkerName, float] = {"outer": 400.0, "middle": 1300.0, "inner": 3000.0}
MARKER_DEPTH = 0.95
