"""Measured C/N0 against elevation, set against the minimum pattern of DO-301 Table 2-1.

The pattern is relative to the zenith, so each band's mean is taken relative to the best band above 75 degrees.
Without one, the highest band is assumed to lie on the minimum pattern.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal

from gnss.antenna.budget import Installation, link_budget
from gnss.antenna.pattern import ELEVATIONS_DEG, minimum_pattern_db

BAND_DEG = 5
FEWEST_SAMPLES = 5  # a band with fewer is shown, but neither judged nor used as the reference
LOWEST_REFERENCE_DEG = 45  # lower than this, a band says too little about the zenith


@dataclass(frozen=True)
class Band:
    """`expected_cn0_dbhz` is the weakest satellite through the minimum antenna and installation."""

    type: ClassVar[str] = "antenna.survey"
    from_deg: int
    to_deg: int
    elevation_deg: float
    samples: int
    cn0_dbhz: float
    spread_db: float
    expected_cn0_dbhz: float
    relative_db: float | None
    minimum_db: float
    verdict: Literal["pass", "fail", "not_judged"]


@dataclass
class _Sums:
    count: int = 0
    elevation_deg: float = 0.0
    cn0: float = 0.0
    cn0_squared: float = 0.0

    @property
    def mean_elevation_deg(self) -> float:
        return self.elevation_deg / self.count

    @property
    def mean_dbhz(self) -> float:
        return self.cn0 / self.count


class Survey:
    """Its memory does not grow with the number of samples."""

    def __init__(self) -> None:
        self._sums: dict[int, _Sums] = {}

    def add(self, elevation_deg: float | None, cn0_dbhz: float | None) -> None:
        """A satellite whose elevation or level is unknown is passed over."""
        if elevation_deg is None or cn0_dbhz is None or not (0 <= elevation_deg <= 90 and 0 < cn0_dbhz < 100):
            return
        sums = self._sums.setdefault(min(int(elevation_deg), 89) // BAND_DEG * BAND_DEG, _Sums())
        sums.count += 1
        sums.elevation_deg += elevation_deg
        sums.cn0 += cn0_dbhz
        sums.cn0_squared += cn0_dbhz**2

    def bands(self) -> list[Band]:
        zenith_dbhz = self._zenith_dbhz()
        return [_band(from_deg, sums, zenith_dbhz) for from_deg, sums in sorted(self._sums.items())]

    def _zenith_dbhz(self) -> float | None:
        usable = {deg: sums for deg, sums in self._sums.items() if sums.count >= FEWEST_SAMPLES}
        overhead = [sums.mean_dbhz for deg, sums in usable.items() if deg >= ELEVATIONS_DEG[-1]]
        if overhead:
            return max(overhead)
        if max(usable, default=0) < LOWEST_REFERENCE_DEG:
            return None
        highest = usable[max(usable)]
        return highest.mean_dbhz - minimum_pattern_db(highest.mean_elevation_deg)


def _band(from_deg: int, sums: _Sums, zenith_dbhz: float | None) -> Band:
    elevation_deg = sums.mean_elevation_deg
    minimum_db = minimum_pattern_db(elevation_deg)
    relative_db = None if zenith_dbhz is None else sums.mean_dbhz - zenith_dbhz
    verdict: Literal["pass", "fail", "not_judged"] = "not_judged"
    if relative_db is not None and sums.count >= FEWEST_SAMPLES:
        verdict = "pass" if round(relative_db - minimum_db, 2) >= 0 else "fail"
    return Band(
        from_deg=from_deg,
        to_deg=from_deg + BAND_DEG,
        elevation_deg=elevation_deg,
        samples=sums.count,
        cn0_dbhz=sums.mean_dbhz,
        spread_db=math.sqrt(max(sums.cn0_squared / sums.count - sums.mean_dbhz**2, 0)),
        expected_cn0_dbhz=link_budget(Installation(), elevation_deg).cn0_dbhz,
        relative_db=relative_db,
        minimum_db=minimum_db,
        verdict=verdict,
    )
