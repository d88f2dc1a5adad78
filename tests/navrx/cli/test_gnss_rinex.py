"""`navrx gnss` on real observations, its outputs, and `navrx raim`."""

import gzip
import json
import socket
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest

import dsp
from gnss import GpsReceiver, GpsSettings
from gnss.events import Acquired, ClockError
from gnss.geodesy import ecef_from_geodetic
from gnss.simulate import GpsSimulator, Radio, Scenario
from gnss.solution.ranging import Site
from navrx.cli.receiver import parse_job
from navrx.conformance.do316.rig import Rig
from navrx.feeds.base import Step
from navrx.outputs.gnss.memory import Memory, state_path

STATION_M = (-3976219.5082, 3382372.5671, 3652512.9849)
ESBC_M = (3582104.766, 532590.178, 5232755.139)
ESBC = "ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz", "ESBC00DNK_R_20201770000_01D_MN.rnx.gz"


@pytest.fixture
def station(recordings):
    return recordings / "gnss" / "07590920.05o", "--nav", recordings / "gnss" / "07590920.05n"


@pytest.fixture
def yuma(recordings):
    return recordings / "gnss" / "yuma_week862.txt", "--near", "52,10", "--time", "2016-03-02T12:00Z"


def errors_m(places, truth_m):
    site = Site(np.array(truth_m))
    east, north, _ = site.axes @ (ecef_from_geodetic(*np.transpose(places)) - site.position_m).T
    return np.hypot(east, north)


def fix_errors_m(fixes, truth_m):
    return errors_m([(fix["lat_deg"], fix["lon_deg"], fix["height_m"]) for fix in fixes], truth_m)


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def test_station_0759_is_as_good_as_rtklib(navrx, station):
    fixes = navrx("gnss", *station, "--json").events("gnss.fix")
    assert [fix["t"] for fix in fixes] == pytest.approx(range(0, 3600, 30), abs=0.01)
    assert {(fix["status"], *fix["excluded"]) for fix in fixes} == {("valid",)}
    assert rms(fix_errors_m(fixes, STATION_M)) < 1.25 * 0.52
    assert np.abs([fix["vel_enu_mps"] for fix in fixes[1:]]).max() < 0.1


def test_a_real_day_passes_the_24_hour_test(recordings):
    from navrx.conformance.do316.real_day import real_day
    from navrx.conformance.result import Settings

    rows = list(real_day(Settings(False, *(str(recordings / "gnss" / name) for name in ESBC), ESBC_M)))
    assert [row.verdict for row in rows] == ["pass"] * 5
    assert rows[0].note.startswith("2880 epochs")
    assert rows[-1].measured < 4


@pytest.mark.parametrize("fault_m", [lambda t: 120.0, lambda t: -750.0, lambda t: 0.2 * t, lambda t: 5 * t])
def test_a_fault_on_one_real_pseudorange_is_excluded(navrx, station, tmp_path, fault_m):
    lines = station[0].read_text().splitlines()
    starts = [n for n, line in enumerate(lines) if line.startswith(" 05  4  2") and "G" in line][:60]
    for count, start in enumerate(starts[20:], 1):
        row = start + 1 + lines[start][32:].index("G20") // 3
        lines[row] = (
            f"{lines[row][:16]}{float(lines[row][16:30]) + fault_m(30 * count):14.3f}{lines[row][30:]}"
        )
    (tmp_path / "faulty.obs").write_text("\n".join(lines))
    fixes = navrx("gnss", tmp_path / "faulty.obs", *station[1:], "--seconds", 1790, "--json").events(
        "gnss.fix"
    )
    assert {fix["status"] for fix in fixes} == {"valid"}
    assert {prn for fix in fixes for prn in fix["excluded"]} == {20}
    assert all(fix["excluded"] == [20] for fix in fixes[45:])
    assert (fix_errors_m(fixes, STATION_M) < [fix["hpl_m"] for fix in fixes]).all()


