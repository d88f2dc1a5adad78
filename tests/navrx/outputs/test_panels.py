"""The live panel: what each instrument shows, and how it behaves on a terminal."""

import os
import pty
import re
import signal
import subprocess
import sys
import termios
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest

import dme.events
from gnss.events import Fix, NavigationLost, Satellite, Satellites
from ils.events import Deviation, MarkerLamp
from navrx.feeds.base import Failed, Feed, Step
from navrx.job import Job
from navrx.outputs.panels.board import Board
from uat.events import Adsb

CAPTURES = Path(__file__).parents[3] / "captures"
FIX = Fix(
    1,
    datetime(2024, 1, 1, tzinfo=UTC),
    47.0,
    8.0,
    500,
    450,
    None,
    10,
    80,
    (1, 2),
    (),
    "valid",
    within_limit=True,
)
TRACK = dme.events.Range(1, "track", 12.34, -120, False)


class Idle(Feed):
    name = "a [red]name\x1b[2J"

    def steps(self):
        return iter(())

    def finish(self):
        return ()


def job(system):
    return Job(system, Idle(), lambda event: True, "check the antenna")


def board(system, *events):
    made = Board(job(system))
    made.update(Step(1.0, events))
    return made


def words(board, width=80, height=23):
    return "\n".join(line.plain for line in board.lines(width, height))


def looks_good(board):
    return any("green" in str(span.style) for line in board.lines(80, 23) for span in line.spans)


def needle(facility, dots, fly):
    return Deviation(1, facility, False, ddm=0.08 * dots, sdm=0.4, deflection_dots=dots, fly=fly)


def aircraft(number, t=1, **fields):
    return Adsb(t, bytes(18), payload_type=1, address=f"{number:06x}", lat_deg=47.1, lon_deg=8.0, **fields)


@pytest.mark.parametrize(("dots", "fly"), [(1.0, "right"), (-1.0, "left")])
def test_the_localizer_needle_is_on_the_side_to_fly_to(dots, fly):
    shown = words(board("ils", needle("localizer", dots, fly)))
    (scale,) = (line for line in shown.splitlines() if "█" in line)
    assert (scale.index("█") > scale.index("+")) == (fly == "right")
    assert f"FLY {fly.upper()}" in shown


@pytest.mark.parametrize(("dots", "fly"), [(1.0, "down"), (-1.0, "up")])
def test_the_glide_slope_needle_is_on_the_side_to_fly_to(dots, fly):
    shown = words(board("ils", needle("glide_slope", dots, fly)))
    assert (shown.index("█") > shown.index("\n    +")) == (fly == "down")


@pytest.mark.parametrize(
    ("system", "event", "word"),
    [
        ("ils", Deviation(1, "localizer", True, "low SDM", ddm=0.0, sdm=0.1), "FLAG"),
        ("dme", replace(TRACK, state="memory"), "MEMORY"),
        ("dme", replace(TRACK, flag=True), "FLAG"),
        ("dme", replace(TRACK, warning="FA lost"), "FA lost"),
        ("gnss", replace(FIX, status="alert", within_limit=False), "ALERT"),
        ("gnss", replace(FIX, status="provisional", within_limit=False), "PROVISIONAL"),
        ("gnss", replace(FIX, status="no_integrity", hpl_m=None, within_limit=False), "NO INTEGRITY"),
        ("gnss", replace(FIX, hpl_m=2000, within_limit=False), "HPL OVER LIMIT"),
    ],
)
def test_a_doubtful_reading_never_looks_good(system, event, word):
    shown = board(system, event)
    assert word in words(shown, width=30)
    assert not looks_good(shown)
    assert "█" not in words(shown)


@pytest.mark.parametrize(
    ("system", "event"), [("ils", needle("localizer", 0.0, "on course")), ("dme", TRACK), ("gnss", FIX)]
)
def test_a_good_reading_goes_stale_with_age_and_at_the_end(system, event):
    aging, ending = board(system, event), board(system, event)
    assert looks_good(aging)
    aging.update(Step(5.0, ()))
    ending.end()
    assert not looks_good(aging) and "STALE" in words(aging) and "█" not in words(aging)
    assert not looks_good(ending) and "last:" in words(ending)


def test_a_stalled_input_puts_out_the_marker_lamp(monkeypatch):
    shown = board("ils", MarkerLamp(1, "outer", True))
    assert "[OUTER]" in words(shown)
    monkeypatch.setattr("time.monotonic", lambda: 1e12)
    assert "[OUTER]" not in words(shown) and "NO INPUT" in words(shown)


def test_lost_navigation_takes_the_position_away():
    shown = words(board("gnss", FIX, NavigationLost(1, "3 satellites")))
    assert "NAVIGATION LOST" in shown and "47.0" not in shown


