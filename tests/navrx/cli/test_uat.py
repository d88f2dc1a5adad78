import gzip
import json
import signal
import socket
import subprocess
import sys
from collections import Counter

import PIL.Image
import pytest

from uat import LogReader, MessageDecoder, WeatherStore

BASIC = "-00a66ef135445d525a0c0519119021204800;"


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log"
    path.write_text("".join(f"{BASIC}rssi=-20.5;t={1_600_000_000 + n}.250;\n" for n in range(4)))
    return path


def test_the_remodulated_recording_gives_exactly_its_payloads(navrx, recordings):
    arguments = "uat", recordings / "uat/remodulated.cu8", "--rate", "2083333"
    expected = [line.split(";")[0] for line in (recordings / "uat/remodulated.txt").read_text().splitlines()]
    assert [line.split(";")[0] for line in navrx(*arguments, "--raw-stdout").stdout.splitlines()] == expected
    messages = [event for event in navrx(*arguments, "--json").events() if "payload" in event]
    assert [event["payload"] for event in messages] == [line[1:] for line in expected]


def test_the_sample_log_as_events_and_as_lines(navrx, recordings):
    path = recordings / "uat/dump978-sample.txt.gz"
    events = navrx("uat", path, "--json", "--position", "37,-122").events()
    assert Counter(event["type"] for event in events) == {
        "uat.adsb": 439,
        "uat.uplink": 704,
        "uat.product": 561,
    }
    assert (events[0]["t"], events[0]["payload"], events[0]["rssi_dbfs"]) == (0, BASIC[1:-1], None)
    assert "ADS-B   a66ef1  37.45338 -122.09643  1000 ft  118 kt  track 147" in navrx("uat", path).stdout
    assert navrx("uat", path, "--raw-stdout").stdout == gzip.decompress(path.read_bytes()).decode()


def test_dump978_json_carries_the_logs_metadata(navrx, log):
    first = json.loads(navrx("uat", log, "--json-stdout").stdout.splitlines()[0])
    assert first["metadata"] == {"errors": 0, "rssi": -20.5, "received_at": 1_600_000_000.25}


def test_the_traffic_table_is_reported_each_second_and_at_the_end(navrx, log):
    arguments = "uat", log, "--traffic", "--position", "37,-122.09643"
    targets = navrx(*arguments, "--json").events("uat.target")
    assert [(target["t"], target["messages"]) for target in targets] == [(1, 2), (2, 3), (3, 4), (3, 4)]
    assert navrx(*arguments).stdout.endswith("27.2 NM  bearing 000  class B2/B3  heard 0 s ago\n")


def test_raw_lines_alone_cost_no_decoding(navrx, log, monkeypatch):
    monkeypatch.setattr(MessageDecoder, "process", None)
    assert navrx("uat", log, "--raw-stdout").stdout == log.read_text()


def test_start_and_seconds_cut_a_log(navrx, log):
    events = navrx("uat", log, "--json", "--start", "1", "--seconds", "1.5").events()
    assert [(event["t"], event["unix_s"] % 10) for event in events] == [(0, 1.25), (1, 2.25)]


def test_damaged_lines_are_counted_and_skipped(navrx, log):
    log.write_bytes(b"a3f;rs=2;\r\n" + log.read_bytes() * 50 + b"\xff\x00\n" + b"\0" * 200_000 + b"\n+3514c9")
    outcome = navrx("uat", log, "--json")
    assert len(outcome.events()) == 200
    assert "skipped 4 damaged lines" in outcome.stderr


def test_a_log_without_messages_is_a_result(navrx, log):
    log.write_text("# nothing was heard\n")
    outcome = navrx("uat", log)
    assert (outcome.status, outcome.stdout) == (0, "")
    assert "no whole UAT message" in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--raw-stdout", "--json-stdout"], "standard output"),
        (["--raw-stdout", "--json"], "standard output"),
        (["--gdl90", "127.0.0.1:0"], "4000"),
        (["--raw-port", "99999"], "65535"),
        (["--record", "copy"], "no samples"),
    ],
)
def test_a_refused_run_leaves_no_file(navrx, log, tmp_path, arguments, words):
    folders = "--json-dir", tmp_path / "j", "--weather-dir", tmp_path / "w"
    assert words in navrx("uat", log, *folders, *arguments).refusal()
    assert list(tmp_path.iterdir()) == [log]


