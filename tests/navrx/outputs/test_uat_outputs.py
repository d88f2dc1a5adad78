import json
import socket
from contextlib import closing, suppress
from datetime import UTC, datetime

import pytest

from gnss.events import Fix, NavigationLost
from navrx.errors import RunFailure
from navrx.feeds.base import Step
from navrx.outputs.uat import gdl90
from navrx.outputs.uat.aircraft import AircraftFiles
from navrx.outputs.uat.dump978 import Dump978Port
from navrx.outputs.uat.ownship import GivenPosition, OwnshipTracker
from navrx.outputs.uat.stamps import Timekeeper
from navrx.outputs.uat.weather import WeatherFiles
from uat import Frame, MessageDecoder, Ownship
from uat.encode import encode_adsb, encode_uplink, pack_apdus, text_apdus
from uat.events import AdsbFields, PartialTime
from uat.formats.dump978 import raw_line
from uat.formats.dump978_json import json_line


def step(t, *payloads):
    return Step(t, MessageDecoder().process(Frame(t, payload) for payload in payloads))


def aircraft(payload_type=1):
    return encode_adsb(
        payload_type, AdsbFields(address="a00001", lat_deg=46, lon_deg=-90, nic=8, callsign="N1")
    )


def weather(*texts):
    return encode_uplink(45, -90, 0, *pack_apdus(text_apdus(PartialTime(12, 0), *texts)))


def fix(t, status="valid"):
    utc = datetime(2026, 1, 1, 0, 1, int(t), tzinfo=UTC)
    return Step(t, [Fix(t, utc, 45.0, -90.0, 300.0, 330.0, (0.0, 60.0, 0.0), 5.0, 20.0, (1, 2), (), status)])


@pytest.fixture
def app():
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(30)
        yield listener


def datagrams(app):
    app.setblocking(False)
    with suppress(BlockingIOError):
        while True:
            yield app.recv(2000)[1:]


@pytest.mark.parametrize(
    "end", [fix(2, "alert"), Step(2, [NavigationLost(2, "few satellites")]), Step(4.5, [])]
)
def test_ownship_follows_a_fix_only_while_it_can_be_trusted(end):
    tracker = OwnshipTracker()
    tracker.update(Step(0, [GivenPosition(0, Ownship(10, 10))]))
    tracker.update(fix(0, "alert"))
    assert tracker.position.lat_deg == 10
    tracker.update(fix(1))
    assert tracker.position.lat_deg == 45
    tracker.update(end)
    assert tracker.position is None
    tracker.update(fix(5, "provisional"))
    assert tracker.position.lat_deg == 45


def test_a_fix_gives_aircraft_json_its_ranges(tmp_path):
    with closing(AircraftFiles(tmp_path, Timekeeper())) as output:
        output.write(fix(1))
        output.write(step(2, aircraft()))
    assert json.loads((tmp_path / "aircraft.json").read_text())["aircraft"][0]["r_dst"] == pytest.approx(
        60, abs=0.1
    )


def test_gdl90_sends_heartbeats_ownship_traffic_and_uplinks(app, monkeypatch):
    monkeypatch.setattr(gdl90, "OVERDUE_S", 1e9)
    with closing(gdl90.Gdl90Sender(*app.getsockname(), Timekeeper())) as sender:
        for each in (
            step(0.3, aircraft(), weather("METAR X")),
            fix(1),
            step(1.5, aircraft(0)),
            fix(2, "alert"),
        ):
            sender.write(each)
    messages = list(datagrams(app))
    assert [message[0] for message in messages] == [0, 20, 7, 0, 10, 11, 20, 0]
    assert [messages[n][:7].hex() for n in (0, 3, 7)] == [
        "00010000000000",
        "0081013d000801",
        "0001013e000001",
    ]
    assert messages[6][19:27] == b"N1      "  # remembered from the long message


def test_a_stalled_input_keeps_its_heartbeat_and_loses_its_fix(app, monkeypatch):
    monkeypatch.setattr(gdl90, "OVERDUE_S", 0.0)
    monkeypatch.setattr(gdl90, "FIX_LIFE_S", 0.0)
    with closing(gdl90.Gdl90Sender(*app.getsockname(), Timekeeper())) as sender:
        sender.write(fix(1))
        messages = [app.recv(2000)[1:3] for _ in range(5)]
    assert messages == [b"\x00\x81", b"\x0a\x01", b"\x0b\x00", b"\x00\x01", b"\x00\x01"]


def test_gdl90_outlives_an_app_that_has_gone(app):
    address = app.getsockname()
    app.close()
    with closing(gdl90.Gdl90Sender(*address, Timekeeper())) as sender:
        for second in range(3):
            sender.write(step(second, aircraft()))
        with socket.socket(type=socket.SOCK_DGRAM) as returned:
            returned.bind(address)
            sender.write(step(2.5, aircraft()))
            assert 20 in [message[0] for message in datagrams(returned)]


def test_a_late_client_hears_the_weather_and_then_the_stream():
    old, current = weather("METAR KIND 011054Z A"), weather("METAR KIND 011154Z B")
    with closing(Dump978Port("127.0.0.1", 0, raw_line, Timekeeper())) as port:
        port.write(step(0, old, aircraft(), current))
        with (
            socket.create_connection(("127.0.0.1", port.port), timeout=30) as client,
            client.makefile() as lines,
        ):
            assert lines.readline() == f"+{current.hex()};\n"
            port.write(step(1.5, aircraft(0)))
            assert lines.readline() == f"-{aircraft(0).hex()};t=1.500;\n"


def test_the_json_port_serves_traffic_alone_and_outlasts_a_client_that_never_reads():
    with closing(Dump978Port("127.0.0.1", 0, json_line, Timekeeper(), b"hello\n")) as port:
        port.write(step(0))
        address = "127.0.0.1", port.port
        with socket.create_connection(address), socket.create_connection(address, timeout=30) as client:
            lines = client.makefile()
            assert lines.readline() == "hello\n"
            for _ in range(20):
                port.write(step(1, weather("METAR X"), aircraft()))
                assert json.loads(lines.readline())["callsign"] == "N1"


def test_expired_weather_leaves_the_folder_and_the_air_names_no_file(tmp_path):
    with closing(WeatherFiles(tmp_path / "weather")) as output:
        output.write(step(0, weather("METAR KIND 011154Z A", "../../X ../Y <SCRIPT>")))
    assert {file.name for file in tmp_path.rglob("*.*")} == {
        "index.json",
        "shapes.geojson",
        "metar.txt",
        "other.txt",
    }
    with closing(WeatherFiles(tmp_path / "weather")) as output:
        output.write(step(0, weather("METAR KIND 011154Z A")))
        output.write(step(7300))
    assert {file.name for file in tmp_path.rglob("*.*")} == {"index.json", "shapes.geojson"}


def test_a_file_that_cannot_be_written_fails_the_run(tmp_path):
    (tmp_path / "aircraft.json").mkdir()
    with (
        pytest.raises(RunFailure, match="cannot write"),
        closing(AircraftFiles(tmp_path, Timekeeper())) as output,
    ):
        output.write(step(0, aircraft()))