def test_rtklib_solves_the_rinex_and_gpsd_reads_the_nmea(navrx, recordings, tmp_path):
    observations, navigation = (recordings / "gnss" / name for name in ESBC)
    files = {name: tmp_path / f"out.{name}" for name in ("rinex", "nmea", "gpx", "arinc")}
    flags = [word for name, path in files.items() for word in (f"--{name}", path)]
    fixes = navrx("gnss", observations, "--nav", navigation, "--seconds", 600, "--json", *flags).events(
        "gnss.fix"
    )

    (tmp_path / "day.nav").write_bytes(gzip.decompress(navigation.read_bytes()))
    (tmp_path / "conf").write_text("pos1-posmode=single\npos1-ionoopt=brdc\npos1-tropopt=saas\n")
    command = ["rnx2rtkp", "-k", tmp_path / "conf", files["rinex"], tmp_path / "day.nav"]
    solved = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    places = [[float(word) for word in line.split()[2:5]] for line in solved if not line.startswith("%")]
    assert len(places) == len(fixes) == 20
    assert errors_m(places, ESBC_M).max() < 4

    decoded = subprocess.run(["gpsdecode"], input=files["nmea"].read_bytes(), capture_output=True, check=True)
    reports = [json.loads(line) for line in decoded.stdout.splitlines()]
    last = [report for report in reports if report["class"] == "TPV"][-1]
    assert last["mode"] == 3
    assert (last["lat"], last["lon"]) == pytest.approx((fixes[-1]["lat_deg"], fixes[-1]["lon_deg"]), abs=2e-7)
    assert last["altHAE"] == pytest.approx(fixes[-1]["height_m"], abs=0.02)
    assert {"GST", "SKY"} <= {report["class"] for report in reports}

    points = ElementTree.parse(files["gpx"]).findall(".//{*}trkpt")
    assert [float(point.get("lat")) for point in points] == pytest.approx([fix["lat_deg"] for fix in fixes])
    assert len(files["arinc"].read_text().splitlines()) == 16 * 20


def test_nmea_is_served_over_tcp(station):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    job = parse_job("gnss", [*map(str, station), "--nmea-port", str(port)])()
    (output,) = job.outputs
    with socket.create_connection(("127.0.0.1", port), timeout=0.1) as client:
        heard = b""
        for step in job.feed.steps():
            output.write(step)
            try:
                heard = client.recv(4096)
                break
            except TimeoutError:
                continue
    output.close()
    job.feed.close()
    assert heard.startswith(b"$GPRMC,")


def test_text_reads_the_same_however_it_was_saved(navrx, navrx_process, station, tmp_path):
    plain = navrx("gnss", *station, "--seconds", 90, "--json").stdout
    observations, navigation = (
        b"\xef\xbb\xbf\r\n" + path.read_bytes().lower().replace(b"\n", b"\r\n") for path in station[::2]
    )
    (tmp_path / "nav").write_bytes(gzip.compress(navigation))
    piped = navrx_process(
        "gnss", "-", "--nav", tmp_path / "nav", "--seconds", 90, "--json", stdin=observations
    )
    assert (piped.stderr, piped.stdout) == ("", plain)


def test_a_cut_hatanaka_file_is_read_up_to_the_cut(navrx, recordings, tmp_path):
    with gzip.open(recordings / "gnss" / ESBC[0]) as whole:
        (tmp_path / "cut.crx").write_bytes(whole.read(40_000))
    outcome = navrx("gnss", tmp_path / "cut.crx", "--nav", recordings / "gnss" / ESBC[1], "--json")
    assert fix_errors_m(outcome.events("gnss.fix"), ESBC_M).max() < 4
    assert "cut short" in outcome.stderr


def test_navigation_data_of_another_day_give_a_hint_and_no_fix(navrx, station, recordings):
    outcome = navrx("gnss", station[0], "--nav", recordings / "gnss" / "brdc0010.22n", "--json")
    assert outcome.events("gnss.fix") == []
    assert "--nav covers" in outcome.stderr
    assert outcome.stderr.count("no ephemeris for 2005-04-02") == 1


