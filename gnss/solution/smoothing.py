"""Carrier smoothing of pseudoranges (DO-316 2.1.2.6.4).

    P(n) = a code(n) + (1 - a) (P(n-1) + carrier(n) - carrier(n-1)),    a = interval / 100 s

For the first 200 s it is a plain average, which by then has the same noise and the same lag as that filter.

It works modulo one code period, so it starts before the time is known. What all satellites' codes have in common
against their carriers is left in: a radio's tuning error, or a jump of its clock, is no range.
"""

import math
from dataclasses import dataclass
from statistics import median

from dsp.facts.units import LIGHT_MPS
from gnss.measurements import CODE_PERIOD_M, WAVELENGTH_M, Epoch, Measurement
from gnss.solution.weights import SMOOTHED_SIGMA_M, UNSMOOTHED_SIGMA_M

TIME_CONSTANT_S = 100.0
RESTART_SIGMAS = 5.0  # a larger jump is a slip or a fault, and fault detection should see all of it at once


@dataclass(frozen=True, slots=True)
class Smoothed:
    """`correction_m` is added to the raw pseudorange."""

    correction_m: float
    variance_m2: float
    epochs: int = 1

    @property
    def noise_m2(self) -> float:
        return max(self.variance_m2, SMOOTHED_SIGMA_M**2)


class Smoother:
    def __init__(self) -> None:
        self._t = 0.0
        self._filters: dict[int, tuple[float, Smoothed]] = {}  # each with its last smoothed code less carrier

    def process(self, epoch: Epoch) -> dict[int, Smoothed]:
        interval_s, self._t = epoch.t - self._t, epoch.t
        divergence_m = {
            m.prn: -LIGHT_MPS * m.code_phase_s - WAVELENGTH_M * m.carrier_cycles
            for m in epoch.measurements
            if m.carrier_cycles is not None
        }
        changes_m = {
            m.prn: divergence_m[m.prn] - self._filters[m.prn][0]
            for m in epoch.measurements
            if m.prn in divergence_m and m.prn in self._filters and m.lock_s >= interval_s > 0
        }
        surprises_m = _less_common(changes_m)
        smoothed = {m.prn: self._update(m, surprises_m.get(m.prn), interval_s) for m in epoch.measurements}
        self._filters = {
            prn: (x + smoothed[prn].correction_m, smoothed[prn]) for prn, x in divergence_m.items()
        }
        return smoothed

    def _update(self, measurement: Measurement, surprise_m: float | None, interval_s: float) -> Smoothed:
        raw_m2 = UNSMOOTHED_SIGMA_M**2 + measurement.code_sigma_m**2
        if surprise_m is None or surprise_m**2 > RESTART_SIGMAS**2 * raw_m2:
            return Smoothed(0.0, raw_m2)
        last = self._filters[measurement.prn][1]
        weight = min(interval_s / TIME_CONSTANT_S, 1.0)
        if last.epochs + 1 < 2 / weight:
            weight = 1 / (last.epochs + 1)
        variance_m2 = (1 - weight) ** 2 * last.variance_m2 + weight**2 * raw_m2
        return Smoothed((weight - 1) * surprise_m, variance_m2, last.epochs + 1)


def _less_common(changes_m: dict[int, float]) -> dict[int, float]:
    if not changes_m:
        return {}
    first_m = next(iter(changes_m.values()))
    wrapped_m = {prn: math.remainder(change - first_m, CODE_PERIOD_M) for prn, change in changes_m.items()}
    common_m = median(wrapped_m.values())
    return {prn: change - common_m for prn, change in wrapped_m.items()}
