"""The receiver's own position."""

from dataclasses import dataclass

from geographiclib.geodesic import Geodesic

from dsp.facts.units import NAUTICAL_MILE_M


@dataclass(frozen=True)
class Ownship:
    lat_deg: float
    lon_deg: float
    height_m: float | None = None  # above the WGS-84 ellipsoid
    vel_enu_mps: tuple[float, float, float] | None = None
    hfom_m: float | None = None
    vfom_m: float | None = None
    hpl_m: float | None = None

    def range_and_bearing(self, lat_deg: float, lon_deg: float) -> tuple[float, float]:
        """Over the ground, in NM, and in degrees from true north."""
        path = Geodesic.WGS84.Inverse(self.lat_deg, self.lon_deg, lat_deg, lon_deg)
        return path["s12"] / NAUTICAL_MILE_M, path["azi1"] % 360
