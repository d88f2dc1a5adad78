"""How the code's speed follows from the carrier's frequency, which tells an inverted spectrum.

    code speed-up = sign x frequency / L1 + excess

`sign` is -1 if the spectrum is inverted. `excess` is zero while one crystal drives tuner and sampler; a tuner's
rounding, or a centre frequency stated wrongly, moves every carrier and no code.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gnss.measurements import L1_HZ
from gnss.signal.codes import CHIP_RATE_HZ

DECISIVE = 25.0  # a chi-square this much better settles the sign
LIKELY = 9.0  # and this much is enough to change it when no more evidence will come
EXCESS_COST = 9.0  # the chi-square that an excess must explain to be believed
UNSETTLED_SIGMA = 4 / CHIP_RATE_HZ  # what the wrong sign does to a satellite 3 kHz from the rest
SETTLED_SIGMA = 0.3 / CHIP_RATE_HZ
FEWEST_PAIRS, PREDICTION_HZ = 4, 500.0


@dataclass(frozen=True)
class Slide:
    """One satellite's carrier frequency, and how much faster than nominal its code was seen to run."""

    frequency_hz: float
    speed_up: float
    sigma: float


class Orientation:
    def __init__(self, sign: int = 1) -> None:
        self.sign = sign
        self.excess = 0.0
        self.settled = False

    @property
    def coupling(self) -> float:
        return self.sign / L1_HZ

    @property
    def sigma(self) -> float:
        """How far a new satellite's speed-up may be from `speed_up`."""
        return SETTLED_SIGMA if self.settled else UNSETTLED_SIGMA

    def speed_up(self, frequency_hz: float) -> float:
        return self.coupling * frequency_hz + self.excess

    def update(self, slides: Sequence[Slide], last_chance: bool = False) -> None:
        if not slides:
            return
        (kept_cost, kept_excess), (other_cost, other_excess) = (
            _fit(slides, sign) for sign in (self.sign, -self.sign)
        )
        self.excess = kept_excess
        if not self.settled:
            self.settled = abs(kept_cost - other_cost) > DECISIVE
            if kept_cost - other_cost > (LIKELY if last_chance else DECISIVE):
                self.sign, self.excess = -self.sign, other_excess

    def compare(self, pairs: Sequence[tuple[float, float]]) -> None:
        """Samples too few to show a code's speed still have carriers, each paired with its predicted Doppler."""
        if not self.settled and len(pairs) >= FEWEST_PAIRS:
            seen_hz, predicted_hz = np.array(pairs).T
            kept_hz, other_hz = (np.std(sign * seen_hz - predicted_hz) for sign in (self.sign, -self.sign))
            if kept_hz > 2 * other_hz + PREDICTION_HZ:
                self.sign, self.settled = -self.sign, True


def _fit(slides: Sequence[Slide], sign: int) -> tuple[float, float]:
    """The cost of a sign, and the excess that goes with it."""
    misses = np.array([slide.speed_up - sign * slide.frequency_hz / L1_HZ for slide in slides])
    weights = np.array([slide.sigma**-2 for slide in slides])
    excess = float(misses @ weights / weights.sum())
    return min(
        (float(misses**2 @ weights), 0.0), (float((misses - excess) ** 2 @ weights) + EXCESS_COST, excess)
    )
