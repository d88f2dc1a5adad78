"""Decoded pulse pairs, as a table that is cheap to cut and to join."""

from dataclasses import dataclass
from typing import Any

import numpy as np

CENTRE, SPACING, AMPLITUDE, CODE, CROWDING, CLIPPED, EDGE, ORIGIN = range(8)
COLUMNS = 8


class Pairs:
    """One row a pair, in order of time. Index it like an array; each property is a column."""

    __slots__ = ("table",)

    def __init__(self, table: np.ndarray | None = None) -> None:
        self.table = np.empty((0, COLUMNS)) if table is None else table

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, rows: Any) -> "Pairs":
        return Pairs(self.table[rows])

    @staticmethod
    def join(parts: "list[Pairs]") -> "Pairs":
        return Pairs(np.concatenate([part.table for part in parts]) if parts else None)

    @property
    def centre_s(self) -> np.ndarray:
        """The middle of the first pulse, by the matched filter."""
        return self.table[:, CENTRE]

    @property
    def spacing_s(self) -> np.ndarray:
        return self.table[:, SPACING]

    @property
    def amplitude(self) -> np.ndarray:
        """The peak amplitude that pulses of the nominal shape would have."""
        return self.table[:, AMPLITUDE]

    @property
    def code(self) -> np.ndarray:
        """Which of the decoder's spacings the pair has."""
        return self.table[:, CODE]

    @property
    def crowding(self) -> np.ndarray:
        """Power in the whole band during the pair, less noise, over that in the channel: about 1 if alone."""
        return self.table[:, CROWDING]

    @property
    def clipped(self) -> np.ndarray:
        """1 where the first pulse is held at the rail for long enough to move its half-amplitude point."""
        return self.table[:, CLIPPED]

    @property
    def edge_s(self) -> np.ndarray:
        """The half-amplitude point of the first leading edge; NaN where it was not timed."""
        return self.table[:, EDGE]

    @property
    def origin_s(self) -> np.ndarray:
        """The virtual origin of the first leading edge; NaN where it was not timed."""
        return self.table[:, ORIGIN]


@dataclass(frozen=True, eq=False)
class Batch:
    """Every pair that starts from `start_s` up to `end_s`, and the noise power in 1 Hz meanwhile.

    Row k of `waveforms` holds the raw samples around pair k. There may be fewer rows than pairs.
    """

    start_s: float
    end_s: float
    pairs: Pairs
    waveforms: np.ndarray
    noise_density: float
