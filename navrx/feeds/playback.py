"""Plays a recording at a chosen multiple of the speed at which it was made."""

import math
import time
from collections.abc import Iterator

from navrx.feeds.base import Feed, Step
from navrx.job import Job

TICK_S = 0.1  # a longer wait is filled with empty steps, so that clocks move and Ctrl-C is heard
MAX_ARREARS_S = 1.0  # time lost beyond this, as to compiling, is not made up by rushing
CRYSTAL_ALLOWANCE = 1.0005  # a pipe from a radio whose clock runs fast must never back up


def watching_speed(job: Job) -> float:
    """Signal speed, except for text on a pipe: that may be live, and must not be held back behind old lines."""
    piped_text = not job.parts and job.feed.source is None and job.feed.fraction_done is None
    return math.inf if piped_text else 1.0


def paced(feed: Feed, speed: float) -> Iterator[Step]:
    """The feed's steps, none before its time."""
    piped = feed.fraction_done is None
    rate = speed * (CRYSTAL_ALLOWANCE if piped else 1.0)
    began, reached_s = time.monotonic(), 0.0
    for step in feed.steps():
        while (wait_s := began + step.t / rate - time.monotonic()) > TICK_S:
            time.sleep(TICK_S)
            reached_s = max(reached_s, min(step.t, (time.monotonic() - began) * rate))
            yield Step(reached_s, ())
        if wait_s > 0:
            time.sleep(wait_s)
        elif wait_s < -MAX_ARREARS_S and not piped:
            began -= wait_s + MAX_ARREARS_S
        reached_s = step.t
        yield step
