import json

from gnss.antenna import budget, check
from navrx.conformance import do301


def rows_of(outcome):
    return [json.loads(line) for line in outcome.stdout.splitlines()]


def test_processes_give_the_rows_of_one_process_and_a_page(navrx, tmp_path):
    rows = navrx("conform", "do301", "--json", "--jobs", 2, "--pages", tmp_path).events("conform.result")
    assert rows == navrx("conform", "DO-301", "--json", "--jobs", 1).events()
    assert {row["verdict"] for row in rows} == {"pass", "not_applicable"}
    assert "| 2.2.2 | Touchstone check: output VSWR 1.51 |" in (tmp_path / "DO-301.md").read_text()


def test_a_broken_antenna_tool_turns_its_rows_red(navrx, monkeypatch):
    monkeypatch.setattr(check, "MAX_VSWR", 2.0)
    monkeypatch.setattr(budget, "CABLE_K", 0.0)
    outcome = navrx("conform", "DO-301", "--json", "--jobs", 1)
    assert outcome.status == 1
    assert {row["clause"] for row in rows_of(outcome) if row["verdict"] == "fail"} == {"2.2.2", "A.3.2"}


def test_a_check_that_breaks_is_a_failed_row_and_the_rest_go_on(navrx, monkeypatch):
    monkeypatch.setattr(do301, "CHECKS", [lambda _: 1 / 0, do301.checks.hardware])
    outcome = navrx("conform", "DO-301", "--jobs", 1)
    assert outcome.status == 1
    assert "ZeroDivisionError" in outcome.stdout
    assert outcome.stdout.endswith("DO-301: 0 pass, 1 fail, 10 not applicable\n")
