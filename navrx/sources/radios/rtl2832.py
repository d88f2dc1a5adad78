"""The RTL2832U and its tuners, however the dongle is reached."""

from dataclasses import dataclass

from navrx.sources.radios.driver import Ranges

CRYSTAL_HZ = 28_800_000
RATES_HZ = ((225_001, 300_000), (900_001, 3_200_000))
BEST_RATES_HZ = (900_001, 2_400_000)  # above these USB drops samples; below, the filters let aliases in


@dataclass(frozen=True)
class Tuner:
    name: str
    frequencies_hz: Ranges = ()
    top_gain_db: float = 49.6
    has_dc_spike: bool = True


# By librtlsdr's number. An R828D may be a Blog V4, which reaches below 24 MHz through its own converter.
_TUNERS = {
    1: Tuner("E4000", ((52e6, 2200e6),), 42.0),
    2: Tuner("FC0012", ((22e6, 1100e6),), 19.2),
    3: Tuner("FC0013", ((22e6, 1100e6),), 19.7),
    4: Tuner("FC2580", ((146e6, 308e6), (438e6, 924e6)), 0.0),
    5: Tuner("R820T", ((24e6, 1766e6),), has_dc_spike=False),
    6: Tuner("R828D", ((0.5e6, 1766e6),), has_dc_spike=False),
}


def tuner(number: int) -> Tuner:
    return _TUNERS.get(number, Tuner("unknown"))


def true_rate_hz(asked_hz: int) -> float:
    """The rate comes from the crystal by a divider with 22 bits of fraction, the last two of them zero."""
    return (CRYSTAL_HZ << 22) / ((CRYSTAL_HZ << 22) // asked_hz & ~3)
