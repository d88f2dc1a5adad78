"""The GPS receiver: samples -> signal processor -> measurements and subframes -> navigator -> fixes."""

import math
from dataclasses import replace

from dsp import Block, Event
from dsp.block import Framer
from gnss.events import Fix
from gnss.navigator import Navigator
from gnss.settings import GpsSettings
from gnss.signal.front_end import check_input
from gnss.signal.processor import SignalProcessor

FRAME_S = 0.1  # a fix leaves within this of its instant; DO-316 2.1.2.6.2 allows 0.2 s
SHORTEST_SEARCH_S = 0.001


class GpsReceiver:
    """GPS L1 C/A. The samples are complex or real, with the carrier at `offset_hz` in them.

    It gives a fix each second. A recording shorter than that gives one from `finish`, if `settings` has
    ephemerides, a time and a place.
    """

    def __init__(
        self, sample_rate_hz: float, offset_hz: float = 0.0, settings: GpsSettings | None = None
    ) -> None:
        check_input(sample_rate_hz, offset_hz)
        settings = settings or GpsSettings()
        self._rate_hz = sample_rate_hz
        self._framer = Framer(math.ceil(FRAME_S * sample_rate_hz - 1e-6))
        self._navigator = Navigator(settings)
        self._signal = SignalProcessor(sample_rate_hz, offset_hz, self._navigator.predict, settings.clock_ppm)
        self._next_epoch = 1
        self._first_s = self._last_s = 0.0  # the span of the samples since the last gap

    def process(self, block: Block) -> list[Event]:
        return [event for frame in self._framer.process(block) for event in self._step(frame, last=False)]

    def finish(self) -> list[Event]:
        events = [event for frame in self._framer.finish() for event in self._step(frame, last=True)]
        now = self._last_s
        events += self._signal.finish(now) + self._read_subframes(now)
        if self._next_epoch == 1 and now:  # the middle is where the code phases are best known
            snapshot = self._navigate((self._first_s + now) / 2)
            if snapshot:
                events = [replace(event, t=min(event.t, snapshot[0].t)) for event in events] + snapshot
        return events

    def _step(self, frame: Block, last: bool) -> list[Event]:
        start_s, self._last_s = frame.start / self._rate_hz, frame.end / self._rate_hz
        if frame.gap:
            self._first_s, self._next_epoch = start_s, max(self._next_epoch, math.ceil(start_s))
        now = min(self._last_s, float(self._next_epoch))
        searchable = len(frame) == self._framer.size or (last and self._last_s - start_s >= SHORTEST_SEARCH_S)
        events = self._signal.process(now, frame, searchable)
        if now == self._next_epoch:
            events += self._read_subframes(now) + self._navigate(now)
            self._next_epoch += 1
        return events

    def _navigate(self, t: float) -> list[Event]:
        events = self._navigator.process(self._signal.epoch(t))
        return events + [news for fix in events if isinstance(fix, Fix) for news in self._signal.learn(fix)]

    def _read_subframes(self, now: float) -> list[Event]:
        events = (
            event for subframe in self._signal.subframes() for event in self._navigator.process(subframe)
        )
        return [replace(event, t=now) for event in events]
