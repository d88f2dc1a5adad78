import gzip
import json
import socket
import threading
import time
from types import SimpleNamespace
from urllib.parse import urlsplit

import numpy as np
import pytest

from dsp import Block
from gnss.events import Satellites
from ils.events import Deviation
from navrx.feeds.base import Step
from navrx.job import Job
from navrx.web import airspace, page, receiver
from navrx.web.server import STATIC
from uat.encode import encode_adsb
from uat.events import Adsb, AdsbFields

NEEDLE = Deviation(0.0, "glide_slope", False, ddm=0.0)


@pytest.fixture(autouse=True)
def _documents_always_new(monkeypatch):
    for name in ("STATE_PERIOD_S", "TRAFFIC_PERIOD_S"):
        monkeypatch.setattr(page, name, 0.0)


def target(t, address="abcdef", lat_deg=37.0):
    return Adsb(t, b"", address=address, payload_type=0, lat_deg=lat_deg, lon_deg=-122.0)


@pytest.fixture
def log(tmp_path):
    """One aircraft, heard twice, 100 s apart."""
    payload = encode_adsb(0, AdsbFields(address="abcdef", lat_deg=37.0, lon_deg=-122.0, nic=8)).hex()
    path = tmp_path / "log.txt"
    path.write_text(f"-{payload};t=1600000000.000;\n-{payload};t=1600000100.000;\n")
    return path


@pytest.mark.parametrize("path", ["/", "/live/state.json", "/js/app.js"])
def test_a_foreign_host_or_origin_is_refused(stage, path):
    site = stage({"uat": "uat"})
    port = urlsplit(site.url).port
    for host in (
        "example.invalid",
        f"example.invalid:{port}",
        "localhost.example.invalid",
        "192.168.1.9",
        "",
        "[",
    ):
        assert site.get(path, Host=host).status == 403, host
    for origin in (
        "http://example.invalid",
        "null",
        f"http://127.0.0.1:{port + 1}",
        f"https://127.0.0.1:{port}",
    ):
        assert site.get(path, Origin=origin).status == 403, origin
    for host in (f"127.0.0.1:{port}", f"LOCALHOST:{port}", "[::1]:9"):  # the last as through a tunnel
        assert site.get(path, Host=host, Origin=f"http://{host}").status == 200, host


def test_only_the_pages_own_files_are_served_and_only_to_be_read(stage):
    site = stage({"uat": "uat"})
    for path in ("/../server.py", "/%2e%2e/server.py", "/js/../../page.py", "/js", "/live/x.png", "/live/x"):
        assert site.get(path).status == 404, path
    assert site.get("/live/state.json", "POST").status == 405
    assert site.get("/").headers["Content-Security-Policy"].startswith("default-src 'self'")
    states = json.loads(gzip.decompress(site.get("/vendor/states-10m.json").body))["objects"]["states"]
    assert len(states["geometries"]) == 56


def test_the_pages_scripts_never_parse_markup():
    scripts = "".join(path.read_text() for path in (STATIC / "js").rglob("*.js"))
    assert "textContent" in scripts
    assert not [word for word in ("innerHTML", "outerHTML", "insertAdjacentHTML", "eval(") if word in scripts]


def test_a_reading_goes_stale_by_the_signals_clock_by_silence_and_at_the_end(stage, monkeypatch):
    site = stage({"gs": "ils"})
    monkeypatch.setattr(receiver, "SILENT_S", 1e3)

    def seen():
        (state,) = site.live("state")["receivers"]
        return state["status"], state["readings"]["ils.deviation"]["stale"]

    site.write("gs", 1.0, NEEDLE)
    assert seen() == ("running", False)
    site.write("gs", 1.6)
    assert seen() == ("running", True)
    monkeypatch.setattr(receiver, "SILENT_S", 0.2)
    site.write("gs", 1.7, NEEDLE)
    time.sleep(0.25)
    site.write("gs", 1.7)  # a clock that stands still is no sign of life
    assert seen() == ("silent", True)
    site.write("gs", 1.8, NEEDLE, last=True)
    assert seen() == ("ended", True)


def test_observations_every_30_s_are_current_until_an_epoch_is_missed(stage, monkeypatch):
    monkeypatch.setattr(receiver, "SILENT_S", 1e3)
    site = stage({"gps": "gnss"})
    for t in (0.0, 30.0):
        site.write("gps", t, Satellites(t, ()))
    for t, stale in [(59.0, False), (80.0, True)]:
        site.write("gps", t)
        assert site.live("state")["receivers"][0]["readings"]["gnss.satellites"]["stale"] is stale


