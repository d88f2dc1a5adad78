"""Velocity from the change of carrier phase, with its figures of merit (DO-316 appendix F).

The change is taken over the short span behind each Doppler or, where those give no solution, since the last epoch.
Either gives the velocity of half a span ago, which is brought up to date with the acceleration.
"""

from dataclasses import dataclass

import numpy as np

from dsp.facts.units import LIGHT_MPS
from gnss.integrity.fde import Geometry
from gnss.measurements import WAVELENGTH_M, Epoch, Measurement
from gnss.solution.position import ALTIMETER, Fit
from gnss.solution.ranging import sight_lines

MODEL_SIGMA_MPS = 0.02  # the atmosphere's change, and the terms left out of the range rate
NORMAL_ACCELERATION_MPS2, NORMAL_JERK_MPS3 = 0.58 * 9.8, 0.25 * 9.8  # 2.1.2.5
MANOEUVRE_S = 1.0  # over longer than this, an acceleration or a jerk is not taken to last
MAX_INTERVAL_S = 60.0
MAX_DROPPED = 2  # dropping more would end in a few that agree by chance
HOPELESS_SIGMAS = 50.0  # beyond this no velocity is better than a wide one
UNKNOWNS = 4
DOPPLER_MPS_PER_M = 2e-4  # a satellite's speed over its distance: how a wrong place shows in a range rate
AGREEING_SIGMAS = 3.5  # fewer would refuse more wrong snapshots, and more right ones
FASTEST_MPS, FASTEST_CLIMB_MPS = 515.0, 100.0  # 1000 kt and 20,000 ft a minute

Rate = tuple[int, float, float]  # a row, its range rate beyond a still receiver's, and the sigma of that


@dataclass(frozen=True)
class Velocity:
    enu_mps: np.ndarray
    drift_mps: float  # the receiver's clock: positive when it is fast
    hfom_mps: float
    vfom_mps: float


class Speedometer:
    def __init__(self) -> None:
        self._t = -np.inf
        self._carriers: dict[int, tuple[float, float]] = {}  # cycles, and when that signal left
        self._mean_mps: np.ndarray | None = None

    def process(self, epoch: Epoch, fit: Fit) -> Velocity | None:
        used, interval_s = _used(epoch, fit), epoch.t - self._t
        design = fit.model.rows[:, :UNKNOWNS]
        solved, span_s = _solve(design, _from_doppler(used, fit)), epoch.doppler_span_s
        if solved is None and 0 < interval_s <= MAX_INTERVAL_S:
            solved, span_s = _solve(design, self._from_carrier(used, fit, interval_s)), interval_s
        transmit_s = fit.model.ranges.transmit_s + fit.late_s
        self._carriers = {
            m.prn: (m.carrier_cycles, transmit_s[row])
            for row, m in used.items()
            if m.carrier_cycles is not None
        }
        before_mps, self._mean_mps, self._t = self._mean_mps, None, epoch.t
        if solved is None:
            return None
        solution, hfom_mps, vfom_mps = solved
        self._mean_mps = solution[:3]

        if before_mps is None or not 0 < interval_s <= MAX_INTERVAL_S:
            gained_mps, doubt_mps2 = np.zeros(3), NORMAL_ACCELERATION_MPS2
        else:
            gained_mps = (self._mean_mps - before_mps) / interval_s * span_s / 2
            doubt_mps2 = NORMAL_JERK_MPS3 * min(interval_s, MANOEUVRE_S) / 2
        lag_mps = doubt_mps2 * min(span_s, MANOEUVRE_S) / 2
        return Velocity(
            self._mean_mps + gained_mps,
            float(solution[3]),
            float(np.hypot(hfom_mps, lag_mps + np.hypot(*gained_mps[:2]))),
            float(np.hypot(vfom_mps, lag_mps + abs(gained_mps[2]))),
        )

    def _from_carrier(self, used: dict[int, Measurement], fit: Fit, interval_s: float) -> list[Rate]:
        model = fit.model
        cycles, then_s = {}, model.ranges.transmit_s.copy()
        for row, m in used.items():
            if m.carrier_cycles is not None and m.prn in self._carriers and m.lock_s >= interval_s:
                before, then_s[row] = self._carriers[m.prn]
                cycles[row] = m.carrier_cycles - before
        then = model.ranges.orbits.at(then_s)
        still_m = model.sky.range_m - sight_lines(then.position_m, model.site.position_m)[0]
        still_m -= LIGHT_MPS * (model.states.clock_s - then.clock_s)
        return [(row, (WAVELENGTH_M * n - still_m[row]) / interval_s, 0.0) for row, n in cycles.items()]


