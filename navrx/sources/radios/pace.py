"""Finds losses that no driver reports, by setting the samples received against the computer's clock.

lag = arrival time - seconds of signal so far. A stall makes the lag jump. If buffers along the way covered the
stall, the samples then come in a rush and the lag returns to its old level; if it settles higher, some are gone.
They went missing somewhere in the rush, so everything is held back until the lag has shown which it is.
"""

import math
from typing import Generic, TypeVar

JUMP_S = 0.25  # less is the scheduler or the network, and well within every driver's buffers
RECOVERED_S = 0.05
GAIN_S = 0.02  # a fall in the lag by this much shows that the rush is still on
SETTLED_S = 0.5
LONGEST_HOLD_S = 4.0  # of signal, which bounds the memory
DRIFT = 0.05  # the lag may creep by this share of the time, as a creep cannot be pinned to any one place

Item = TypeVar("Item")


class PaceWatch(Generic[Item]):
    def __init__(self) -> None:
        self._signal_s = 0.0
        self._usual_lag_s = math.inf
        self._held: list[Item] = []
        self._held_s = 0.0
        self._best_lag_s = self._best_at_s = math.inf
        self._rush = 0  # how many of the held items came before the lag stopped falling

    def process(self, item: Item, duration_s: float, now_s: float) -> tuple[bool, list[Item]]:
        """Whether samples were lost, and the items that may now go on, all from after any loss."""
        self._signal_s += duration_s
        lag_s = now_s - self._signal_s
        if lag_s - self._usual_lag_s < (RECOVERED_S if self._held else JUMP_S):
            self._usual_lag_s = min(lag_s, self._usual_lag_s + DRIFT * duration_s)
            return False, [*self._release(0), item]
        self._held.append(item)
        self._held_s += duration_s
        if lag_s < self._best_lag_s - GAIN_S:
            self._best_lag_s, self._best_at_s, self._rush = lag_s, now_s, len(self._held)
        if now_s - self._best_at_s < SETTLED_S and self._held_s < LONGEST_HOLD_S:
            return False, []
        self._usual_lag_s = lag_s
        return True, self._release(self._rush)

    def _release(self, first: int) -> list[Item]:
        items, self._held = self._held[first:], []
        self._held_s, self._best_lag_s = 0.0, math.inf
        return items