def test_each_of_a_receivers_two_sources_has_its_own_level_clipping_and_gaps():
    source = SimpleNamespace(name="file", rate_hz=4e3, center_hz=None, offset_hz=0.0, live=False)
    feed = SimpleNamespace(name="file", source=source, second_source=source)
    state = receiver.ReceiverState("dme", Job("dme", feed, bool, ""))
    on_its_own_scale, on_the_rails = Block(np.full(1000, 10j)), Block(np.full(1000, 1j), start=7)
    state.update(Step(0.25, [], on_its_own_scale, second_blocks=[on_the_rails]))
    sources = [state.describe()[name] for name in ("source", "second_source")]
    seen = [(x["levels"]["level_dbfs"], x["levels"]["clipped_fraction"], x["gaps"]) for x in sources]
    assert seen == [(20, 0, 0), (0, 1, 1)]


def test_a_target_leaves_a_bounded_trail_then_coasts_then_goes(stage):
    site = stage({"uat": "uat"})
    for t in range(1000):
        site.write("uat", t, target(t, lat_deg=37 + t / 1e4))
    (shown,) = site.live("traffic")["targets"]
    assert len(shown["trail"]) == airspace.TRAIL_POINTS
    assert shown["trail"] == sorted(shown["trail"])
    assert not shown["stale"]
    site.write("uat", 1020)
    assert site.live("traffic")["targets"][0]["stale"]
    site.write("uat", 1100)
    assert site.live("traffic")["targets"] == []


def test_the_receiver_does_not_wait_while_a_browsers_document_is_made(monkeypatch):
    space, inside, release = airspace.Airspace(), threading.Event(), threading.Event()
    with monkeypatch.context() as patch:
        patch.setattr(airspace.WeatherStore, "images", lambda _: inside.set() or (release.wait(30) and []))
        reader = threading.Thread(target=space.weather)
        reader.start()
        inside.wait(30)
        space.write(Step(1.0, [target(1.0)]))
        assert reader.is_alive()
        release.set()
        reader.join()
    assert len(space.traffic()["targets"]) == 1


def test_a_browser_that_stops_reading_holds_up_nobody(stage):
    site = stage({"uat": "uat"})
    with socket.create_connection(("127.0.0.1", urlsplit(site.url).port)) as stalled:
        stalled.sendall(b"GET /vendor/countries-50m.json HTTP/1.1\r\nHost: localhost\r\n\r\n" * 100)
        stalled.recv(1)
        for n in range(650):
            site.write("uat", n / 100, target(n / 100, f"{n:06x}"))
        assert len(site.live("traffic")["targets"]) == 650
        site.close()


def test_the_last_state_stays_up_with_the_other_outputs_complete_until_ctrl_c(serve, log, tmp_path):
    command = serve("uat", log, "--json", "--json-dir", tmp_path / "out", "--speed", "200x")
    command.wait_for_end()
    assert [json.loads(line)["t"] for line in command.stdout.read_text().splitlines()] == [0, 100]
    assert json.loads((tmp_path / "out" / "aircraft.json").read_text())["messages"] == 2
    assert command.live("state")["receivers"][0]["status"] == "ended"
    assert len(command.live("traffic")["targets"]) == 1
    assert command.interrupt() == 0
    assert "Traceback" not in command.stderr


def test_a_recording_plays_at_signal_speed_and_ctrl_c_ends_it(serve, log):
    began = time.monotonic()
    command = serve("uat", log, "--json")
    reached_s = command.until(lambda: (t := command.live("state")["receivers"][0]["t"]) > 0.5 and t)
    assert reached_s < time.monotonic() - began
    assert command.interrupt() == 0
    assert "stays" not in command.stderr


def test_a_busy_port_is_refused_before_anything_is_written(navrx, log, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        outcome = navrx("uat", log, "--json-dir", tmp_path / "out", "--web", busy.getsockname()[1])
    assert "cannot listen on 127.0.0.1" in outcome.refusal()
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("option", ["--web=http", "--web=70000", "--speed=0", "--speed=nan", "--speed=fast"])
def test_unusable_view_options_are_refused(navrx, log, option):
    assert option.partition("=")[0] in navrx("uat", log, option).refusal()


def test_a_station_with_a_stalled_pipe_shows_it_and_ends_on_ctrl_c(serve, log, tmp_path):
    station = tmp_path / "station.toml"
    station.write_text('[receiver.uat]\nsource = "log.txt"\n[receiver.pipe]\nsystem = "uat"\nsource = "-"')
    command = serve("station", station, "--json", feed=[log.read_bytes()])
    command.until(lambda: [x["status"] for x in command.live("state")["receivers"]] == ["running", "silent"])
    assert command.interrupt() == 0, command.stderr
