import csv
import io
import json
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import ClassVar

import numpy as np
import pytest

from dsp import Event
from navrx.outputs.atomic import replacing
from navrx.outputs.console import printable
from navrx.outputs.jsonl import json_line
from navrx.outputs.table import csv_table


@dataclass(frozen=True)
class Sample(Event):
    type: ClassVar[str] = "test.sample"
    value: object
    picture: object = field(default=1, metadata={"json": False})


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (float("nan"), None),
        ((np.float32("inf"), np.int64(3), np.True_), [None, 3, True]),
        (b"\x0a\xff", "0aff"),
        (datetime(2012, 1, 26, 12, 45, 43, tzinfo=UTC), "2012-01-26T12:45:43Z"),
        ({1: Event(2.0)}, {"1": {"t": 2.0}}),
        ("two\nlines\x1b", "two\nlines\x1b"),
    ],
)
def test_an_event_is_one_line_of_strict_json(value, expected):
    line = json_line(Sample(1.5, value))
    assert line.isprintable()
    assert json.loads(line, parse_constant=pytest.fail) == {
        "type": "test.sample",
        "t": 1.5,
        "value": expected,
    }


def test_control_characters_are_shown_not_sent():
    assert printable("a\x1b[2J\r\n\u202eé") == r"a\x1b[2J\r\n\u202eé"


def test_a_formula_stays_text_in_a_csv_and_a_negative_number_stays_a_number():
    rows = list(csv.reader(io.StringIO(csv_table(("a", "b"), [("=1+1", -2.5)]))))
    assert rows == [["a", "b"], ["'=1+1", "-2.5"]]


def test_a_file_that_fails_half_written_leaves_the_old_one(tmp_path):
    (tmp_path / "x").write_text("old")
    with pytest.raises(OSError, match="full"), replacing(tmp_path / "x") as file:
        file.write(b"new")
        raise OSError("disk full")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
