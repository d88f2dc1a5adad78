"""Which equipage classes a sender can belong to, from the order of its payload types (DO-282B 2.2.6.1)."""

import math
from collections.abc import Sequence
from functools import cache

Schedule = tuple[int, int, int, int]  # the payload types of selections A to D

SCHEDULES: dict[str, tuple[Schedule, ...]] = {  # Table 2-63; a second one is for senders of target state
    "A0": ((1, 0, 2, 0),),
    "A1L": ((1, 0, 2, 0),),
    "A1S": ((1, 0, 2, 0),),
    "A1H": ((1, 0, 2, 0), (3, 6, 0, 6)),
    "A2": ((1, 4, 4, 4),),
    "A3": ((1, 4, 5, 4),),
    "B0": ((1, 0, 2, 0),),
    "B1S": ((1, 0, 2, 0),),
    "B1": ((1, 0, 2, 0), (3, 6, 0, 6)),
    "B2": ((1, 0, 0, 0),),
    "B3": ((1, 0, 0, 0),),
}
CYCLE_S = 16
WANDER_S = 0.9  # a message starts anywhere in 0.8 s of its second; the rest is for a log's timestamps
_EVERY_PHASE = (1 << CYCLE_S) - 1


def payload_type(schedule: Schedule, second: int) -> int:
    """Table 2-96: the selections run ABCD DABC CDAB BCDA."""
    return schedule[(second - second // 4) % 4]


def allowed_classes(heard: Sequence[tuple[float, int]]) -> tuple[str, ...]:
    """`heard` holds the time and payload type of messages in order. Any number may have been missed."""
    verdicts = {schedule: _fits(schedule, heard) for schedule in set().union(*SCHEDULES.values())}
    return tuple(name for name, schedules in SCHEDULES.items() if any(verdicts[s] for s in schedules))


def _fits(schedule: Schedule, heard: Sequence[tuple[float, int]]) -> bool:
    """Follows, as a bit mask, the seconds of the cycle in which the latest message can have been sent."""
    phases, previous_t = _EVERY_PHASE, -math.inf
    for t, kind in heard:
        gap_s, previous_t = t - previous_t, t
        if 1 - WANDER_S <= gap_s <= CYCLE_S:
            moved = 0
            for seconds in range(max(1, math.ceil(gap_s - WANDER_S)), math.floor(gap_s + WANDER_S) + 1):
                moved |= phases << seconds % CYCLE_S
            phases = (moved | moved >> CYCLE_S) & _phases(schedule, kind)
        else:  # a long silence, or a log without times
            phases = _phases(schedule, kind)
        if not phases:
            return False
    return True


@cache
def _phases(schedule: Schedule, kind: int) -> int:
    return sum(1 << second for second in range(CYCLE_S) if payload_type(schedule, second) == kind)
