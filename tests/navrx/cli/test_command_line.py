import subprocess
import sys
from datetime import UTC, datetime

import pytest
import typer

from navrx.cli import COMMANDS, values


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(navrx, command):
    outcome = navrx(command, "--help")
    assert outcome.status == 0, outcome.stderr
    assert outcome.stdout.startswith(f"Usage: navrx {command}")


def test_the_top_help_loads_nothing_heavy():
    program = "import sys; from navrx.cli import run; run(['--help']); print(*sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert set(COMMANDS) <= set(words)
    assert not {"numpy", "numba", "scipy", "matplotlib"} & set(words)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["vor"], "no command 'vor'"),
        (["uat"], "SOURCE"),
        (["uat", "-", "--rate", "fast"], "'fast' is not a frequency"),
        (["uat", "-", "--no-such"], "--no-such"),
        (["simulate", "vor", "x"], "no command 'vor'"),
        (["conform", "DO-999"], "no standard"),
    ],
)
def test_a_bad_command_line_gets_one_line(navrx, arguments, words):
    assert words in navrx(*arguments).refusal()


@pytest.mark.parametrize(
    "receiver", [["gnss"], ["dme", "--channel", "99X"], ["ils", "--channel", "331.1"], ["uat"]]
)
def test_unusable_input_gets_one_line_from_every_receiver(navrx, tmp_path, receiver):
    (tmp_path / "empty.cu8").touch()
    (tmp_path / "x.cu8").write_bytes(bytes(range(256)) * 40)
    assert "missing.cu8" in navrx(*receiver, tmp_path / "missing.cu8", "--rate", "2.4M").refusal()
    assert "empty" in navrx(*receiver, tmp_path / "empty.cu8", "--rate", "2.4M").refusal()
    assert str(tmp_path) in navrx(*receiver, tmp_path, "--rate", "2.4M").refusal()
    assert "--rate" in navrx(*receiver, tmp_path / "x.cu8").refusal()
    assert "too low" in navrx(*receiver, tmp_path / "x.cu8", "--rate", "200").refusal()
    assert "outside" in navrx(*receiver, tmp_path / "x.cu8", "--rate", "2.4M", "--center", "500M").refusal()


@pytest.mark.parametrize("text", ["2.4M", "2400k", "2.4e6", "2400000", "2.4 MHz", "2.4MS/s", "0.0024G"])
def test_a_rate_may_be_written_in_any_usual_way(text):
    assert values.hertz(text) == 2_400_000


def test_places_times_and_addresses():
    assert values.place("-33.9, 289.5,12") == values.Place(-33.9, -70.5, 12)
    assert values.utc("2012-01-26T13:45:43+01:00") == datetime(2012, 1, 26, 12, 45, 43, tzinfo=UTC)
    assert values.utc("2012-01-26 12:45:43") == values.utc("2012-01-26t12:45:43z")
    assert values.address("8080") == values.Address("127.0.0.1", 8080)
    assert values.address("[::1]:80") == values.Address("::1", 80)


@pytest.mark.parametrize(
    ("parser", "text"),
    [
        ("hertz", "nan"),
        ("hertz", "1e999"),
        ("place", "91,0"),
        ("place", "nan,0"),
        ("utc", "noon"),
        ("address", "70000"),
    ],
)
def test_impossible_values_are_refused(parser, text):
    with pytest.raises(typer.BadParameter):
        getattr(values, parser)(text)


def test_simulate_replaces_nothing_unasked(navrx, tmp_path):
    (tmp_path / "x.sigmf-data").write_text("mine")
    assert "--force" in navrx("simulate", "ils", tmp_path / "x").refusal()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
