"""Other signals near 978 MHz, for a `Channel`. Offsets are from 978 MHz, and a pulse's level is its peak."""

import numpy as np

from uat.simulate.channel import Interferer

DME_PULSE_WIDTH_S = 3.5e-6  # of a Gaussian, at half its amplitude


def carrier(offset_hz: float, level_dbm: float) -> Interferer:
    return lambda t: 10 ** (level_dbm / 20) * np.exp(2j * np.pi * offset_hz * t)


def dme_pairs(offset_hz: float, level_dbm: float, spacing_s: float, pairs_per_s: float) -> Interferer:
    """Evenly spaced pulse pairs."""
    unmodulated = carrier(offset_hz, level_dbm)

    def amplitude(t: np.ndarray) -> np.ndarray:
        from_middle_s = (t * pairs_per_s % 1 - 0.5) / pairs_per_s
        widths = (abs(from_middle_s) - spacing_s / 2) / DME_PULSE_WIDTH_S
        near = abs(widths) < 4
        out = np.zeros(len(t), complex)
        out[near] = np.exp2(-4 * widths[near] ** 2) * unmodulated(t[near])
        return out

    return amplitude


def square_pulses(starts_s: np.ndarray, width_s: float, level_dbm: float) -> Interferer:
    """Pulses on the channel itself, at times given in order."""
    edges_s = np.stack((starts_s, starts_s + width_s), axis=1).ravel()
    return lambda t: 10 ** (level_dbm / 20) * (np.searchsorted(edges_s, t) % 2)