def dopplers_confirm(epoch: Epoch, fit: Fit) -> bool | None:
    """Whether the Dopplers are those of an aircraft at that place and time. None with too few to tell."""
    rates = _from_doppler(_used(epoch, fit), fit)
    if len(rates) <= UNKNOWNS:
        return None
    rows, rate_mps, sigma_mps = np.array(rates).T
    place_mps = DOPPLER_MPS_PER_M * fit.geometry.major_sigma_m
    sigma_mps = np.hypot(sigma_mps, MODEL_SIGMA_MPS + place_mps)
    geometry = Geometry(fit.model.rows[rows.astype(int), :UNKNOWNS] / sigma_mps[:, None])
    east_mps, north_mps, up_mps, _ = geometry.gain @ (rate_mps / sigma_mps)
    return bool(
        geometry.statistics(rate_mps / sigma_mps).max() < AGREEING_SIGMAS
        and np.hypot(east_mps, north_mps) < FASTEST_MPS
        and abs(up_mps) < FASTEST_CLIMB_MPS
    )


def _used(epoch: Epoch, fit: Fit) -> dict[int, Measurement]:
    """By row."""
    by_prn, prns = {measurement.prn: measurement for measurement in epoch.measurements}, fit.model.ranges.prns
    return {row: by_prn[prns[row]] for row in np.flatnonzero(fit.used).tolist() if prns[row] != ALTIMETER}


def _from_doppler(used: dict[int, Measurement], fit: Fit) -> list[Rate]:
    still_mps = fit.model.sky.range_rate_mps(fit.model.states)
    heard = [(row, m.doppler_hz, m.doppler_sigma_hz) for row, m in used.items() if m.doppler_hz is not None]
    if not heard:
        return []
    # Hertz are counted by the receiver's own clock, which at 100 ppm would misread a satellite by 8 cm/s.
    row, doppler_hz, _ = heard[0]
    second_s = 1 + (-WAVELENGTH_M * doppler_hz - still_mps[row]) / LIGHT_MPS
    return [
        (row, -WAVELENGTH_M * hz * second_s - still_mps[row], WAVELENGTH_M * sigma)
        for row, hz, sigma in heard
    ]


def _solve(design: np.ndarray, rates: list[Rate]) -> tuple[np.ndarray, float, float] | None:
    """Drops a few rates that disagree, such as a false lock's. What disagreement is left widens the figures."""
    if len(rates) < UNKNOWNS:
        return None
    rows, rate_mps, sigma_mps = np.array(rates).T
    sigma_mps = np.hypot(sigma_mps, MODEL_SIGMA_MPS)
    design, residuals = design[rows.astype(int)] / sigma_mps[:, None], rate_mps / sigma_mps
    while True:
        geometry = Geometry(design)
        solution = geometry.gain @ residuals
        statistics = geometry.statistics(residuals - design @ solution) * (geometry.redundancy > 0)
        spent = geometry.redundancy < 2 or len(rates) - geometry.count == MAX_DROPPED
        if spent or statistics.max() <= geometry.threshold:
            break
        design, residuals = (np.delete(values, statistics.argmax(), 0) for values in (design, residuals))
    if statistics.max() > HOPELESS_SIGMAS:
        return None
    widening = max(statistics.max() / 2, 1.0)
    hfom_mps, vfom_mps = geometry.figures_of_merit
    return solution, float(widening * hfom_mps), float(widening * vfom_mps)
