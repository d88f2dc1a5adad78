"""Searches one frame for satellites, with the strong ones that are known taken out of it.

A C/A code correlates with another's at up to -21 dB, so a satellite at 53 dB-Hz shows in a deep search as
thirty others at up to 32. Cancelling it leaves neither those ghosts nor their cover over a real weak signal.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

import numpy as np

from dsp.spread.search import CodeSearch, Peak
from gnss.measurements import PRNS
from gnss.signal.channel import Channel
from gnss.signal.codes import CHIP_RATE_HZ, PERIOD_S, SBAS_PRNS, ca_lines
from gnss.signal.front_end import FrontEnd
from gnss.signal.orientation import Orientation, Slide

STRONG_HZ = 10**4.1  # the C/N0 from which a satellite is cancelled
GLARING_HZ = 10**4.8  # from which even its partial periods at a frame's ends must go
GHOST_MARGIN = 20.0  # a peak this many times weaker than another waits until that one is cancelled
SLICE_PERIODS = 10  # the code's speed is measured between slices of a frame this long


@dataclass(frozen=True)
class Depth:
    """A false alarm costs a channel for a second; a miss costs the wait for the next search."""

    coherent_periods: int
    blocks: int
    false_alarms_per_cell: float


QUICK = Depth(2, 4, 1e-10)  # finds 39 dB-Hz
DEEP = Depth(10, 8, 2e-8)  # finds 29 dB-Hz, at ten times the cost
WIDE_FALSE_ALARMS_PER_CELL = 1e-11  # of 10^8 cells


class Survey:
    """`found` gathers a channel for each satellite found, which has already tracked this frame."""

    def __init__(self, front_end: FrontEnd, orientation: Orientation, channels: Iterable[Channel]) -> None:
        self.front_end = front_end
        self.orientation = orientation
        self.found: list[Channel] = []
        self._nominal = PERIOD_S * front_end.rate_hz
        self._known = list(channels)
        self._residue = front_end.planes.copy()
        self._cancelled: set[int] = set()
        self._searches: dict[Depth, CodeSearch] = {}

    @property
    def channels(self) -> list[Channel]:
        return self._known + self.found

    def search(self, depth: Depth, prns: Iterable[int], low_hz: float, high_hz: float) -> None:
        """Look for those of `prns` that have no channel."""
        self.search_each(depth, dict.fromkeys(prns, (low_hz, high_hz)))

    def search_each(self, depth: Depth, windows: Mapping[int, tuple[float, float]]) -> None:
        """The same, with a range of frequencies for each PRN."""
        taken = {channel.prn for channel in self.channels}
        wanted = [prn for prn in windows if prn not in taken]
        while wanted:
            search = self._prepared(depth, sum(windows[wanted[0]]) / 2)
            peaks: dict[int, Peak] = {}
            for window, alike in groupby(wanted, windows.__getitem__):
                prns = list(alike)
                peaks.update(zip(prns, search.best([ca_lines(prn) for prn in prns], *window), strict=True))
            hits = {prn: peak for prn, peak in peaks.items() if peak.exceeds(depth.false_alarms_per_cell)}
            strongest_hz = max((peak.cn0_hz for peak in hits.values()), default=0.0)
            wanted = [prn for prn, peak in hits.items() if peak.cn0_hz * GHOST_MARGIN < strongest_hz]
            for prn, peak in hits.items():
                if prn not in wanted:
                    self.found.append(self._open(prn, peak))

    def search_deeply(self, prns: Iterable[int], low_hz: float, high_hz: float) -> None:
        """First cancel any strong SBAS signal. Its fast data spread its ghosts over every frequency."""
        search = self._prepared(QUICK, (low_hz + high_hz) / 2)
        for prn, peak in zip(
            SBAS_PRNS, search.best([ca_lines(prn) for prn in SBAS_PRNS], low_hz, high_hz), strict=True
        ):
            if peak.exceeds(QUICK.false_alarms_per_cell) and peak.cn0_hz > STRONG_HZ:
                self._cancel(self._open(prn, peak))
        self.search(DEEP, prns, low_hz, high_hz)

    def search_widely(self, low_hz: float, high_hz: float) -> bool:
        """Start afresh from the strongest satellite anywhere, if there is one, and learn how the codes run."""
        samples = self.front_end.planes.samples(self._residue.kept)
        peaks = self._plan(QUICK, samples, 0.0, slides=False).best(
            [ca_lines(prn) for prn in PRNS], low_hz, high_hz
        )
        prn, peak = max(zip(PRNS, peaks, strict=True), key=lambda hit: hit[1].ratio)
        if not peak.exceeds(WIDE_FALSE_ALARMS_PER_CELL):
            return False
        self.orientation.update(self._measure_slide(samples, prn, peak.frequency_hz))
        self.found, self._residue = [], self.front_end.planes.copy()
        self._cancelled, self._searches = set(), {}
        self.search(QUICK, [prn], peak.frequency_hz, peak.frequency_hz)
        return bool(self.found)

    def _measure_slide(self, samples: np.ndarray, prn: int, frequency_hz: float) -> list[Slide]:
        """The median of the code's speeds between each pair of slices."""
        period = self._nominal
        starts = np.arange(0, len(samples) - 0.9 * SLICE_PERIODS * period, SLICE_PERIODS * period).astype(int)
        if len(starts) < 2:
            return []
        slices = (self._plan(QUICK, samples[start:], 0.0, slides=False) for start in starts)
        edges = starts + [
            search.best([ca_lines(prn)], frequency_hz, frequency_hz)[0].edge for search in slices
        ]
        first, second = np.triu_indices(len(starts), 1)
        moved = (edges[second] - edges[first] + period / 2) % period - period / 2
        sigma = 0.15 / CHIP_RATE_HZ / (starts[-1] / self.front_end.rate_hz)
        return [Slide(frequency_hz, -float(np.median(moved / (starts[second] - starts[first]))), sigma)]

    def _open(self, prn: int, peak: Peak) -> Channel:
        peak = replace(peak, edge=peak.edge + self._residue.kept)
        channel = Channel(prn, peak, self.front_end, self.orientation)
        channel.track(self.front_end.planes)
        return channel

    def _prepared(self, depth: Depth, centre_hz: float) -> CodeSearch:
        for channel in self.channels:
            if channel.prn not in self._cancelled and channel.tracker.cn0_hz > STRONG_HZ:
                self._cancel(channel)
        if depth not in self._searches:
            samples = self._residue.samples(self._residue.kept)
            self._searches[depth] = self._plan(depth, samples, centre_hz, slides=True)
        return self._searches[depth]

    def _cancel(self, channel: Channel) -> None:
        channel.tracker.cancel(self._residue, channel.periods)
        edges = channel.periods.edges
        if channel.tracker.cn0_hz > GLARING_HZ and len(edges) > QUICK.coherent_periods * QUICK.blocks:
            self._residue.rows[:, : max(round(edges[0]), 0)] = 0
            self._residue.rows[:, round(edges[-1] + channel.tracker.period) :] = 0
        self._cancelled.add(channel.prn)
        self._searches.clear()

    def _plan(self, depth: Depth, samples: np.ndarray, centre_hz: float, slides: bool) -> CodeSearch:
        """A search as deep as the samples allow."""
        periods = max(round(len(samples) / self._nominal), 1)
        coherent = min(depth.coherent_periods, periods)
        blocks = min(depth.blocks, periods // coherent)
        centre_hz = round(centre_hz, -4)  # near enough, and 0 Hz gives transforms of a quick length
        # Before the orientation is known, a code that stands still is midway between its two speeds.
        period = partial(_period, self._nominal, self.orientation if slides else Orientation(sign=0))
        return CodeSearch(samples, self.front_end.rate_hz, period, coherent, blocks, centre_hz)


def _period(nominal: float, orientation: Orientation, frequency_hz: float) -> float:
    return nominal * (1 - orientation.speed_up(frequency_hz))
