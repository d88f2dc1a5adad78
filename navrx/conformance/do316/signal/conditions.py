"""The standard's levels, flights and skies.

Its noise terms are summed into the simulator's one density. The share of the simulated satellites is not
taken out of the GNSS noise, as 2.3.6.2 would allow, so each test is about 0.2 dB harder than it need be.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import combinations

import numpy as np

from dsp.facts.units import FOOT_M, KNOT_MPS
from gnss.integrity.fde import Geometry
from gnss.orbits.ephemeris import NavigationData
from gnss.settings import GpsSettings
from gnss.simulate import GpsSimulator, Leg, Scenario, flight
from gnss.simulate.motion import Trajectory
from gnss.simulate.scenario import DEFAULT_PLACE, DEFAULT_START, Levels
from navrx.conformance.result import Rows

ROWS = Rows("DO-316")

MINIMUM_DBM, MAXIMUM_DBM, SBAS_MAXIMUM_DBM = -134.0, -121.0, -115.5  # 2.1.1.8 a
TONE_DBM, TONE_OFFSET_HZ, TONE_PRN = -120.5, -3020.0, 6  # 2.3.5.1
TYPICAL_DBHZ = 45.0
FASTEST_MPS = 800 * KNOT_MPS
TIME_TO_ALERT_S = 8.0
TWO_DRMS_M = 15.0  # 2.3.3.3
TRIALS = 10  # table 2-3: no failure in these is a pass


def _summed(*densities_dbm_per_hz: float) -> float:
    return 10 * math.log10(sum(10 ** (density / 10) for density in densities_dbm_per_hz))


SKY_NOISE = -172.5  # dBm/Hz, as are the sums below; 2.1.1.8 a
QUIET_NOISE = _summed(SKY_NOISE, -171.9)  # with table C-4
TRACKING_NOISE = _summed(SKY_NOISE, -171.9, -170.5)  # and with 2.3.6.2's broadband interference
ACQUISITION_NOISE = _summed(SKY_NOISE, -172.2, -176.5)  # 2.3.3.1


def levels(noise: float, strongest: int, weakest: int | None = None) -> Levels:
    """One satellite at the maximum. The rest are at the minimum, or 3 dB above it if one is named for that."""
    rest_dbm = MINIMUM_DBM if weakest is None else MINIMUM_DBM + 3
    named_dbm = {weakest: MINIMUM_DBM, strongest: MAXIMUM_DBM}
    return lambda t, prn, elevation_deg: named_dbm.get(prn, rest_dbm) - noise


def fast_flight(track_deg: float, climb_deg: float = 3.0, legs: Sequence[Leg] = ()) -> Trajectory:
    """800 kt from 5000 ft (2.3.3.1)."""
    start = (*DEFAULT_PLACE[:2], 5000 * FOOT_M)
    return flight(start, FASTEST_MPS, track_deg, FASTEST_MPS * math.tan(math.radians(climb_deg)), legs)


def start_of(trial: int) -> datetime:
    """Each trial has another sky, and meets the message at another place."""
    return DEFAULT_START + trial * timedelta(minutes=67, seconds=13.3)


def knowing_orbits(simulator: GpsSimulator) -> GpsSettings:
    """For the tests of steady state, which need not wait a minute for two copies of each ephemeris."""
    return GpsSettings(simulator.navigation, simulator.scenario.start, mode="lnav")


def almanac_only(simulator: GpsSimulator) -> NavigationData:
    return replace(simulator.navigation, ephemerides=())


class Sky:
    """The satellites well above the mask at the default place, lowest first."""

    def __init__(self, start: datetime = DEFAULT_START) -> None:
        simulator = GpsSimulator(Scenario(start=start))
        paths = simulator.paths(np.array([0.0, 300.0]))
        columns = [
            c
            for c in np.argsort(paths.elevation_rad[0])
            if paths.elevation_rad[:, c].min() > math.radians(5.5)
        ]
        azimuth, elevation = paths.azimuth_rad[0, columns], paths.elevation_rad[0, columns]
        level = np.cos(elevation)
        rows = np.stack((level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation), level**0), 1)
        self.prns = [simulator.prns[column] for column in columns]
        self._rows = dict(zip(self.prns, rows, strict=True))

    def best_for_integrity(self, count: int) -> tuple[int, ...]:
        return min(combinations(self.prns, count), key=lambda prns: self._geometry(prns).slopes_m.max())

    def hardest_to_detect(self, prns: Sequence[int]) -> int:
        return prns[int(self._geometry(prns).slopes_m.argmax())]

    def best_four_above_lowest(self) -> tuple[int, ...]:
        return min(combinations(self.prns[1:], 4), key=self.gdop)

    def gdop(self, prns: Sequence[int]) -> float:
        return math.sqrt(self._geometry(prns).covariance.trace())

    def _geometry(self, prns: Sequence[int]) -> Geometry:
        return Geometry(np.array([self._rows[prn] for prn in prns]))
