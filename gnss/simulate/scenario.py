"""What is simulated: the sky and the path through it, and the radio that records them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from gnss.antenna.pattern import minimum_pattern_db
from gnss.orbits.ephemeris import Ephemeris, NavigationData
from gnss.settings import MASK_DEG
from gnss.simulate.interference import Interferer
from gnss.simulate.motion import Trajectory, standing

# One second before a frame begins, so that a cold start has its ephemerides as early as can be.
DEFAULT_START = datetime(2024, 6, 1, 16, 59, 41, tzinfo=UTC)
DEFAULT_PLACE = (47.45, 8.56, 480.0)

Levels = Callable[[float, int, float], float]  # time, PRN, elevation in degrees -> dB-Hz, or -inf for off


@dataclass(frozen=True)
class Scenario:
    """Times are seconds from `start`, the UTC of the first sample.

    With no `navigation` the constellation is that of DO-316 appendix B. `range_error_m` adds a fault to a
    satellite's code and carrier, and `broadcast` changes the ephemeris that it sends but not where it is.
    """

    trajectory: Trajectory = standing(DEFAULT_PLACE)  # noqa: RUF009
    start: datetime = DEFAULT_START
    navigation: NavigationData | None = None
    cn0_dbhz: float | Levels = 45.0
    prns: Collection[int] | None = None  # all, if None
    mask_deg: float = MASK_DEG
    troposphere: bool = True
    interference: Sequence[Interferer] = ()
    range_error_m: Callable[[np.ndarray, int], np.ndarray | float] | None = None
    broadcast: Callable[[float, Ephemeris], Ephemeris] | None = None


@dataclass(frozen=True)
class Radio:
    """One crystal, `clock_ppm` fast, drives tuner and sampler. Samples clip at full scale, as a converter's do."""

    rate_hz: float = 2.048e6
    offset_hz: float = 0.0  # where the carrier sits in the samples, before any inversion
    clock_ppm: float = 0.0
    inverted: bool = False
    noise_rms: float = 0.15  # 14 steps of an 8-bit converter in each of I and Q
    seed: int = 0


def minimum_antenna(best_dbhz: float) -> Levels:
    """Levels behind the worst pattern that DO-301 allows, where the best direction gives `best_dbhz`."""
    return lambda t, prn, elevation_deg: best_dbhz + minimum_pattern_db(elevation_deg)
