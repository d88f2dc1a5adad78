"""The C/A codes: Gold codes, G1 plus a delayed G2 (IS-GPS-200 3.3.2.3)."""

from functools import cache

import numpy as np

from dsp.spread.search import matched_lines

CHIPS = 1023
PERIOD_S = 1e-3
CHIP_RATE_HZ = CHIPS / PERIOD_S
PERIODS_PER_BIT = 20

G1_TAPS = (3, 10)
G2_TAPS = (2, 3, 6, 8, 9, 10)
# The delay of G2 in chips: IS-GPS-200 table 3-Ia from PRN 1, and table 6-I from PRN 120 for SBAS.
_GPS_DELAYS = (
    *(5, 6, 7, 8, 17, 18, 139, 140, 141, 251, 252, 254, 255, 256, 257, 258),
    *(469, 470, 471, 472, 473, 474, 509, 512, 513, 514, 515, 516, 859, 860, 861, 862),
)
_SBAS_DELAYS = (145, 175, 52, 21, 237, 235, 886, 657, 634, 762, 355, 1012, 176, 603, 130, 359, 595, 68, 386)
SBAS_PRNS = range(120, 120 + len(_SBAS_DELAYS))
G2_DELAYS = dict(enumerate(_GPS_DELAYS, 1)) | dict(zip(SBAS_PRNS, _SBAS_DELAYS, strict=True))


@cache
def ca_code(prn: int) -> np.ndarray:
    """The 1023 chips of a satellite: +1 for a logical zero, -1 for a one."""
    return 1.0 - 2 * (_sequence(G1_TAPS) ^ np.roll(_sequence(G2_TAPS), G2_DELAYS[prn]))


@cache
def ca_lines(prn: int) -> np.ndarray:
    """A satellite's code in the form that a search takes."""
    return matched_lines(ca_code(prn))


@cache
def _sequence(taps: tuple[int, ...]) -> np.ndarray:
    """The output of a register of ten stages that starts as all ones."""
    bits = [1] * 10
    while len(bits) < CHIPS:
        bits.append(sum(bits[-tap] for tap in taps) % 2)
    return np.array(bits)
