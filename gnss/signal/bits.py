"""Finds which of twenty code periods begins a data bit, and then gives the bits."""

import numpy as np

from gnss.signal.codes import PERIODS_PER_BIT

MARGIN = 16.0  # the log likelihood by which the best edge must lead: wrong about once in 10^7
FEWEST_CHANGES = 3  # one change of sign may be a slip of the carrier
MOST_HELD = 12_000  # periods kept for reading once the edge is known: two subframes


class BitSync:
    """Takes every period of a channel from its first, each as half the log likelihood ratio of its sign.

    `edge` is the number of a period that begins a bit. `moved` says that the edges have since left that place.
    """

    def __init__(self) -> None:
        self.edge: int | None = None
        self.moved = False
        self._scores = np.zeros(PERIODS_PER_BIT)
        self._held = np.zeros(0)
        self._first = 0  # the number of the first period held
        self._scored = 0  # bits that would begin before this period have been scored

    def process(self, soft: np.ndarray) -> np.ndarray:
        """The new bits, True for a negative sum. The first ever given begins at `edge`."""
        self._held = np.concatenate((self._held, soft))
        scores = self._score()
        if self.edge is None:
            self._scores += scores
            self._choose()
        else:
            self.moved = scores.max() - scores[self.edge % PERIODS_PER_BIT] > MARGIN
        if self.edge is None:
            self._forget(len(self._held) - MOST_HELD)
            return np.zeros(0, bool)
        bits = self._bits(0)
        self._forget(len(bits) * PERIODS_PER_BIT)
        self._scored = self._first
        return bits

    def _score(self) -> np.ndarray:
        """For each edge, the likelihood of whole bits less that of free signs, which a steady sign leaves at 0."""
        soft = self._held[self._scored - self._first :]
        count = max(len(soft) - PERIODS_PER_BIT + 1, 0) // PERIODS_PER_BIT * PERIODS_PER_BIT
        signed, unsigned = (np.cumsum(np.concatenate(([0], x))) for x in (soft, np.abs(soft)))
        sums = signed[PERIODS_PER_BIT:][:count] - signed[:count]
        scores = np.logaddexp(sums, -sums) - (unsigned[PERIODS_PER_BIT:][:count] - unsigned[:count])
        scores = np.roll(scores.reshape(-1, PERIODS_PER_BIT).sum(axis=0), self._scored)
        self._scored += count
        return scores

    def _choose(self) -> None:
        second, best = np.argsort(self._scores)[-2:]
        skipped = int(best - self._first) % PERIODS_PER_BIT
        changes = np.count_nonzero(np.diff(self._bits(skipped)))
        if self._scores[best] - self._scores[second] > MARGIN and changes >= FEWEST_CHANGES:
            self._forget(skipped)
            self.edge = self._first

    def _bits(self, skipped: int) -> np.ndarray:
        soft = self._held[skipped:]
        return soft[: len(soft) - len(soft) % PERIODS_PER_BIT].reshape(-1, PERIODS_PER_BIT).sum(axis=1) < 0

    def _forget(self, count: int) -> None:
        if count > 0:
            self._held, self._first = self._held[count:], self._first + count
