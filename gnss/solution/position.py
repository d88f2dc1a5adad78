"""The weighted least-squares position (DO-316 appendix E).

The unknowns are east, north, up and the receiver's clock. With coarse time there is a fifth: the error of the
time at which the orbits are evaluated, which shows as each satellite's range rate.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsp.facts.units import LIGHT_MPS
from gnss.integrity.fde import Geometry
from gnss.orbits.ephemeris import Ionosphere
from gnss.orbits.kepler import Orbits, States
from gnss.solution.atmosphere import NIGHT_ONLY
from gnss.solution.ranging import Site, Sky
from gnss.solution.weights import EARTH_RADIUS_M, design_rows, variance_m2

MAX_STEPS = 10
CONVERGED_M = 10.0  # the delays and directions of a point this near are right to a centimetre
CONVERGED_S = 0.01
NEAR_M = 100e3  # until the steps are shorter, elevations mean little and the mask is not applied
ALTIMETER = 0  # stands for the altimeter among PRNs


@dataclass(frozen=True)
class Height:
    """A height above the ellipsoid, from the altimeter."""

    height_m: float
    sigma_m: float


@dataclass(frozen=True)
class Ranges:
    """One epoch's smoothed pseudoranges, against a receiver clock that reads `gps_s`, and how to correct them."""

    gps_s: float
    orbits: Orbits
    pseudorange_m: np.ndarray
    noise_m2: np.ndarray
    ionosphere: Ionosphere | None
    troposphere: bool
    mask_rad: float
    coarse_time: bool = False
    height: Height | None = None

    @cached_property
    def prns(self) -> np.ndarray:
        """One for each row: the satellites, and then the altimeter if there is one."""
        return np.array([e.prn for e in self.orbits.ephemerides] + [ALTIMETER] * (self.height is not None))

    @cached_property
    def transmit_s(self) -> np.ndarray:
        return self.gps_s - self.pseudorange_m / LIGHT_MPS - self.orbits.clock_offset_s(self.gps_s)

    @cached_property
    def states(self) -> States:
        return self.orbits.at(self.transmit_s)

    def beneath(self) -> Site:
        """The point under the middle of the satellites, from which a solution with no prior starts."""
        middle_m = self.states.position_m.mean(0)
        return Site(middle_m * EARTH_RADIUS_M / np.linalg.norm(middle_m))


class Model:
    """The ranges linearised about a place, and with coarse time about an error of `late_s` in the time."""

    def __init__(self, ranges: Ranges, site: Site, late_s: float = 0.0) -> None:
        self.ranges, self.site, self.late_s = ranges, site, late_s
        self.states = ranges.orbits.at(ranges.transmit_s + late_s) if late_s else ranges.states
        self.sky = sky = Sky(site, self.states.position_m)
        ionosphere_m = sky.ionosphere_m(ranges.ionosphere or NIGHT_ONLY, ranges.gps_s)
        delay_m = ionosphere_m + sky.troposphere_m(ranges.gps_s) if ranges.troposphere else ionosphere_m
        self.residual_m = ranges.pseudorange_m + LIGHT_MPS * self.states.clock_s - delay_m - sky.range_m
        corrected = ranges.ionosphere is not None
        self.sigma_m = np.sqrt(
            variance_m2(sky, ranges.orbits.ura_m, ranges.noise_m2, ionosphere_m, corrected)
        )
        self.rows = design_rows(sky)
        self.above_mask = sky.elevation_rad >= ranges.mask_rad
        if ranges.coarse_time:
            self.rows = np.column_stack([self.rows, sky.range_rate_mps(self.states)])
        if ranges.height:
            self.rows = np.vstack([self.rows, np.eye(self.rows.shape[1])[2]])
            self.residual_m = np.append(self.residual_m, ranges.height.height_m - site.height_m)
            self.sigma_m = np.append(self.sigma_m, ranges.height.sigma_m)
            self.above_mask = np.append(self.above_mask, True)


class Fit:
    """One least-squares step from a model, on the rows `used`."""

    def __init__(self, model: Model, used: np.ndarray) -> None:
        self.model, self.used = model, used
        self.geometry = Geometry(model.rows[used] / model.sigma_m[used, None])
        common_m = model.residual_m[0]  # taken out first, so that a large clock error costs no precision
        residual_m = model.residual_m - common_m * model.rows[:, 3]
        self.step = self.geometry.gain @ (residual_m / model.sigma_m)[used]
        self.residual_m = residual_m - model.rows @ self.step  # of every row, used or not
        self.residuals = (self.residual_m / model.sigma_m)[used]
        self.clock_m = common_m + self.step[3]
        self.late_s = model.late_s + self.step[4] if model.ranges.coarse_time else 0.0

    @cached_property
    def site(self) -> Site:
        return Site(self.model.site.position_m + self.step[:3] @ self.model.site.axes)

    @property
    def gps_s(self) -> float:
        return float(self.model.ranges.gps_s + self.late_s - self.clock_m / LIGHT_MPS)

    @property
    def prns(self) -> np.ndarray:
        return self.model.ranges.prns[self.used]


def solve(model: Model, allowed: np.ndarray, near: bool) -> Fit | None:
    """Iterates from `model`, which `near` says is close enough for the mask. None if there is no solution."""
    for _ in range(MAX_STEPS):
        used = allowed & model.above_mask if near else allowed
        if used.sum() < model.rows.shape[1]:
            return None
        fit = Fit(model, used)
        moved_m = np.linalg.norm(fit.step[:3])
        if not moved_m < 2 * EARTH_RADIUS_M:
            return None
        if near and moved_m < CONVERGED_M and abs(fit.late_s - model.late_s) < CONVERGED_S:
            return fit
        near = bool(moved_m < NEAR_M)
        model = Model(model.ranges, fit.site, fit.late_s)
    return None
