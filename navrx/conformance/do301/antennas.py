"""A model amplifier, whose every property can be set on either side of its limit."""

from dataclasses import dataclass

import numpy as np

from gnss.antenna.touchstone import Sweep

CENTER_MHZ = 1575.42


@dataclass(frozen=True)
class ModelAmplifier:
    """The response is a Butterworth magnitude, with a tilt in its delay and a spurious pass band at 1700 MHz."""

    gain_db: float = 28.0
    vswr: float = 1.3
    half_width_mhz: float = 11.0
    spur_db: float = -60.0
    delay_spread_ns: float = 15.0
    reflection_at_1400_mhz: float = 0.5

    def sweep(self, first_mhz: float = 1300, last_mhz: float = 2010) -> Sweep:
        mhz = np.arange(first_mhz, last_mhz, 0.25)
        offset = mhz - CENTER_MHZ
        power = 1 / (1 + (offset / self.half_width_mhz) ** 12) + 10 ** (self.spur_db / 10) * _bump(mhz, 1700)
        cycles = (60 * offset + self.delay_spread_ns / 20.46 * offset**2 / 2) * 1e-3
        s21 = 10 ** (self.gain_db / 20) * np.sqrt(power) * np.exp(-2j * np.pi * cycles)
        matched = (self.vswr - 1) / (self.vswr + 1)
        s22 = matched + (self.reflection_at_1400_mhz - matched) * _bump(mhz, 1400)
        s = np.stack(np.broadcast_arrays(0.1, 1e-4, s21, s22), axis=1)
        return Sweep(mhz * 1e6, s.reshape(-1, 2, 2))


def touchstone_text(sweep: Sweep) -> str:
    columns = sweep.s.transpose(0, 2, 1).reshape(-1, 4).view(np.float64)  # S11, S21, S12, S22
    rows = (" ".join(f"{value:.10g}" for value in row) for row in np.c_[sweep.frequency_hz, columns])
    return "\n".join(["# Hz S RI R 50", *rows, ""])


def _bump(mhz: np.ndarray, at_mhz: float) -> np.ndarray:
    return np.exp(-(((mhz - at_mhz) / 5) ** 2))
