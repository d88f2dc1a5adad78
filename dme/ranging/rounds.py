"""A round is one interrogation with every pair that could be its reply, each as the range it would mean."""

import math
from dataclasses import dataclass

import numpy as np

from dme.beacon.trains import RANDOM, Sorted
from dme.channels import ROUND_TRIP_S_PER_NM
from dme.events import DelayHistogram
from dme.settings import DmeSettings
from dsp.pulses.pairs import AMPLITUDE, CLIPPED, EDGE, ORIGIN, SPACING

NEAREST_NM, FARTHEST_NM = -1.5, 330.0  # a beacon with a shortened delay reads below zero close by
LISTEN_S = FARTHEST_NM * ROUND_TRIP_S_PER_NM + 1.3e-3  # with the longest delay and skew
HISTOGRAM_STEP_S = 4e-6
KEYED_PAIRS = 4  # ident pairs in one round which show that the key is down

TIME, FINAL = range(2)  # the first columns of a table of interrogations

# Range in NM, amplitude, spacing, and 1 if the pair or its interrogation was clipped.
Reply = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False, slots=True)
class Round:
    """`precise` says that origins were timed. `keyed` says that ident was sent in place of replies."""

    time_s: float
    precise: bool
    keyed: bool
    replies: list[Reply]


class RoundMaker:
    """It also keeps the histogram of all the delays."""

    def __init__(self, settings: DmeSettings) -> None:
        self._zero_s = settings.zero_range_s(False), settings.zero_range_s(True)
        self._ranges_nm: list[float] = []
        self._count = 0

    def process(self, interrogations: np.ndarray, heard: Sorted) -> list[Round]:
        if not len(interrogations):
            return []
        zeros_s = interrogations[:, TIME] + np.where(interrogations[:, FINAL], *self._zero_s[::-1])
        ends_s = zeros_s[:, None] + (NEAREST_NM * ROUND_TRIP_S_PER_NM, FARTHEST_NM * ROUND_TRIP_S_PER_NM)
        pairs = heard.pairs[heard.kinds == RANDOM]
        spans = pairs.centre_s.searchsorted(ends_s).tolist()
        idents = heard.pairs.centre_s[heard.own_ident].searchsorted(ends_s).tolist()
        rounds = []
        for (time_s, final, precise, clipped), zero_s, (first, end), ident in zip(
            interrogations.tolist(), zeros_s.tolist(), spans, idents, strict=True
        ):
            timed = ORIGIN if precise else EDGE
            replies = [
                (
                    (row[timed] - zero_s) / ROUND_TRIP_S_PER_NM,
                    row[AMPLITUDE],
                    row[SPACING],
                    clipped or row[CLIPPED],
                )
                for row in pairs.table[first:end].tolist()
                if not math.isnan(row[timed])
            ]
            keyed = not final and ident[1] - ident[0] >= KEYED_PAIRS  # final approach is answered regardless
            rounds.append(Round(time_s, bool(precise), keyed, replies))
            self._ranges_nm += [reply[0] for reply in replies]
        self._count += len(rounds)
        return rounds

    def histogram(self, time_s: float, tracked_nm: list[float]) -> DelayHistogram:
        """Of the rounds since the last one."""
        start_s = self._zero_s[0] + NEAREST_NM * ROUND_TRIP_S_PER_NM
        bins_per_nm = ROUND_TRIP_S_PER_NM / HISTOGRAM_STEP_S
        size = round((FARTHEST_NM - NEAREST_NM) * bins_per_nm)
        bins = ((np.array(self._ranges_nm) - NEAREST_NM) * bins_per_nm).astype(np.int64)
        counts = tuple(np.bincount(bins.clip(0, size - 1), minlength=size).tolist())
        tracked_us = tuple((self._zero_s[0] + nm * ROUND_TRIP_S_PER_NM) * 1e6 for nm in tracked_nm)
        event = DelayHistogram(time_s, start_s * 1e6, HISTOGRAM_STEP_S * 1e6, self._count, tracked_us, counts)
        self._ranges_nm, self._count = [], 0
        return event
