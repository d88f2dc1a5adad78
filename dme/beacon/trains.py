"""Sorts a beacon's pairs: the regular trains of ident and of TACAN bursts, and the random rest.

A pair belongs to a train if it is one of three at equal intervals of the train's period. Such pairs are
never replies, and interrogations without jitter would find a false range in them.
"""

import math
from dataclasses import dataclass

import numpy as np

from dsp.jit import kernel
from dsp.pulses.pairs import Pairs

RANDOM, IDENT, BURST = range(3)
IDENT_PERIOD_S = 1 / 1350
# Kind, period, its tolerance, and how far two intervals may differ. Ident is 1350 +-10 a second (ICAO
# Annex 10); TACAN's bursts decode as pairs 24 and 30 us apart on X, 60 on Y, and 48 on W (MIL-STD-291C).
_TRAINS = np.array(
    [
        (IDENT, IDENT_PERIOD_S, 8e-6, 2e-6),
        *((BURST, period * 1e-6, 1e-6, 1.5e-6) for period in (24, 30, 48, 60)),
    ]
)
CONTEXT_S = 1.6e-3  # pairs needed on each side of those being sorted
OWN_SHARE = 0.6  # of the beacon's level: above a beacon 8 dB weaker, and below most TACAN troughs
LEVEL_PAIRS = 500  # enough for a level, and quick to sort
LEAST_BEACON_PER_S = 350  # half of the least that a beacon sends


@dataclass(frozen=True, eq=False)
class Sorted:
    """Pairs with the kind of each, and the usual amplitude of the strongest beacon among them (or 0)."""

    pairs: Pairs
    kinds: np.ndarray
    level: float

    @property
    def own_ident(self) -> np.ndarray:
        """Which pairs are the strongest beacon's ident."""
        return (self.kinds == IDENT) & (self.pairs.amplitude > OWN_SHARE * self.level)

    def between(self, start_s: float, end_s: float) -> "Sorted":
        rows = slice(*self.pairs.centre_s.searchsorted((start_s, end_s)))
        return Sorted(self.pairs[rows], self.kinds[rows], self.level)


def sort_pairs(pairs: Pairs, seconds: float) -> Sorted:
    kinds = np.zeros(len(pairs), np.int8)
    _mark(np.ascontiguousarray(pairs.centre_s), _TRAINS, kinds)
    return Sorted(pairs, kinds, strongest_level(pairs.amplitude, seconds))


def strongest_level(amplitudes: np.ndarray, seconds: float) -> float:
    """The median amplitude of the strongest beacon: a few stronger pairs or many weaker ones do not count."""
    if not len(amplitudes):
        return 0.0
    every = len(amplitudes) // LEVEL_PAIRS + 1
    ordered = np.sort(amplitudes[::every])
    top = ordered[-min(math.ceil(LEAST_BEACON_PER_S * seconds / every), len(ordered) // 2) or -1]
    return float(ordered[(ordered.searchsorted(top / 2) + len(ordered)) // 2])


@kernel
def _mark(times_s: np.ndarray, trains: np.ndarray, kinds: np.ndarray) -> None:
    count = len(times_s)
    for train in range(len(trains)):
        period_s, tolerance_s, unevenness_s = trains[train, 1], trains[train, 2], trains[train, 3]
        before = after = 0
        for middle in range(count):
            while times_s[middle] - times_s[before] > period_s + tolerance_s:
                before += 1
            early_s = times_s[middle] - times_s[before]
            if early_s < period_s - tolerance_s:
                continue
            after = max(after, middle)
            while after < count - 1 and times_s[after] - times_s[middle] < early_s - unevenness_s:
                after += 1
            if abs(times_s[after] - times_s[middle] - early_s) <= unevenness_s:
                kinds[before] = kinds[middle] = kinds[after] = int(trains[train, 0])
