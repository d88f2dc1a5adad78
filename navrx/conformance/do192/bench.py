"""The test bench: the standard's signals, through the real receiver."""

import math
from collections.abc import Iterable, Sequence

import ils
from ils import Deviation
from ils.simulate import Transmitter, simulate
from navrx.conformance.result import Rows, Settings

ROWS = Rows("DO-192")
STANDARD_DDM = 0.091  # 2.4.1 j
STANDARD_UA = 78.0  # 2.4.1 n
FULL_SCALE_DDM, FULL_SCALE_UA = 0.175, 150.0
CENTERING_LIMIT = 13.0  # percent of standard deflection
PERCENT = "% of standard deflection"
RATE_HZ = 48e3
SETTLED_S = 0.8


def levels_dbm(settings: Settings, highest_dbm: float = -33.0) -> list[float]:
    """The standard's range: its ends and the standard level, or every 4 dB."""
    return [*range(-76, int(highest_dbm), 4), highest_dbm] if settings.full else [-76, -56, highest_dbm]


def receive(
    transmitters: Sequence[Transmitter],
    seconds: float = 1.5,
    rate_hz: float = RATE_HZ,
    channel_hz: float = 0.0,
) -> list[Deviation]:
    """The readings once the needle has settled. `channel_hz` is where the channel lies in the samples."""
    receiver = ils.IlsReceiver(rate_hz, ils.IlsSettings(offset_hz=channel_hz))
    events = [
        event for block in simulate(transmitters, rate_hz, seconds) for event in receiver.process(block)
    ]
    return [e for e in (*events, *receiver.finish()) if isinstance(e, Deviation) and e.t >= SETTLED_S]


def currents_ua(readings: Iterable[Deviation]) -> list[float]:
    """NaN under the flag."""
    return [math.nan if r.flag or r.deflection_ua is None else r.deflection_ua for r in readings]


def errors_ddm(readings: Iterable[Deviation], ddm: float) -> list[float]:
    return [math.nan if r.flag or r.ddm is None else r.ddm - ddm for r in readings]


def errors_percent(readings: Iterable[Deviation], ddm: float = 0.0) -> list[float]:
    """The needle's distance from where `ddm` should put it, in percent of standard deflection."""
    return [100 * (current / STANDARD_UA - ddm / STANDARD_DDM) for current in currents_ua(readings)]


def largest(values: Iterable[float]) -> float:
    """NaN if there is none, or if any is."""
    values = list(values)
    return math.nan if not values or any(map(math.isnan, values)) else max(values)


def least(values: Iterable[float]) -> float:
    return -largest(-value for value in values)


def worst(runs: Iterable[Sequence[float]]) -> float:
    """The greatest size of any value in any run."""
    return largest(largest(map(abs, run)) for run in runs)


def flag_state(readings: Sequence[Deviation]) -> str:
    flags = {reading.flag for reading in readings}
    return "flag up" if flags == {True} else "flag down" if flags == {False} else "flag unsteady"
