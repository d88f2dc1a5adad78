"""Stored numbers become samples here, under a watch for clipping, a dead input and NaNs."""

import numpy as np

from dsp.frontend.convert import SampleFormat, zero_invalid
from navrx.outputs.console import warn

WINDOW_S = 1.0  # of signal for each verdict: a moment's overload or silence is not worth a warning
CLIPPED_FRACTION = 0.002  # noise reaches this at 10 dB below the rails; so do overloaded DME pulses
WATCHED_PART = 4  # one block in this many is searched for clipping, which costs as much as converting it
DEAD_SPAN = 1  # a converter with no input flickers between two neighbouring numbers
GLANCE_VALUES = 64
FLOAT_RAIL_SLACK = 0.01  # programs divide a byte by 127, 127.5 or 128


def count_clipped(stored: np.ndarray, format: SampleFormat) -> int:
    """How many of the numbers lie on the converter's rails. In floats those show as one value near +-1, repeated."""
    if format.kind == "f":
        ends = stored.min(), stored.max()
        return sum(
            int(np.count_nonzero(stored == end)) for end in ends if abs(abs(end) - 1) < FLOAT_RAIL_SLACK
        )
    low, high = format.rails
    low += format.kind == "s"  # many writers stop at -127
    if stored.max() < high and stored.min() > low:
        return 0
    return int(np.count_nonzero(stored >= high) + np.count_nonzero(stored <= low))


def is_dead(stored: np.ndarray, format: SampleFormat) -> bool:
    """Whether I and Q each stand still. A glance at the start settles it for any live input."""
    span = 0 if format.kind == "f" else DEAD_SPAN
    return all(
        float(part.max()) - float(part.min()) <= span
        for values in (stored[:GLANCE_VALUES], stored)
        for part in (values[index :: format.parts] for index in range(format.parts))
    )


class Intake:
    """Converts one channel, and gives each kind of warning once."""

    def __init__(self, name: str, format: SampleFormat, rate_hz: float, conjugate: bool = False) -> None:
        self._name, self._format, self._rate_hz = name, format, rate_hz
        self._conjugate = conjugate and format.is_complex
        self._said: set[str] = set()
        self._samples = self._window = self._watched = self._clipped = 0
        self._dead = True

    def process(self, stored: np.ndarray) -> np.ndarray:
        samples = self._format.decode(stored)
        if self._format.kind == "f" and zero_invalid(samples):
            self._say(
                "invalid", "has samples that are NaN, infinite or absurdly large; they are read as zero"
            )
        if self._conjugate:
            np.conjugate(samples, out=samples)
        if "clipping" not in self._said and self._watched * WATCHED_PART <= self._window:
            self._clipped += count_clipped(stored, self._format)
            self._watched += len(samples)
        self._dead = self._dead and is_dead(stored, self._format)
        self._window += len(samples)
        if self._window >= WINDOW_S * self._rate_hz:
            self._judge()
        return samples

    def finish(self) -> None:
        """Judge an input that was shorter than one window."""
        if self._window and not self._samples:
            self._judge()

    def _judge(self) -> None:
        fraction = self._clipped / max(1, self._watched * self._format.parts)
        if self._dead:
            self._say("dead", "is dead: its samples do not change; check the antenna, its power and the gain")
        elif fraction >= CLIPPED_FRACTION:
            self._say("clipping", f"is clipping: {fraction:.1%} of values are at full scale; lower the gain")
        self._samples += self._window
        self._window, self._watched, self._clipped, self._dead = 0, 0, 0, True

    def _say(self, kind: str, text: str) -> None:
        if kind not in self._said:
            self._said.add(kind)
            warn(f"from {self._samples / self._rate_hz:.0f} s, {self._name} {text}")