def test_a_port_in_use_and_a_file_for_a_folder_are_refused(navrx, log):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen" in navrx("uat", log, "--json-port", taken.getsockname()[1]).refusal()
    assert "not a folder" in navrx("uat", log, "--json-dir", log / "sub").refusal()


def test_aircraft_json_has_range_and_the_logs_own_time(navrx, log, tmp_path):
    navrx("uat", log, "--json-dir", tmp_path, "--position", "37,-122.09643")
    document = json.loads((tmp_path / "aircraft.json").read_text())
    assert (document["now"], document["messages"]) == (1_600_000_003.25, 4)
    (aircraft,) = document["aircraft"]
    assert aircraft["r_dst"] == pytest.approx(0.45338 * 60, rel=0.003)
    assert aircraft["r_dir"] % 360 == 0
    assert json.loads((tmp_path / "receiver.json").read_text())["lat"] == 37


def test_the_weather_folder_keeps_what_is_current_and_the_users_own_files(navrx, recordings, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "metar.txt").write_text("mine too")
    arguments = "--raw-stdout", "--weather-dir", tmp_path
    assert "--force" in navrx("uat", recordings / "uat/fisbdecode-tg30.txt.gz", *arguments).refusal()
    assert navrx("uat", recordings / "uat/fisbdecode-tg30.txt.gz", *arguments, "--force").status == 0
    assert (
        "METAR KCEY 300835Z AUTO 29004KT 10SM 04/03 A3014 RMK AO1=\n" in (tmp_path / "metar.txt").read_text()
    )
    images = json.loads((tmp_path / "index.json").read_text())["images"]
    assert len(images) == 4 + 2 * 12  # icing and turbulence have twelve levels
    for image in images:
        across, _, _, down, west, north = map(float, (tmp_path / image["file"]).with_suffix(".pgw").open())
        with PIL.Image.open(tmp_path / image["file"]) as picture:
            assert west + across * (picture.width - 0.5) == pytest.approx(image["east_deg"])
            assert north + down * (picture.height - 0.5) == pytest.approx(image["south_deg"])

    assert navrx("uat", recordings / "uat/fisbdecode-tg28.txt.gz", *arguments).status == 0
    assert {file.name for file in tmp_path.iterdir()} == {
        "index.json",
        "notes.txt",
        "shapes.geojson",
        "tfr.txt",
    }
    assert len(json.loads((tmp_path / "shapes.geojson").read_text())["features"]) == 2


def test_a_client_that_connects_after_the_log_has_played_gets_the_weather(recordings):
    path = recordings / "uat/fisbdecode-tg30.txt.gz"
    command = [sys.executable, "-m", "navrx", "uat", path, "--raw-port", "0", "--hold"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            port = int(process.stderr.readline().split()[-1])
            assert "still serving" in process.stderr.readline()
            with (
                socket.create_connection(("127.0.0.1", port), timeout=60) as client,
                client.makefile() as lines,
            ):
                assert lines.readline().startswith("!fecfix=1;program=navrx;")
                process.send_signal(signal.SIGINT)
                frames = list(map(LogReader().read, lines))
            assert process.wait(60) == 0
        finally:
            process.kill()
    store = WeatherStore()
    store.update(MessageDecoder().process(frames))
    assert len(store.images()) == 28
    assert sum(report.kind == "METAR" for report in store.reports()) == 530


def test_a_log_on_standard_input_does_not_load_numba(navrx_process, log):
    outcome = navrx_process(
        "uat", "-", stdin=gzip.compress(log.read_bytes()), env={"PYTHONPROFILEIMPORTTIME": "1"}
    )
    assert len(outcome.stdout.splitlines()) == 4
    assert " numba" not in outcome.stderr
