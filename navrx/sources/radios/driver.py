"""What a driver must do for a radio. Everything that radios have in common lives above it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from dsp import UnusableInput
from dsp.facts.units import format_hz
from dsp.frontend.convert import SampleFormat

READ_TIMEOUT_S = 0.1

Ranges = Sequence[tuple[float, float]]


class Overflow(Exception):
    """The driver has thrown samples away, and goes on."""


class Lost(Exception):
    """The radio has stopped. The message says how."""


@dataclass(frozen=True)
class Attached:
    """A radio that was found. `source` opens it; `problem` says why that would fail, and the remedy."""

    type: ClassVar[str] = "source.device"
    source: str
    label: str
    serial: str | None = None
    problem: str | None = None


class Driver(ABC):
    """An open radio. A setting that it cannot take raises UnusableInput."""

    name: str
    format: SampleFormat
    rates_hz: Ranges  # all that may be asked of it
    best_rates_hz: tuple[float, float]  # those at which it works well
    frequencies_hz: Ranges  # empty if unknown
    has_dc_spike = True
    settle_s = 0.05  # from a change of frequency until samples taken before it have all arrived

    def set_ppm(self, ppm: float) -> float:
        """Returns the part of the correction that the radio makes itself."""
        return 0.0

    @abstractmethod
    def set_rate(self, rate_hz: float, width_hz: float) -> float:
        """Set the rate, and a filter that passes `width_hz`. Returns the true rate."""

    @abstractmethod
    def tune(self, frequencies_hz: Sequence[float]) -> None:
        """One whole number of hertz for each channel."""

    @abstractmethod
    def set_gain(self, gain_db: float | None, share: float) -> None:
        """With no `gain_db`, take this share of the most that is of any use."""

    @abstractmethod
    def set_bias_tee(self, on: bool) -> None: ...

    @abstractmethod
    def start(self) -> None: ...

    @abstractmethod
    def read(self) -> Sequence[np.ndarray] | None:
        """New arrays of stored numbers, one a channel; None after READ_TIMEOUT_S. May raise Overflow or Lost."""

    @abstractmethod
    def close(self) -> None:
        """Stop, switch the bias tee off and let go. It never raises."""

    def check_frequency(self, frequency_hz: float) -> None:
        if frequency_hz <= 0 or (self.frequencies_hz and not within(self.frequencies_hz, frequency_hz)):
            reach = f"; it covers {listed(self.frequencies_hz, 'Hz')}" if self.frequencies_hz else ""
            raise UnusableInput(f"{self.name} cannot tune to {format_hz(frequency_hz)}{reach}")


def within(ranges: Ranges, value: float) -> bool:
    return any(least <= value <= most for least, most in ranges)


def listed(ranges: Ranges, unit: str) -> str:
    return ", ".join(" to ".join(format_hz(end, unit) for end in sorted(set(ends))) for ends in ranges)
