"""A round is one interrogation with every pair that could be its reply, each as the range it would mean."""

from dataclasses import dataclass

import numpy as np

from dme.beacon.trains import IDENT, RANDOM, Sorted
from dme.channels import ROUND_TRIP_S_PER_NM
from dme.events import DelayHistogram
from dme.settings import DmeSettings

NEAREST_NM, FARTHEST_NM = -1.5, 330.0  # a beacon with a shortened delay reads below zero close by
LISTEN_S = FARTHEST_NM * ROUND_TRIP_S_PER_NM + 1.3e-3  # with the longest delay and skew
HISTOGRAM_STEP_S = 4e-6
KEYED_PAIRS = 4  # ident pairs in one round which show that the key is down

TIME, FINAL, PRECISE = range(3)  # the columns of a table of interrogations


@dataclass(frozen=True, eq=False, slots=True)
class Round:
    """`precise` says that origins were timed. `keyed` says that ident was sent in place of replies."""

    time_s: float
    precise: bool
    keyed: bool
    ranges_nm: list[float]
    amplitudes: list[float]
    spacings_s: list[float]


class RoundMaker:
    """It also keeps the histogram of all the delays."""

    def __init__(self, settings: DmeSettings) -> None:
        self._zero_s = settings.zero_range_s(False), settings.zero_range_s(True)
        self._ranges_nm: list[float] = []
        self._count = 0

    def process(self, interrogations: np.ndarray, heard: Sorted) -> list[Round]:
        if not len(interrogations):
            return []
        pairs = heard.pairs[(heard.kinds == RANDOM) & (heard.pairs.edge_s > -1)]
        zeros_s = interrogations[:, TIME] + np.where(interrogations[:, FINAL], *self._zero_s[::-1])
        ends_s = zeros_s[:, None] + (NEAREST_NM * ROUND_TRIP_S_PER_NM, FARTHEST_NM * ROUND_TRIP_S_PER_NM)
        spans = pairs.centre_s.searchsorted(ends_s).tolist()
        idents = heard.pairs.centre_s[heard.kinds == IDENT].searchsorted(ends_s).tolist()
        rounds = []
        for (time_s, _, precise), zero_s, span, ident in zip(
            interrogations.tolist(), zeros_s.tolist(), spans, idents, strict=True
        ):
            own = pairs[span[0] : span[1]]
            if precise:
                own = own[own.origin_s > -1]
            ranges_nm = (((own.origin_s if precise else own.edge_s) - zero_s) / ROUND_TRIP_S_PER_NM).tolist()
            keyed = ident[1] - ident[0] >= KEYED_PAIRS
            rounds.append(
                Round(time_s, bool(precise), keyed, ranges_nm, own.amplitude.tolist(), own.spacing_s.tolist())
            )
            self._ranges_nm += ranges_nm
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
