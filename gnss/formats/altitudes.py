"""An altimeter's log: lines of the seconds since the input began and the altitude in feet."""

import math
import re
from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress

from dsp import UnusableInput

MAX_GAP_S = 10.0  # across a longer gap a climb could be missed, so there is no reading
ALTITUDES_FT = (-2_000, 100_000)


class AltitudeLog:
    """A heading, and any other line that is not two numbers, is passed over."""

    def __init__(self, lines: Iterable[str]) -> None:
        readings = {}
        for line in lines:
            with suppress(ValueError):
                t, altitude_ft = map(float, re.split(r"[,;\s]+", line.strip())[:2])
                if math.isfinite(t) and ALTITUDES_FT[0] <= altitude_ft <= ALTITUDES_FT[1]:
                    readings[t] = altitude_ft
        if not readings:
            raise UnusableInput("it has no line of seconds and feet, such as 12.0,3500")
        self._times = sorted(readings)
        self._altitudes_ft = [readings[t] for t in self._times]

    def __call__(self, t: float) -> float | None:
        after = bisect_left(self._times, t)
        if after < len(self._times) and self._times[after] == t:
            return self._altitudes_ft[after]
        if not 0 < after < len(self._times):
            return None
        (start, end), (first_ft, last_ft) = (
            self._times[after - 1 : after + 1],
            self._altitudes_ft[after - 1 : after + 1],
        )
        return (
            first_ft + (last_ft - first_ft) * (t - start) / (end - start)
            if end - start <= MAX_GAP_S
            else None
        )
