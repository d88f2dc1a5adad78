"""The demo's readings beside their truth: a few of each as it flies, and all of them summed up at the end."""

import math
from collections import defaultdict
from contextlib import suppress

from navrx.demo.comparison import Reading, Value
from navrx.feeds.base import Step
from navrx.outputs.base import Output
from navrx.outputs.console import printable, show_status
from navrx.outputs.table import text_table

EVERY_S = 15.0
DECIMALS = {"m": 1, "NM": 4, "DDM": 5, "s": 2}
VALUE_WIDTH = 19


class TruthTable(Output):
    uses_stdout = True

    def __init__(self, title: str) -> None:
        self._heading = [title, "", _row("time", "reading", "measured", "truth", "error", "")]
        self._readings: dict[str, list[Reading]] = defaultdict(list)

    def write(self, step: Step) -> None:
        lines = []
        for reading in (event for event in step.events if isinstance(event, Reading)):
            earlier = self._readings[reading.name]
            if not earlier or (reading.error is not None and reading.t // EVERY_S > earlier[-1].t // EVERY_S):
                lines.append(_line(reading))
            earlier.append(reading)
        if lines:
            show_status("")
            print("\n".join(self._heading + lines), flush=True)
            self._heading = []

    def close(self) -> None:
        if self._readings:
            rows = [(name, len(each), *_errors(each)) for name, each in sorted(self._readings.items())]
            with suppress(BrokenPipeError):
                print(f"\n{text_table(('reading', 'count', 'RMS error', 'worst'), rows)}")
                print("\nAll of this was simulated.", flush=True)


def _line(reading: Reading) -> str:
    error = _amount(reading.error, reading.unit) if reading.error is not None else _match([reading])
    measured, truth = (_value(value, reading.unit) for value in (reading.measured, reading.truth))
    return _row(f"{reading.t:.1f}", reading.name, measured, truth, error, reading.remark)


def _row(time: str, name: str, measured: str, truth: str, error: str, remark: str) -> str:
    return f"{time:>5}  {name:13}  {measured:>{VALUE_WIDTH}}  {truth:>{VALUE_WIDTH}}  {error:>11}  {remark}".rstrip()


def _value(value: Value, unit: str) -> str:
    if isinstance(value, tuple):
        return f"{value[0]:.5f}, {value[1]:.5f}"
    if isinstance(value, str):
        return printable(value if len(value) <= VALUE_WIDTH else f"{value[: VALUE_WIDTH - 3]}...")
    return _amount(value, unit)


def _amount(value: float, unit: str) -> str:
    return f"{value:z.{DECIMALS[unit]}f} {unit}"


def _match(readings: list[Reading]) -> str:
    wrong = sum(reading.measured != reading.truth for reading in readings)
    return f"{wrong} wrong" if wrong else "the same"


def _errors(readings: list[Reading]) -> tuple[str, str]:
    errors = [abs(reading.error) for reading in readings if reading.error is not None]
    if not errors:
        return _match(readings), ""
    unit = readings[0].unit
    return _amount(math.hypot(*errors) / math.sqrt(len(errors)), unit), _amount(max(errors), unit)
