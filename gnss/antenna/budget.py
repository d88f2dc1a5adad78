"""From an antenna's G/T to the C/N0 that a radio behind a cable will see (DO-301 A.3).

T_in = G_element / (G/T)                                  (A-22)
T_out = T_in G_amplifier / L + T_cable (1 - 1 / L)        (A-23)
C/N0 = S G_element G_amplifier / L / (k (T_out + T_radio))
"""

import math
from dataclasses import dataclass
from typing import ClassVar

from dsp import UnusableInput
from gnss.antenna.pattern import MINIMUM_ELEMENT_GAIN_DBIC, REFERENCE_ELEVATION_DEG, rise_db

BOLTZMANN_DBM_PER_HZ_K = 10 * math.log10(1.380649e-23 * 1e3)
CABLE_K = 300.0
NOISE_FIGURE_K = 290.0
DECIBEL_RANGE = 200.0  # no real installation comes near, and the arithmetic stays finite


@dataclass(frozen=True)
class Installation:
    """By default the minimum antenna and the 13 dB of cable of A.3. Gain and G/T are those at 5 degrees."""

    g_over_t_db_per_k: float = -31.6
    element_gain_dbic: float = MINIMUM_ELEMENT_GAIN_DBIC
    amplifier_gain_db: float = 26.5
    cable_loss_db: float = 13.0
    noise_figure_db: float = 6.0
    signal_dbm: float = -128.5  # the weakest C/A signal, from a 0 dBic antenna

    def __post_init__(self) -> None:
        if self.cable_loss_db < 0 or self.noise_figure_db < 0:
            raise UnusableInput("a cable loss or a noise figure cannot be below 0 dB")
        if not all(abs(value) <= DECIBEL_RANGE for value in vars(self).values()):
            raise UnusableInput(f"every gain, loss and level must be within +-{DECIBEL_RANGE:g} dB")


@dataclass(frozen=True)
class Budget:
    """Levels at the antenna are at the amplifier's input; those at the radio are at the cable's end."""

    type: ClassVar[str] = "antenna.budget"
    elevation_deg: float
    antenna_signal_dbm: float
    antenna_temperature_k: float
    antenna_noise_dbm_per_hz: float
    radio_signal_dbm: float
    cable_temperature_k: float
    cable_noise_dbm_per_hz: float
    radio_temperature_k: float
    cn0_dbhz: float
    installation_loss_db: float  # what the cable and the radio take from the antenna's own C/N0


def link_budget(installation: Installation, elevation_deg: float = REFERENCE_ELEVATION_DEG) -> Budget:
    """Away from 5 degrees, the gain is taken to follow the minimum pattern."""
    if not 0 <= elevation_deg <= 90:
        raise UnusableInput(f"an elevation of {elevation_deg:g} degrees is not between 0 and 90")
    net_gain_db = installation.amplifier_gain_db - installation.cable_loss_db
    signal_dbm = installation.signal_dbm + installation.element_gain_dbic + rise_db(elevation_deg)
    antenna_k = _ratio(installation.element_gain_dbic - installation.g_over_t_db_per_k)
    cable_k = antenna_k * _ratio(net_gain_db) + CABLE_K * (1 - _ratio(-installation.cable_loss_db))
    radio_k = NOISE_FIGURE_K * (_ratio(installation.noise_figure_db) - 1)
    cn0_dbhz = signal_dbm + net_gain_db - _density_dbm_per_hz(cable_k + radio_k)
    return Budget(
        elevation_deg=elevation_deg,
        antenna_signal_dbm=signal_dbm,
        antenna_temperature_k=antenna_k,
        antenna_noise_dbm_per_hz=_density_dbm_per_hz(antenna_k),
        radio_signal_dbm=signal_dbm + net_gain_db,
        cable_temperature_k=cable_k,
        cable_noise_dbm_per_hz=_density_dbm_per_hz(cable_k),
        radio_temperature_k=radio_k,
        cn0_dbhz=cn0_dbhz,
        installation_loss_db=signal_dbm - _density_dbm_per_hz(antenna_k) - cn0_dbhz,
    )


def _ratio(decibels: float) -> float:
    return 10 ** (decibels / 10)


def _density_dbm_per_hz(temperature_k: float) -> float:
    return BOLTZMANN_DBM_PER_HZ_K + 10 * math.log10(temperature_k)