def test_unusable_input_is_refused_and_leaves_files_alone(navrx, station, tmp_path):
    observations, _, navigation = station
    kept = tmp_path / "kept"
    kept.write_text("mine")
    for arguments, words in (
        ([observations, "--force", "--gpx", kept], "--nav"),
        ([navigation, "--nav", navigation], "not observations"),
        ([observations, "--nav", observations], "07590920.05o"),
        ([observations, "--nav", kept], "neither"),
        ([observations, "--nav", tmp_path / "absent"], "absent"),
        ([observations, "--nav", tmp_path / "brdc0920.05n.Z"], "gunzip"),
        ([*station, "--nmea", kept], "--force"),
        ([*station, "--force", "--nmea", kept, "--gpx", kept], "in use"),
        ([*station, "--baro", kept], "seconds and feet"),
        ([*station, "--baro-station", 100], "needs --baro"),
        ([*station, "--time", "1970-01-01"], "1980"),
        ([*station, "--force", "--gpx", kept, "--nmea", "-", "--json"], "standard output"),
    ):
        assert words in navrx("gnss", *arguments).refusal()
    assert kept.read_text() == "mine"


def test_a_live_run_leaves_orbits_a_place_and_a_clock_error_for_the_next(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    memory = Memory("rtlsdr")
    memory.write(Step(50, Rig(50).run(aided=False)))
    memory.close()
    aided = Memory("rtlsdr").aid(GpsSettings())
    assert len(aided.navigation.almanac) >= 9
    assert not aided.navigation.ephemerides  # which would count as verified
    assert (aided.near, aided.clock_ppm) == (
        pytest.approx((47.45, 8.56, 0), abs=0.06),
        pytest.approx(0, abs=0.01),
    )
    assert Memory("hackrf").aid(GpsSettings()).clock_ppm is None
    for content in ("", "[]", '{"version": 2}', '{"version": 1, "orbits": [{"prn": "x"}]}'):
        state_path().write_text(content)
        assert Memory("rtlsdr").aid(GpsSettings()) == GpsSettings()


def test_the_saved_clock_error_finds_satellites_too_weak_for_a_wide_search(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    memory = Memory("rtlsdr")
    memory.write(Step(0, [ClockError(0, 30.0, -47_263.0)]))
    memory.close()
    simulator = GpsSimulator(Scenario(cn0_dbhz=36.0), Radio(clock_ppm=30.5))
    receiver = GpsReceiver(simulator.radio.rate_hz, settings=Memory("rtlsdr").aid(GpsSettings()))
    events = dsp.receive(receiver, simulator.samples(0.4))
    assert {event.prn for event in events if isinstance(event, Acquired)} == set(simulator.in_view())


def test_raim_loses_availability_as_satellites_go_out_of_service(navrx, yuma):
    *outlooks, summary = navrx("raim", *yuma, "--step", 10, "--json").events()
    assert len(outlooks) == 7
    assert (summary["out_of_service"], summary["detection_availability"], summary["outages"]) == (
        [13, 32],
        1,
        [],
    )
    gone = ",".join(map(str, outlooks[0]["satellites"][4:]))
    first, summary = navrx("raim", *yuma, "--hours", 0, "--out-of-service", gone, "--json").events()
    assert (len(first["satellites"]), first["hpl_m"], len(summary["outages"])) == (4, None, 1)
    aided, _ = navrx("raim", *yuma, "--hours", 0, "--out-of-service", gone, "--baro", "--json").events()
    assert aided["hpl_m"] > outlooks[0]["hpl_m"]
    assert (
        "No detection from"
        in navrx("raim", *yuma, "--out-of-service", ",".join(map(str, range(1, 33)))).stdout
    )


def test_raim_foresees_the_satellites_that_a_real_station_used(navrx, station):
    fix = navrx("gnss", *station, "--seconds", 1, "--json").events("gnss.fix")[0]
    where = f"{fix['lat_deg']},{fix['lon_deg']}"
    outlook, _ = navrx(
        "raim", station[2], "--near", where, "--time", fix["utc"], "--hours", 0, "--json"
    ).events()
    assert set(fix["used"]) <= set(outlook["satellites"])
    assert len(outlook["satellites"]) <= len(fix["used"]) + 1


@pytest.mark.parametrize(
    "wrong", [["--out-of-service", "33"], ["--hours", "-1"], ["--step", "1e-9"], ["--time", "2020-01-01"]]
)
def test_raim_refuses_what_it_cannot_predict(navrx, yuma, wrong):
    assert navrx("raim", *yuma, *wrong).refusal()
