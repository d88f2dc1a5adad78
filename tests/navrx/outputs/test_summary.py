"""The lines that end a run."""

import re
from pathlib import Path

import pytest

from dme.events import Range
from navrx.feeds.base import Gap, Step
from navrx.job import Job
from navrx.outputs.stdout import StdoutLines
from navrx.outputs.summary import Summarised

CAPTURES = Path(__file__).parents[3] / "captures"
GLIDE_SLOPE = "ils", CAPTURES / "glide-slope.sigmf-meta", "--channel", "331.10"


@pytest.fixture
def log(tmp_path):
    (path := tmp_path / "log.txt").write_text("-00a66ef135445d525a0c0519119021204800;\n" * 3)
    return path


def test_a_piped_run_is_summed_up_on_standard_error(navrx):
    outcome = navrx(*GLIDE_SLOPE)
    readings, flagged = outcome.stdout.count("glide slope"), outcome.stdout.count("FLAG")
    assert f"{readings} readings, {flagged} flagged" in outcome.stderr
    assert float(re.search(r"mean (\S+);", outcome.stderr)[1]) == pytest.approx(0.091, abs=0.001)
    assert "Summary" not in outcome.stdout


def test_gps_fixes_are_counted(navrx, recordings):
    files = recordings / "gnss/07590920.05o", "--nav", recordings / "gnss/07590920.05n"
    assert "120 fixes (120 valid)" in navrx("gnss", *files).stderr


@pytest.mark.parametrize("option", ["--json", "--raw-stdout"])
def test_output_for_programs_has_no_summary(navrx, log, option):
    assert navrx("uat", log, option).stderr == ""


def test_a_pipe_loads_neither_rich_nor_matplotlib(navrx_process, log):
    imports = navrx_process("uat", log, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "3 traffic messages from 1 target" in imports
    assert not re.search(r"\| +(rich|matplotlib)\b", imports)


def test_the_hint_follows_the_summary_of_an_empty_run(navrx, tmp_path):
    (path := tmp_path / "zeros.cf32").write_bytes(bytes(800_000))
    *_, summary, hint = navrx("dme", path, "--rate", "2.5M", "--channel", "56X").stderr.splitlines()
    assert summary == "  nothing was received" and "check the channel" in hint


def summary(*steps):
    feed = type("Feed", (), {"name": "a\x1b[2J"})
    lines = []
    output = Summarised(StdoutLines(lambda _: None), Job("dme", feed, bool, ""), lines.append)
    for step in steps:
        output.write(step)
    output.close()
    return lines


def test_memory_is_not_counted_as_measured_range():
    events = Range(1, "track", 10.0, 0, False), Gap(1.5, 7), Range(2, "memory", 99.0, 0, False)
    assert summary(Step(2, events, last=True)) == [
        "Summary of a\\x1b[2J (2.0 s, 1 gap)",
        "  range 10.00 NM; readings: 1 track, 1 memory",
    ]


def test_a_run_that_is_refused_on_the_way_has_no_summary():
    assert summary(Step(1, ())) == []
