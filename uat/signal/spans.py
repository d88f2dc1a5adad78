"""Where messages have been read, so that none is read twice and their data are not taken for sync words."""

import numpy as np

from dsp.jit import kernel

SAME_SAMPLES = 12  # sync words this close are one
SIDELOBE_SAMPLES = 36  # half a sync word: it resembles itself this far ahead
STRONGER = 1.5  # a sync word inside a message is that message's data, unless it has this much more power


class Spans:
    """Positions are in samples, and powers are those of the sync words."""

    def __init__(self) -> None:
        self._rows = np.empty((3, 0))

    def __len__(self) -> int:
        return self._rows.shape[1]

    def add(self, starts: np.ndarray, lengths: np.ndarray, powers: np.ndarray) -> None:
        # A span stops early, where a weaker burst could begin and still be heard.
        self._rows = np.concatenate(
            (self._rows, (starts, starts + (lengths - SIDELOBE_SAMPLES), powers)), axis=1
        )

    def forget_before(self, position: float) -> None:
        if self._rows.size:
            self._rows = self._rows.compress(self._rows[1] > position, axis=1)

    def unexplained(self, starts: np.ndarray, powers: np.ndarray) -> np.ndarray:
        """Which sync words may begin a new message."""
        out = np.empty(len(starts), bool)
        _compare(starts, powers, np.ascontiguousarray(self._rows), out)
        return out


@kernel
def _compare(starts: np.ndarray, powers: np.ndarray, spans: np.ndarray, out: np.ndarray) -> None:
    firsts, lasts, levels = spans[0], spans[1], spans[2]
    for n in range(len(starts)):
        start, power, explained = starts[n], powers[n], False
        for k in range(len(firsts)):
            inside = (firsts[k] - SIDELOBE_SAMPLES < start) & (start < lasts[k])
            explained |= inside & ((abs(start - firsts[k]) < SAME_SAMPLES) | (power < STRONGER * levels[k]))
        out[n] = not explained
