"""What else is on the air (DO-316 appendix C). Levels are powers over the noise's density, in dB-Hz."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np

from dsp.facts.levels import white_noise
from dsp.spread.planes import Planes
from dsp.spread.replica import Replica
from gnss.measurements import L1_HZ
from gnss.signal.codes import PERIOD_S, ca_code

ROW_SAMPLES = 256  # a tone's phase is exact this often, and runs straight between
SBAS_PERIODS_PER_SYMBOL = 2
SBAS_SYMBOLS = 4093  # the random message repeats after this many

Level = float | Callable[[float], float]  # -inf is off


@dataclass(frozen=True)
class Stretch:
    """A block being made. `carrier_cycles(prn, times)` is a satellite's phase in it, or L1's own for PRN 0."""

    samples: np.ndarray
    start: int
    rate_hz: float  # the true one
    noise_density: float
    carrier_cycles: Callable[[int, np.ndarray], np.ndarray]
    random: np.random.Generator

    def amplitude(self, level: Level) -> float:
        level_dbhz = level(self.start / self.rate_hz) if callable(level) else level
        return math.sqrt(10 ** (level_dbhz / 10) * self.noise_density)

    def carrier(self, offset_hz: float, prn: int = 0) -> np.ndarray:
        """A unit tone, this far from a satellite's carrier or from L1."""
        times_s = (self.start + np.arange(0, len(self.samples) + ROW_SAMPLES, ROW_SAMPLES)) / self.rate_hz
        cycles = self.carrier_cycles(prn, times_s) + offset_hz * times_s
        within = np.exp(2j * np.pi * np.diff(cycles).mean() / ROW_SAMPLES * np.arange(ROW_SAMPLES))
        rows = np.exp(2j * np.pi * cycles).astype(np.complex64)
        return np.outer(rows, within.astype(np.complex64)).ravel()[: len(self.samples)]


class Interferer(Protocol):
    def add_to(self, stretch: Stretch) -> None: ...


@dataclass(frozen=True)
class Tone:
    """A continuous wave, `offset_hz` from L1 or from the received carrier of `prn`."""

    level_dbhz: Level
    offset_hz: float = 0.0
    prn: int = 0

    def add_to(self, stretch: Stretch) -> None:
        if amplitude := stretch.amplitude(self.level_dbhz):
            stretch.samples[:] += amplitude * stretch.carrier(self.offset_hz, self.prn)


@dataclass(frozen=True)
class NoiseBand:
    """Noise of a flat spectrum, centred `offset_hz` from L1."""

    level_dbhz: Level
    bandwidth_hz: float
    offset_hz: float = 0.0

    def add_to(self, stretch: Stretch) -> None:
        if amplitude := stretch.amplitude(self.level_dbhz):
            size = 1 << (len(stretch.samples) - 1).bit_length()
            lines = min(max(round(self.bandwidth_hz / stretch.rate_hz * size), 1), size)
            spectrum = np.zeros(size, np.complex64)
            spectrum[np.arange(lines) - lines // 2] = white_noise(
                stretch.random, lines, amplitude / lines**0.5
            )
            noise = np.fft.ifft(spectrum, norm="forward")[: len(stretch.samples)]
            stretch.samples[:] += noise * stretch.carrier(self.offset_hz)


@dataclass(frozen=True)
class Pulses:
    """Bursts of noise that fill the band. The defaults are those of table C-3; the level is the peak's."""

    level_dbhz: Level
    width_s: float = 125e-6
    duty: float = 0.01

    def add_to(self, stretch: Stretch) -> None:
        if amplitude := stretch.amplitude(self.level_dbhz):
            width, interval = self.width_s * stretch.rate_hz, self.width_s / self.duty * stretch.rate_hz
            for first in np.arange(-(stretch.start % interval), len(stretch.samples), interval):
                pulse = stretch.samples[max(round(first), 0) : max(round(first + width), 0)]
                pulse += white_noise(stretch.random, len(pulse), amplitude)


@dataclass(frozen=True)
class Sbas:
    """A geostationary satellite, PRN 120 to 138: a code of the C/A family under 500 random symbols a second."""

    level_dbhz: Level
    prn: int = 120
    doppler_hz: float = 0.0

    def add_to(self, stretch: Stretch) -> None:
        period = PERIOD_S * stretch.rate_hz * (1 - self.doppler_hz / L1_HZ)
        margin, count = math.ceil(period) + 1, len(stretch.samples)
        planes = Planes(count + 2 * margin, stretch.start - margin)
        numbers = np.arange(planes.start // period - 1, planes.end / period).astype(int)
        edges = (numbers + self.prn % 19 / 19) * period
        middles_s = (edges + period / 2) / stretch.rate_hz
        cycles = stretch.carrier_cycles(0, middles_s) + self.doppler_hz * middles_s
        replica, symbols = _sbas_signal(self.prn, period)
        amplitudes = symbols[numbers // SBAS_PERIODS_PER_SYMBOL % SBAS_SYMBOLS] * np.exp(2j * np.pi * cycles)
        amplitudes *= stretch.amplitude(self.level_dbhz)
        replica.add_to(planes, edges - planes.start, amplitudes, np.gradient(cycles) / period)
        stretch.samples[:] += planes.samples(margin, margin + count)


@lru_cache(maxsize=8)
def _sbas_signal(prn: int, period: float) -> tuple[Replica, np.ndarray]:
    return Replica(ca_code(prn), period, 0.49), np.random.default_rng(prn).choice((-1.0, 1.0), SBAS_SYMBOLS)