def test_an_excluded_satellite_and_an_emergency_are_never_crowded_out():
    sky = tuple(Satellite(prn, "excluded" if prn == 30 else "used", 40.0) for prn in range(1, 31))
    assert "30 EXCLUDED" in words(board("gnss", Satellites(1, sky)), height=12)
    crowd = [aircraft(n) for n in range(100)] + [aircraft(999, version=2, emergency="general")]
    shown = words(board("uat", *crowd), height=12)
    assert re.search("0003e7 +EMERGENCY", shown)
    assert int(re.search(r"and (\d+) more", shown)[1]) + len(re.findall("(?m)^000", shown)) == 101


def test_overheard_aircraft_have_a_table_beside_their_interrogators_faults():
    fault = dme.events.Limit("width_us", 5.0, 3.0, 4.0, False, "")
    heard = [dme.events.Interrogator(1, aircraft, 30, 30, -20, 30, (fault,)) for aircraft in (None, 1)]
    assert "interrogator width_us OUTSIDE" in words(board("dme", *heard))
    shown = words(board("dme", dme.events.RangeDifference(1, 1, 12.5, None, 0, 20), *heard))
    assert "path diff" in shown and "12.500" in shown


def test_a_silent_target_is_marked_stale():
    shown = board("uat", aircraft(1))
    shown.update(Step(30.0, [aircraft(2, t=30)]))
    assert re.findall(r"(?m)^(\w+) +STALE", words(shown)) == ["000001"]


def test_foreign_text_is_neither_markup_nor_control():
    shown = words(board("uat", aircraft(1, callsign="[b]\x1bc")))
    assert "[b]\\x1bc" in shown and "[red]name\\x1b[2J" in shown and "\x1b" not in shown


def test_the_hint_appears_while_nothing_is_found():
    shown = board("dme")
    shown.update(Step(20.0, ()))
    assert "check the antenna" in words(shown)


@pytest.mark.parametrize(("width", "height"), [(80, 23), (40, 23), (24, 10), (200, 60), (3, 2)])
def test_a_station_fits_any_screen(width, height):
    events = {
        "gnss": [FIX, Satellites(1, tuple(Satellite(prn, "used", 40.0) for prn in range(1, 13)))],
        "dme": [TRACK, Failed(1, "the radio was unplugged")],
        "ils": [needle("glide_slope", 2.0, "down")],
        "uat": [aircraft(n) for n in range(50)],
    }
    station = Board(replace(job("station"), parts={system: job(system) for system in events}))
    for label, each in events.items():
        station.update(Step(1.0, each, label=label, last=label == "dme"))
    lines = station.lines(width, height)
    assert len(lines) <= height and max(line.cell_len for line in lines) <= width
    if height > 20:
        shown = words(station, width, height)
        assert all(word in shown for word in ("VALID", "FAILED", "unplugged", "FLY DOWN", "50 targets"))
        assert re.search(r"000000 .* 6\.0 000", shown)  # a tenth of a degree north of the GPS fix


class Terminal:
    """The command on a pseudo-terminal."""

    def __init__(self, *arguments, **environment):
        self._near, far = pty.openpty()
        termios.tcsetwinsize(far, (24, 80))
        self.process = subprocess.Popen(
            [sys.executable, "-m", "navrx", *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=far,
            stderr=far,
            env={**os.environ, "TERM": "xterm", "COLUMNS": "80", "LINES": "24", **environment},
        )
        os.close(far)
        self._seen = b""

    def until(self, word):
        while word.encode() not in self._seen:
            self._seen += os.read(self._near, 65536)

    def end(self):
        with pytest.raises(OSError):  # the other side has closed
            self.until("\0")
        os.close(self._near)
        self.process.stdin.close()
        assert self.process.wait() == 0
        return self._seen.decode()


def screen(output):
    """What is left on a terminal that knows only rich's few movements."""
    rows, row = [""], 0
    for token in re.findall(r"\x1b\[[?\d;]*\w|\n|[^\x1b\r\n]+", output):
        if token == "\n":
            row += 1
            rows += [""] * (row == len(rows))
        elif token == "\x1b[1A":
            row -= 1
        elif token == "\x1b[2K":
            rows[row] = ""
        elif token[0] != "\x1b":
            rows[row] += token
    return "\n".join(rows)


def test_a_stalled_pipe_shows_at_once_and_a_warning_leaves_one_whole_panel():
    terminal = Terminal("uat", "-")
    message = "-00a66ef135445d525a0c0519119021204800;\n"
    terminal.process.stdin.write((message * 300 + "-00zz;\n" + message).encode())
    terminal.process.stdin.flush()
    terminal.until("NO INPUT")
    terminal.process.send_signal(signal.SIGINT)
    left = screen(terminal.end())
    assert re.match(
        r"navrx: warning: skipped 1 damaged line.*\nUAT .* ended\nlast: .*\ntarget .*\na66ef1 .*\nSummary",
        left,
    )


def test_a_slow_recording_on_an_ascii_terminal_has_no_second_progress_bar():
    arguments = "ils", CAPTURES / "glide-slope.sigmf-meta", "--channel", "331.10", "--speed", "1.5"
    output = Terminal(*arguments, PYTHONIOENCODING="ascii").end()
    assert "s left" not in output and "Ctrl-C stops" in output
    assert screen(output).count("FLY DOWN") == 1 and "#######" in screen(output)
