"""Results as a table in plain text, Markdown or CSV, or as JSON Lines."""

import csv
import io
from collections.abc import Iterable, Sequence

from navrx.outputs.console import printable
from navrx.outputs.jsonl import json_line


def cell(value: object) -> str:
    """A value in a table: four figures of a fraction, and a dash for what is unknown."""
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e12 else f"{value + 0.0:.4g}"
    return "-" if value is None else printable(str(value))


def text_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [list(header), *([cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [
        header,
        ["---"] * len(header),
        *([cell(value).replace("|", "\\|") for value in row] for row in rows),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def csv_cell(value: object) -> object:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""
    if not isinstance(value, str):
        return value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([header, *(map(csv_cell, row) for row in rows)])
    return text.getvalue()


def print_json(results: Iterable[object]) -> None:
    for result in results:
        print(json_line(result), flush=True)
