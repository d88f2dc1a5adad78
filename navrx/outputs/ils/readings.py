"""Readings as CSV: a row for each event of one kind, with the fields that JSON gives it."""

import csv
import io
from dataclasses import fields

from dsp import Event
from ils.events import Carrier
from navrx.feeds.base import Step
from navrx.outputs.base import Output
from navrx.outputs.destination import Destination
from navrx.outputs.table import csv_cell

NESTED = ("course", "clearance")


class CsvReadings(Output):
    """An unknown value is an empty cell. `course.ddm` is the column course_ddm."""

    def __init__(self, destination: Destination, kind: type[Event]) -> None:
        self.uses_stdout = destination.is_stdout
        self._destination = destination
        self._kind = kind
        self._columns: list[tuple[str, ...]] = []
        for field in fields(kind):
            if field.name in NESTED:
                self._columns += [(field.name, inner.name) for inner in fields(Carrier)]
            elif field.metadata.get("json", True):
                self._columns.append((field.name,))

    def write(self, step: Step) -> None:
        rows = [
            [_cell(event, column) for column in self._columns]
            for event in step.events
            if isinstance(event, self._kind)
        ]
        if not self._destination.is_open:
            rows.insert(0, ["_".join(column) for column in self._columns])
        if rows:
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(rows)
            self._destination.write(text.getvalue().encode())

    def close(self) -> None:
        self._destination.close()


def _cell(value: object, column: tuple[str, ...]) -> object:
    for name in column:
        value = value and getattr(value, name)
    if isinstance(value, bool):
        return int(value)
    return f"{value:.10g}" if isinstance(value, float) else csv_cell(value)
