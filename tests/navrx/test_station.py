import json
import socket
from datetime import UTC, datetime
from functools import partial

import pytest
import typer

from dsp import UnusableInput
from gnss.events import Fix
from navrx.cli.receiver import job_function, parse_job
from navrx.feeds.base import Feed, Step
from navrx.job import Job
from navrx.runner import run_job
from navrx.station import REPEATED_OPTIONS, SYSTEMS, open_station, read_station
from navrx.views import Views
from uat.encode import encode_adsb
from uat.events import AdsbFields

UAT = '[receiver.uat]\nsource = "a.txt"\n'


@pytest.fixture
def station(tmp_path):
    """Writes a station file beside two logs: one aircraft at each even second, another at each odd one."""
    for name, address, first in (("a.txt", "aaaaaa", 0), ("b.txt", "bbbbbb", 0.5)):
        state = AdsbFields(address=address, lat_deg=37.1, lon_deg=-122.0, nic=8, air_ground="airborne")
        times = [0, *(first + t for t in range(1, 4))]
        lines = [f"-{encode_adsb(0, state).hex()};t={1.6e9 + t:.3f};\n" for t in times]
        (tmp_path / name).write_text("".join(lines))

    def write(text, encoding="utf-8"):
        path = tmp_path / "station.toml"
        path.write_bytes(text.encode(encoding))
        return path

    return write


def test_two_recordings_make_one_stream_and_one_table_with_paths_from_the_files_folder(navrx, station):
    path = station(
        UAT + 'json_dir = "out"\nposition = [37, -122]\n[receiver.two]\nsystem = "UAT"\nsource = "b.txt"'
    )
    events = navrx("station", path, "--json").events("uat.adsb")
    assert [event["t"] for event in events] == [0, 0, 1, 1.5, 2, 2.5, 3, 3.5]
    assert {(event["receiver"], event["address"]) for event in events} == {
        ("uat", "aaaaaa"),
        ("two", "bbbbbb"),
    }
    table = json.loads((path.parent / "out" / "aircraft.json").read_text())
    assert sorted(aircraft["hex"] for aircraft in table["aircraft"]) == ["aaaaaa", "bbbbbb"]


def test_plain_lines_name_their_receiver(navrx, station):
    outcome = navrx("station", station(UAT + '[receiver."roof top"]\nsystem = "uat"\nsource = "b.txt"'))
    assert {line[:9] for line in outcome.stdout.splitlines()} == {"uat      ", "roof top "}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_reads_the_same(station, encoding):
    plain = read_station(station(UAT + "bias-tee = true\n"))
    assert (
        read_station(station('[Receiver.uat]\r\n\r\nSource = "a.txt"\r\nBias_Tee = true\r\n', encoding))
        == plain
    )


def test_values_become_the_receivers_own_options(station):
    seen = []
    text = UAT + "seconds = 2.5\nforce = true\nconjugate = false\nraw-port = [0, 0]\nnear = [37, -122.5]\n"
    (entry,) = read_station(station(text.replace("a.txt", "-a.txt")))

    def parse(system, arguments):
        seen.append(parse_job(system, arguments).keywords)
        return partial(Job, system, Positions(), bool, "")

    open_station([entry], parse)
    values = seen[-1]
    assert [values[key] for key in ("source", "seconds", "force", "conjugate")] == [
        "-a.txt",
        2.5,
        True,
        False,
    ]
    assert (values["position"].lon_deg, len(values["raw_ports"])) == (-122.5, 2)


def test_every_option_that_may_be_repeated_takes_a_list():
    repeated = set()
    for system in SYSTEMS:
        app = typer.Typer(add_completion=False)
        app.command()(job_function(system))
        options = typer.main.get_command(app).params
        repeated |= {name.lstrip("-") for option in options if option.multiple for name in option.opts}
    assert repeated == set(REPEATED_OPTIONS)


class Positions(Feed):
    name = "positions"

    def steps(self):
        for t in range(4):
            fix = Fix(
                t, datetime.fromtimestamp(1.6e9 + t, UTC), 37.0, -122.0, 0, 0, None, 3, 20, (), (), "valid"
            )
            yield Step(t, [fix])

    def finish(self):
        return ()


