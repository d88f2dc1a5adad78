"""The times that other programs are told."""

import time
from collections.abc import Iterable
from dataclasses import dataclass

from dsp import Event
from uat.frame import Frame


@dataclass
class Timekeeper:
    """UTC where it is known; else seconds from the start, as dump978-fa gives for a file.

    Samples that are arriving now get the computer's time, because feeders discard messages that are a second
    ahead of it, which a dongle's crystal manages in hours.
    """

    arriving_now: bool = False
    origin_unix_s: float | None = None  # of t = 0
    counts_samples: bool = False  # so that a `t` of 0 is a time, not the lack of one

    def stamp(self, frame: Frame) -> float | None:
        if self.arriving_now:
            return time.time()
        if frame.unix_s is not None:
            return frame.unix_s
        return frame.t if self.counts_samples or frame.t else None

    def hear(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Frame) and event.unix_s is not None:
                self.origin_unix_s = event.unix_s - event.t

    def unix_s(self, t: float) -> float | None:
        if self.arriving_now:
            return time.time()
        return None if self.origin_unix_s is None else self.origin_unix_s + t
