"""Interrogation times from a CSV file.

The first column is seconds since the recording's first sample, unless a heading names another one `t` or
`time...`. A later field of FA marks a final approach interrogation. Lines that start with # are passed over.
"""

import math
import re
from array import array

import numpy as np

from dsp import UnusableInput
from navrx.sources import open_lines

_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")
_TIME_HEADING = re.compile(r"t|t_s|time.*|seconds")


def read_times(spec: str) -> np.ndarray:
    """One row an interrogation: its time, and 1 if it is in final approach."""
    values, column, first = array("d"), 0, True
    for number, line in enumerate(open_lines(spec), 1):
        fields = [field.strip("\"'").lower() for field in _SEPARATOR.split(line.strip())]
        if not any(fields) or fields[0].startswith("#"):
            continue
        try:
            time_s = float(fields[column])
        except (ValueError, IndexError):
            time_s = math.nan
        if math.isfinite(time_s):
            values.extend((time_s, "fa" in fields))
        elif first:
            names = [name.strip("\"' ").lower() for name in re.split(r"[,;\t]", line)]
            column = next((k for k, name in enumerate(names) if _TIME_HEADING.fullmatch(name)), 0)
        else:
            raise UnusableInput(f"{spec}, line {number}: {line[:40]!r} does not give a time in seconds")
        first = False
    if not values:
        raise UnusableInput(f"{spec} holds no interrogation times; it needs one a line, in seconds")
    return np.frombuffer(values).reshape(-1, 2)
