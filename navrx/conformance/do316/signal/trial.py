"""One run of the real receiver on simulated samples, and the statistics that DO-316 takes from it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from dsp import Block, Event
from gnss.events import Fix, Satellite, Satellites
from gnss.geodesy import ecef_from_geodetic, enu_axes
from gnss.receiver import GpsReceiver
from gnss.settings import GpsSettings
from gnss.simulate import GpsSimulator

NORMAL_HDOP, NORMAL_VDOP = 1.5, 3.0  # 2.1.2.1 and 2.1.2.6.5

Kind = TypeVar("Kind", bound=Event)


@dataclass
class Trial:
    simulator: GpsSimulator
    events: list[Event] = field(default_factory=list)

    def of(self, kind: type[Kind], since_s: float = 0.0, until_s: float = math.inf) -> list[Kind]:
        return [event for event in self.events if isinstance(event, kind) and since_s <= event.t < until_s]

    def valid(self, since_s: float = 0.0, until_s: float = math.inf) -> list[Fix]:
        return [fix for fix in self.of(Fix, since_s, until_s) if fix.status == "valid"]

    def wait_s(self, since_s: float, prn: int | None = None) -> float:
        """The time to the next valid fix, or to the next that uses a satellite."""
        fixes = (fix for fix in self.valid(since_s) if prn is None or prn in fix.used)
        return next((fix.t for fix in fixes), math.inf) - since_s

    def error_m(self, fix: Fix) -> float:
        """The horizontal error."""
        place = (fix.lat_deg, fix.lon_deg, fix.height_m)
        offset_m = ecef_from_geodetic(*place) - self.simulator.position_m(self._true_s(fix.t))
        return float(np.linalg.norm(enu_axes(*place[:2])[:2] @ offset_m))

    def velocity_error_mps(self, fix: Fix) -> np.ndarray:
        """East, north and up. A fix without a velocity is infinitely wrong."""
        return np.array(fix.vel_enu_mps or [math.inf] * 3) - self.simulator.velocity_enu_mps(
            self._true_s(fix.t)
        )

    def two_drms_m(self, fixes: list[Fix]) -> float:
        """The statistic of 2.3.3.3."""
        return twice_rms(NORMAL_HDOP * self.error_m(fix) / (fix.hdop or math.nan) for fix in fixes)

    def misleading(self) -> int:
        """How many fixes without an alert were further off than their protection level."""
        fixes = (fix for fix in self.of(Fix) if fix.status != "alert")
        return sum(self.error_m(fix) > (fix.hpl_m or math.inf) for fix in fixes)

    def range_errors_m(self, table: Satellites, left_out: int = 0) -> list[tuple[Satellite, float]]:
        """Z of 2.3.5.3 for each satellite in the fix: its range's error less the mean of them all."""
        rows = [row for row in table.satellites if row.state == "used" and row.prn != left_out]
        true_m = dict(
            zip(self.simulator.prns, self.simulator.paths(np.array([table.t])).code_m[0], strict=True)
        )
        errors_m = [(row.smoothed_m or math.nan) - true_m[row.prn] for row in rows]
        return [
            (row, error_m - sum(errors_m) / len(rows)) for row, error_m in zip(rows, errors_m, strict=True)
        ]

    def _true_s(self, t: float) -> float:
        return t / (1 + 1e-6 * self.simulator.radio.clock_ppm)


def fly(
    simulator: GpsSimulator,
    seconds: float,
    settings: GpsSettings | None = None,
    *,
    enough: Callable[[Trial, float], bool] | None = None,
    blocks: Iterable[Block] | None = None,
) -> Trial:
    """Run for `seconds`, or until `enough` says so at some whole second. `blocks` replace the simulator's own."""
    receiver = GpsReceiver(simulator.radio.rate_hz, simulator.radio.offset_hz, settings)
    trial = Trial(simulator)
    for block in simulator.blocks(seconds) if blocks is None else blocks:
        events = receiver.process(block)
        trial.events += events
        if enough and any(isinstance(event, Satellites) and enough(trial, event.t) for event in events):
            break
    trial.events += receiver.finish()
    return trial


def twice_rms(values: Iterable[float]) -> float:
    squares = [value**2 for value in values]
    return 2 * math.sqrt(sum(squares) / len(squares)) if squares else math.nan