def test_the_gps_fix_is_the_ownship_of_gdl_90(station, monkeypatch, tmp_path):
    def parse(system, arguments):
        return (
            partial(Job, system, Positions(), bool, "") if system == "gnss" else parse_job(system, arguments)
        )

    monkeypatch.chdir(tmp_path)
    with socket.socket(type=socket.SOCK_DGRAM) as app:
        app.bind(("127.0.0.1", 0))
        app.settimeout(10)
        entries = read_station(station(f'{UAT}gdl90 = {app.getsockname()[1]}\n[receiver.gnss]\nsource = "x"'))
        assert run_job(open_station(entries, parse), Views(json=True)) == 0
        frames = (frame for _ in range(1000) for frame in app.recv(65536).split(b"\x7e"))
        ownship = next(frame for frame in frames if frame[:1] == b"\x0a")
    assert int.from_bytes(ownship[5:8]) * 180 / 2**23 == pytest.approx(37.0, abs=1e-4)


def test_a_radio_that_cannot_be_opened_leaves_the_others_running(navrx, station):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        radio = f'[receiver.roof]\nsystem = "uat"\nsource = "rtl_tcp://127.0.0.1:{closed.getsockname()[1]}"\n'
        outcome = navrx("station", station(radio + UAT), "--json")
        assert "no receiver could start" in navrx("station", station(radio)).refusal()
    events = [json.loads(line) for line in outcome.stdout.splitlines()]
    assert sorted(event["type"] for event in events) == ["source.failed", *["uat.adsb"] * 4]
    assert outcome.status == 1
    assert outcome.stderr.splitlines()[0].startswith("navrx: roof failed: ")
    assert outcome.stderr.splitlines()[-1] == "navrx: 1 of 2 receivers failed: roof"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "is empty"),
        ("[receiver", "is not TOML"),
        ('[receiver.uat]\nsource = "C:\\Users\\a.txt"', "single quotes"),
        ("a = " + "[" * 5000, "nested"),
        ("version = 2\n" + UAT, "version 1, not 2"),
        ("web = 8080\n" + UAT, "goes on the command line"),
        (UAT + "json = true", "goes on the command line"),
        ('[uat]\nsource = "a.txt"', "[receiver.NAME]"),
        ('[[receiver]]\nsource = "a.txt"', "[receiver.NAME]"),
        ('[receiver.vor]\nsource = "a.txt"', "receiver vor needs a system"),
        ("[receiver.uat]\nsource = 0", "needs a source"),
        ('[receiver."\\u001b[2J"]\nsystem = "uat"', "will not do"),
        (UAT + "gian = 3", "receiver uat: No such option"),
        (UAT + "bais-tee = false", "receiver uat: No such option"),
        (UAT + "help = true", "no option 'help'"),
        (UAT + 'bias-tee = "no"', "does not take a value"),
        (UAT + "gain = true", "--gain"),
        (UAT + "gain = {db = 3}", "must be text"),
        (UAT + "gain = [1, 2]", "gain"),
        (UAT + "bias-tee = true\nbias_tee = false", "given twice"),
        (UAT + '[receiver.two]\nsystem = "uat"\nsource = "none.txt"', "receiver two: cannot read none.txt"),
        ('[receiver.uat]\nsource = "rtlsdr"\n[receiver.gnss]\nsource = "rtlsdr:0"', "cannot both read"),
        (
            UAT + 'json-dir = "x"\n[receiver.b]\nsystem = "uat"\nsource = "b.txt"\njson-dir = "./x"',
            "both write",
        ),
    ],
    ids=lambda value: value[-24:],
)
def test_an_unusable_file_gets_one_line(navrx, station, text, reason):
    assert reason in navrx("station", station(text)).refusal()


def test_a_refused_station_leaves_files_and_ports_as_they_were(station, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "out").mkdir()
    (kept := tmp_path / "out" / "aircraft.json").write_text("yesterday")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    text = f'{UAT}json-dir = "out"\nraw-port = {port}\n[receiver.gnss]\nsource = "none.cs8"'
    with pytest.raises(UnusableInput, match="none"):
        open_station(read_station(station(text)), parse_job)
    assert kept.read_text() == "yesterday"
    socket.create_server(("127.0.0.1", port)).close()
