"""The Morse ident: the key is down while the strongest beacon sends its train of 1350 pairs a second."""

import numpy as np

from dme.beacon.trains import Sorted
from dsp import Block
from dsp.coding import morse

KEY_RATE_HZ = 100
LEAST_PAIRS = 4  # of the 13 that one decision should hold; squitter alone marks about 0.1
FADE_SLOTS = 5  # with no pair at all: between dots a beacon sends squitter, so this is a fade


class IdentListener:
    def __init__(self) -> None:
        self._decoder = morse.MorseDecoder(KEY_RATE_HZ)

    def process(self, heard: Sorted, start_s: float, end_s: float, whole: bool) -> list[morse.Ident]:
        """`whole` says that no samples were lost. Where the beacon is not heard, nor is its key."""
        first, count = round(start_s * KEY_RATE_HZ), int((end_s - start_s) * KEY_RATE_HZ + 1e-6)
        slots = ((heard.pairs.centre_s - start_s) * KEY_RATE_HZ).astype(np.int64)
        keys = (np.bincount(slots[heard.own_ident], minlength=count)[:count] >= LEAST_PAIRS).astype(
            np.float32
        )
        silent = np.bincount(slots, minlength=count)[:count] == 0
        if not whole:
            keys[:] = np.nan
        elif np.count_nonzero(silent) >= FADE_SLOTS:
            keys[np.convolve(silent, np.ones(FADE_SLOTS), "same") == FADE_SLOTS] = np.nan
        return self._decoder.process(Block(keys, first))

    def finish(self) -> list[morse.Ident]:
        return self._decoder.finish()
