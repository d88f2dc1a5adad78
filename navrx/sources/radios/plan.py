"""Chooses how a radio is to run: its rate, and a tuning that keeps its spike at 0 Hz off the signal.

A radio that works badly at the wanted rate runs at a multiple of it, tuned to one side, and the wanted band is
cut out in software. The spike then lies outside that band altogether.
"""

import math
from dataclasses import dataclass

from dsp import UnusableInput
from dsp.facts.units import format_hz
from navrx.sources.base import Signal
from navrx.sources.radios.driver import Driver, listed, within

DEFAULT_RATE_HZ = 2.4e6
FLAT_BAND = 0.85  # the part of a rate that filters pass evenly
SIDE_SHIFT = 0.6  # of the delivered rate: just inside the stop band of the decimating filter
ROOMY_FACTOR = 3  # the least decimation that leaves room for that shift
MAX_FACTOR = 1000
ANALOGUE_BAND = 0.75  # of the rate: the widest filter that keeps aliases down

# The share of a radio's useful gain: GPS lies under the noise; a localizer sits beside broadcast FM.
GAIN_SHARES = {"gnss": 1.0, "uat": 0.9, "dme": 0.8, "ils": 0.7}
DEFAULT_GAIN_SHARE = 0.7


@dataclass(frozen=True)
class RatePlan:
    radio_rate_hz: float
    factor: int = 1

    @property
    def rate_hz(self) -> float:
        return self.radio_rate_hz / self.factor

    @property
    def shift_hz(self) -> float:
        """How far below the delivered band the radio is tuned."""
        return round(SIDE_SHIFT * self.rate_hz, -3) if self.factor >= ROOMY_FACTOR else 0.0

    @property
    def filter_hz(self) -> float:
        return min(ANALOGUE_BAND * self.radio_rate_hz, 2 * self.shift_hz + self.rate_hz)


def plan_rate(driver: Driver, signal: Signal | None, asked_hz: float | None) -> RatePlan:
    if asked_hz is not None:
        if plan := _multiple(driver, asked_hz, 0.0):
            return plan
        raise UnusableInput(
            f"{driver.name} cannot give {format_hz(asked_hz, 'S/s')}; it has {listed(driver.rates_hz, 'S/s')}"
        )
    least_hz, most_hz = driver.best_rates_hz
    rate_hz = min(signal.preferred_rate_hz if signal else DEFAULT_RATE_HZ, most_hz)
    next_hz = min(
        max(least, rate_hz, least_hz) for least, most in driver.rates_hz if most >= max(rate_hz, least_hz)
    )
    plan = _multiple(driver, rate_hz, least_hz)
    if plan is None or plan.radio_rate_hz > 2 * next_hz:  # a radio with a few fixed rates
        return RatePlan(next_hz, max(1, int(next_hz / rate_hz)))
    return plan


def plan_offset(driver: Driver, plan: RatePlan, signal: Signal) -> float:
    """Where the carrier is to sit in the delivered samples."""
    room_hz = min(plan.rate_hz / 4, (FLAT_BAND * plan.rate_hz - signal.bandwidth_hz) / 2)
    clears = driver.has_dc_spike and room_hz > signal.bandwidth_hz / 2
    if plan.shift_hz or not (signal.avoid_dc or clears):
        return 0.0
    return max(0.0, math.floor(room_hz / 1e3) * 1e3)


def _multiple(driver: Driver, rate_hz: float, least_hz: float) -> RatePlan | None:
    factors = [
        factor
        for factor in range(1, MAX_FACTOR)
        if rate_hz * factor >= least_hz and within(driver.rates_hz, rate_hz * factor)
    ]
    if not factors:
        return None
    roomy = ROOMY_FACTOR in factors and rate_hz * ROOMY_FACTOR <= driver.best_rates_hz[1]
    factor = ROOMY_FACTOR if factors[0] == 2 and roomy and driver.has_dc_spike else factors[0]
    return RatePlan(rate_hz * factor, factor)
