"""Pulse shapes, and the drawing of pulses into samples."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from dsp import UnusableInput
from dsp.jit import kernel

TABLE_STEP_S = 4e-9
TIME, AMPLITUDE, PHASE, FREQUENCY = range(4)  # the columns of a table of pulses


@dataclass(frozen=True)
class Pulse:
    """A shape `width_us` wide at half amplitude.

    `precision` is the pulse of DME/P: a quarter sine, whose foot is straight, then a cos-squared decay.
    """

    kind: Literal["gaussian", "cos2", "precision"] = "gaussian"
    width_us: float = 3.5
    rise_us: float = 1.0  # from 10 to 90%, of the precision pulse
    dip: float = 0.0  # the depth of a notch just after its peak, for trying the analyser

    def __post_init__(self) -> None:
        if not (2 <= self.width_us <= 6 and 0.2 <= self.rise_us <= 1.5):
            raise UnusableInput("a pulse must be 2 to 6 us wide, and a precision one rise in 0.2 to 1.5 us")

    def envelope(self, times_s: np.ndarray) -> np.ndarray:
        """The amplitude at times counted from the half-amplitude point of the leading edge."""
        widths = times_s / (self.width_us * 1e-6)
        if self.kind == "gaussian":
            return np.exp(-4 * math.log(2) * (widths - 0.5) ** 2)
        if self.kind == "cos2":
            return np.cos(np.pi / 2 * np.clip(widths - 0.5, -1, 1)) ** 2
        quarter_s = self.rise_us * 1e-6 * np.pi / 2 / (math.asin(0.9) - math.asin(0.1))
        from_peak_s = times_s - 2 / 3 * quarter_s
        decay_s = 2 * (self.width_us * 1e-6 - 2 / 3 * quarter_s)
        rising = np.cos(np.pi / 2 * np.clip(from_peak_s / quarter_s, -1, 0))
        notch = 1 - self.dip * np.exp(-(((from_peak_s - 0.2e-6) / 0.15e-6) ** 2))
        return rising * notch * np.cos(np.pi / 2 * np.clip(from_peak_s / decay_s, 0, 1)) ** 2

    @property
    def origin_lead_s(self) -> float:
        """How long before the half-amplitude point the line through 5 and 30% meets zero."""
        start_s, table = _table(self)
        five, thirty = np.interp([0.05, 0.3], table[: table.argmax()], np.arange(table.argmax()))
        return -float(start_s + TABLE_STEP_S * (five - (thirty - five) / 5))

    def draw(self, pulses: np.ndarray, rate_hz: float, start: int, samples: np.ndarray) -> None:
        """Add pulses to the samples from index `start`. A pulse's phase is that at its own time."""
        start_s, table = _table(self)
        _draw(pulses, table, start_s, float(rate_hz), start, samples)


@cache
def _table(pulse: Pulse) -> tuple[float, np.ndarray]:
    times_s = np.arange(-15e-6, 22e-6, TABLE_STEP_S)
    values = pulse.envelope(times_s)
    first, last = np.flatnonzero(values > 1e-7)[[0, -1]]
    return float(times_s[first - 1]), values[first - 1 : last + 2]


@kernel
def _draw(
    pulses: np.ndarray, table: np.ndarray, table_start_s: float, rate_hz: float, start: int, out: np.ndarray
) -> None:
    length_s = (len(table) - 2) * TABLE_STEP_S
    for row in range(len(pulses)):
        begins_s = pulses[row, TIME] + table_start_s
        first = max(math.ceil(begins_s * rate_hz), start)
        end = min(math.ceil((begins_s + length_s) * rate_hz), start + len(out))
        if first >= end:
            continue
        angle = 2 * np.pi * pulses[row, FREQUENCY] / rate_hz
        phase = pulses[row, PHASE] + angle * (first - pulses[row, TIME] * rate_hz)
        carrier = pulses[row, AMPLITUDE] * complex(math.cos(phase), math.sin(phase))
        turn = complex(math.cos(angle), math.sin(angle))
        at, step = max((first / rate_hz - begins_s) / TABLE_STEP_S, 0.0), 1 / (rate_hz * TABLE_STEP_S)
        for index in range(first - start, end - start):
            whole = int(at)
            out[index] += carrier * (table[whole] + (at - whole) * (table[whole + 1] - table[whole]))
            carrier *= turn
            at += step
