"""The reference front end, through which a standard's dBm become a signal-to-noise ratio."""

import math

import numpy as np

REFERENCE_NOISE_DBM_PER_HZ = -168.0  # thermal noise behind a 6 dB noise figure


def carrier_to_noise_dbhz(level_dbm: float) -> float:
    """A level at the antenna over the reference front end's noise density."""
    return level_dbm - REFERENCE_NOISE_DBM_PER_HZ


def amplitude_over_noise(level_dbm: float, sample_rate_hz: float) -> float:
    """The amplitude of a carrier at `level_dbm`, beside complex noise of power 1 at this rate."""
    return math.sqrt(10 ** (carrier_to_noise_dbhz(level_dbm) / 10) / sample_rate_hz)


def white_noise(random: np.random.Generator, count: int, rms: float = 1.0) -> np.ndarray:
    """Complex Gaussian noise of power `rms` squared. One generator gives one stream, however it is cut."""
    pairs = random.standard_normal(2 * count, np.float32)
    pairs *= np.float32(rms / math.sqrt(2))
    return pairs.view(np.complex64)
