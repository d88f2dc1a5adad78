"""Notices a second beacon within 8 dB of the first (DO-189 2.2.10.4), by its squitter or its ident.

One beacon leaves a dead time of about 60 us after each pair, so closer pairs come from two. Between two
beacons such intervals are spread evenly, unlike an echo's, and are at most half as common as among pairs
with no dead time at all, which only a test generator sends. Two idents show by differing, or by overlapping.
"""

import math

import numpy as np

from dsp.pulses.pairs import Pairs

BIN_EDGES_S = np.arange(18e-6, 47e-6, 4e-6)
SHARE_OF_RANDOM = (0.1, 0.8)  # how common close pairs are, against none having a dead time
LIKE_DB = 7.6
KEPT = 0.6  # of the evidence, from one report to the next
EQUALISER_S = (88e-6, 112e-6)  # after its ident pair (DO-189 appendix C j)
DOUBLED_PAIRS, DOUBLED_S = 100, 0.045  # one train gives 61 pairs in this time, and two give 122
IDENT_CYCLE_S = 45.0  # every beacon identifies itself within 40 s


class ConflictWatch:
    def __init__(self) -> None:
        self._counts = np.zeros(len(BIN_EDGES_S) - 1)
        self._like = self._close = self._random = 0.0
        self._last_ident = ("", -math.inf)
        self._differed_s = -math.inf

    def hear_pairs(self, pairs: Pairs, seconds: float) -> None:
        """`pairs` are those of the last `seconds`, without bursts or what is far weaker than the beacon."""
        intervals_s = np.diff(pairs.centre_s)
        close = np.flatnonzero((intervals_s > BIN_EDGES_S[0]) & (intervals_s < BIN_EDGES_S[-1]))
        apart_db = 20 * np.log10(pairs.amplitude[close] / pairs.amplitude[close + 1])
        bins = BIN_EDGES_S.searchsorted(intervals_s[close]) - 1
        self._counts = KEPT * self._counts + np.bincount(bins, minlength=len(self._counts))
        self._like = KEPT * self._like + np.count_nonzero(abs(apart_db) < LIKE_DB)
        self._close = KEPT * self._close + len(close)
        self._random = KEPT * self._random + len(pairs) ** 2 / seconds * (BIN_EDGES_S[-1] - BIN_EDGES_S[0])

    def hear_keying(self, ident_s: np.ndarray, time_s: float) -> None:
        """`ident_s` are the times of strong ident pairs. Equalising pairs apart, one train has 1350 a second."""
        if len(ident_s) > DOUBLED_PAIRS:
            followed = ident_s.searchsorted(ident_s + EQUALISER_S[0]) != ident_s.searchsorted(
                ident_s + EQUALISER_S[1]
            )
            lasts_s = ident_s[~followed]
            if np.any(lasts_s[DOUBLED_PAIRS:] - lasts_s[:-DOUBLED_PAIRS] < DOUBLED_S):
                self._differed_s = time_s

    def hear_ident(self, text: str, time_s: float) -> None:
        last_text, last_s = self._last_ident
        if text != last_text and time_s - last_s < IDENT_CYCLE_S:
            self._differed_s = time_s
        self._last_ident = text, time_s

    def conflict(self, time_s: float) -> bool:
        spread = float(np.sort(self._counts)[len(self._counts) // 2]) * len(self._counts)
        low, high = SHARE_OF_RANDOM
        by_squitter = (
            spread > low * self._random + 3 * math.sqrt(low * self._random) + 3
            and self._close < high * self._random - 1.5 * math.sqrt(self._random)
            and self._like > 0.6 * self._close
        )
        return bool(by_squitter or time_s - self._differed_s < IDENT_CYCLE_S)
