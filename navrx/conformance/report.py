"""Conformance rows for people: a table in the terminal, and a page of the manual."""

from collections import Counter
from collections.abc import Sequence

from navrx.conformance.result import Result
from navrx.conformance.runner import STANDARDS
from navrx.outputs.table import cell, markdown_table

VERDICTS = {"pass": "pass", "fail": "FAIL", "not_applicable": "n/a"}
HEADER = f"{'standard':8} {'clause':13} {'':4}  {'measured':>16}  {'limit':20} requirement"


def table_row(row: Result) -> str:
    """Columns of fixed width, so that a row can be shown as soon as it is known."""
    note = f" ({row.note})" if row.note else ""
    return (
        f"{row.standard:8} {row.clause:13} {VERDICTS[row.verdict]:4}  {_amount(row.measured, row.unit):>16}  "
        f"{cell(row.limit):20} {cell(row.requirement + note)}"
    )


def tally(rows: Sequence[Result]) -> str:
    counts = Counter(row.verdict for row in rows)
    return f"{counts['pass']} pass, {counts['fail']} fail, {counts['not_applicable']} not applicable"


def markdown_page(standard: str, rows: Sequence[Result], command: str) -> str:
    tested = [row for row in rows if row.verdict != "not_applicable"]
    notes = list(dict.fromkeys(row.note for row in tested if row.note))
    measured = [
        (
            row.clause,
            row.requirement + (f" (note {notes.index(row.note) + 1})" if row.note else ""),
            row.limit,
            _amount(row.measured, row.unit),
            _amount(row.margin, row.unit),
            VERDICTS[row.verdict],
        )
        for row in tested
    ]
    left_out = [(row.clause, row.requirement, row.note) for row in rows if row.verdict == "not_applicable"]
    parts = [
        f"# {standard}: {STANDARDS[standard]}",
        f"{tally(rows)}. This page is written by `{command}`; see [conformance](README.md) for the method.",
        markdown_table(("clause", "requirement", "limit", "measured", "margin", "verdict"), measured),
    ]
    if notes:
        parts += ["## Notes", "\n".join(f"{number}. {note}" for number, note in enumerate(notes, 1))]
    if left_out:
        parts += ["## Not applicable", markdown_table(("clause", "requirement", "reason"), left_out)]
    return "\n\n".join(parts) + "\n"


def _amount(value: float | str | None, unit: str) -> str:
    return f"{cell(value)} {unit}".strip() if isinstance(value, float) else cell(value)
