"""The present state of one receiver: its latest readings, how old they are, and the health of its source."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsp import Block, Event
from gnss.events import Fix, NavigationLost, Satellites
from ils.events import MarkerLamp
from navrx.feeds.base import Failed, Step
from navrx.job import Job
from navrx.outputs.jsonl import plain
from navrx.sources.base import Source
from navrx.spectrum import Levels, SpectrumMeter

SILENT_S = 1.0  # of the computer's time with no step, after which nothing shown can be called current
FRESH_S = {  # of signal; each allows for a missed event or two
    "ils.deviation": 0.5,
    "dme.range": 1.0,
    "dme.beacon": 2.5,
    "dme.tacan": 2.5,
    "dme.ident": 90.0,
    "gnss.fix": 2.5,
    "gnss.satellites": 2.5,
    "gnss.navigation_lost": float("inf"),
}
EPOCHS_FRESH = 1.5  # a file of observations may have an epoch only every 30 s
LONGEST_EPOCH_S = 60.0
GAP_NEWS_S = 10.0
OVER_SCALE_DB = 0.1


@dataclass(frozen=True)
class _Reading:
    event: Event
    delivered_s: float


class _Gauge:
    """The health of one source."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._meter = SpectrumMeter(source.rate_hz)
        self._levels: Levels | None = None
        self._has_rails = True
        self._gaps = self._end = self._gap_end = 0

    def add(self, blocks: Iterable[Block | None]) -> None:
        for block in blocks:
            if block is not None:
                if block.breaks_from(self._end):
                    self._gaps, self._gap_end = self._gaps + 1, block.start
                self._end = block.end
                self._take(self._meter.process(block))

    def finish(self) -> None:
        """An input may be shorter than one reading."""
        if self._levels is None:
            self._take(self._meter.finish())

    def describe(self) -> dict[str, Any]:
        source, levels = self._source, vars(self._levels) if self._levels else {}
        return {
            **{name: getattr(source, name) for name in ("name", "rate_hz", "center_hz", "offset_hz", "live")},
            "gaps": self._gaps,
            "recent_gap": self._gaps > 0 and self._end - self._gap_end < GAP_NEWS_S * source.rate_hz,
            "levels": {name: _compact(value) for name, value in levels.items()},
        }

    def _take(self, levels: Levels | None) -> None:
        if levels is not None:
            if (
                levels.peak_dbfs > OVER_SCALE_DB and not self._source.live
            ):  # a file of floats on its own scale
                self._has_rails = False
            self._levels = levels if self._has_rails else replace(levels, clipped_fraction=0.0)


def _compact(value: float | np.ndarray) -> float | list[int]:
    return np.round(value).astype(int).tolist() if isinstance(value, np.ndarray) else value


class ReceiverState:
    def __init__(self, label: str, job: Job) -> None:
        self.label = label
        self.system = job.system
        self.t = 0.0
        self._job = job
        self._source = job.feed.source
        self._gauges = [_Gauge(x) if x else None for x in (self._source, job.feed.second_source)]
        self._heard: float | None = None
        self._ended = False
        self._failure: str | None = None
        self._found = False
        self._readings: dict[str, _Reading] = {}
        self._lamps: dict[str, bool] = {}
        self._epoch_s = 0.0

    @property
    def status(self) -> str:
        if self._ended:
            return "ended" if self._failure is None else "failed"
        if self._heard is None:
            return "starting"
        return "silent" if time.monotonic() - self._heard > SILENT_S else "running"

    def advance(self, t: float, *, news: bool = False) -> None:
        """A clock that moves is a sign of life, though the input may have nothing to say."""
        if not self._ended and (news or t > self.t):
            self.t = max(self.t, t)
            self._heard = time.monotonic()

    def update(self, step: Step) -> None:
        self.advance(step.t, news=bool(step.events))
        self._found = self._found or any(map(self._job.is_result, step.events))
        for event in step.events:
            self._note(event)
        for gauge, blocks in zip(self._gauges, ([step.block], step.second_blocks), strict=True):
            if gauge is not None:
                gauge.add(blocks)
        if step.last:
            self.end()

    def end(self, failure: str | None = None) -> None:
        for gauge in filter(None, self._gauges):
            gauge.finish()
        self._ended = True
        self._failure = self._failure or failure

    def describe(self) -> dict[str, Any]:
        status = self.status
        source, second_source = (gauge.describe() if gauge else None for gauge in self._gauges)
        return {
            "label": self.label,
            "system": self.system,
            "name": self._job.feed.name,
            "status": status,
            "failure": self._failure,
            "hint": None if self._found else self._job.hint,
            "t": self.t,
            "gaps": source["gaps"] if source else 0,
            "recent_gap": bool(source and source["recent_gap"]),
            "source": source,
            "second_source": second_source,
            "lamps": dict(self._lamps),
            "readings": {
                kind: {**plain(reading.event), "stale": status != "running" or self._is_old(reading)}
                for kind, reading in self._readings.items()
            },
        }

    def _note(self, event: Event) -> None:
        if isinstance(event, Failed):
            self._failure = event.reason
        elif isinstance(event, MarkerLamp):
            self._lamps[event.marker] = event.on
        elif isinstance(event, Fix):
            self._readings.pop(NavigationLost.type, None)
        elif isinstance(event, Satellites) and self._source is None and event.type in self._readings:
            self._epoch_s = min(event.t - self._readings[event.type].event.t, LONGEST_EPOCH_S)
        if event.type in FRESH_S:
            self._readings[event.type] = _Reading(event, self.t)

    def _is_old(self, reading: _Reading) -> bool:
        if isinstance(reading.event, Fix) and NavigationLost.type in self._readings:
            return True
        return self.t - reading.delivered_s > max(FRESH_S[reading.event.type], EPOCHS_FRESH * self._epoch_s)
