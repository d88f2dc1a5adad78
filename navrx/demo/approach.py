"""The flight and the airport, both made up: the truth of the demo."""

import math
from dataclasses import dataclass

import pymap3d

from dsp.facts.units import KNOT_MPS, NAUTICAL_MILE_M
from ils.events import MarkerName
from ils.scales import GLIDE_SLOPE, LOCALIZER

THRESHOLD = (43.96, -86.38, 160.0)  # degrees and metres; the runway points west
IDENT = "ISIM"
CHANNEL = "56X"  # paired with the localizer on 111.90 and the glide slope on 331.10 MHz
SPEED_MPS = 120 * KNOT_MPS
PATH_DEG = 3.0
FULL_SCALE_ABOVE_DEG = 0.24 * PATH_DEG
FULL_SCALE_BESIDE_DEG = 2.0
# Metres before the threshold. The DME stands at the glide slope's mast.
MAST_M, LOCALIZER_M, END_M = -300.0, -3000.0, 60.0
MARKERS_M: dict[MarkerName, float] = {"outer": 7800.0, "middle": 1050.0, "inner": 300.0}


@dataclass(frozen=True)
class Approach:
    """The last `seconds` of a final approach, flown by a pilot who weaves a little about the path."""

    seconds: float

    def before_threshold_m(self, t: float) -> float:
        return END_M + SPEED_MPS * (self.seconds - t)

    def time_at_s(self, before_threshold_m: float) -> float:
        return self.seconds - (before_threshold_m - END_M) / SPEED_MPS

    def glide_slope_ddm(self, t: float) -> float:
        """Above the path, 90 Hz is the stronger."""
        return GLIDE_SLOPE.full_scale_ddm * self._above_deg(t) / FULL_SCALE_ABOVE_DEG

    def localizer_ddm(self, t: float) -> float:
        """Left of the course, 90 Hz is the stronger."""
        return LOCALIZER.full_scale_ddm * self._left_deg(t) / FULL_SCALE_BESIDE_DEG

    def range_nm(self, t: float) -> float:
        return math.dist(self._east_north_up_m(t), (MAST_M, 0, 0)) / NAUTICAL_MILE_M

    def position(self, t: float) -> tuple[float, float, float]:
        """Degrees north and east, and metres above the ellipsoid."""
        lat_deg, lon_deg, height_m = pymap3d.enu2geodetic(*self._east_north_up_m(t), *THRESHOLD)
        return float(lat_deg), float(lon_deg), float(height_m)

    def _above_deg(self, t: float) -> float:
        return 0.25 * math.sin(2 * math.pi * t / 70 + 0.6)

    def _left_deg(self, t: float) -> float:
        return 0.6 * math.sin(2 * math.pi * t / 95 - 1.3)

    def _east_north_up_m(self, t: float) -> tuple[float, float, float]:
        east_m = self.before_threshold_m(t)
        north_m = -(east_m - LOCALIZER_M) * math.tan(math.radians(self._left_deg(t)))
        return east_m, north_m, (east_m - MAST_M) * math.tan(math.radians(PATH_DEG + self._above_deg(t)))
