"""--plot, on each command that has it."""

import pickle
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import dme.events
import ils.events
from gnss.events import Acquired, Fix, Satellite, Satellites
from navrx.conformance.do301.antennas import ModelAmplifier, touchstone_text
from navrx.feeds.base import Step
from navrx.plots import canvas
from navrx.plots.receivers import dme as dme_plot
from navrx.plots.receivers import gnss as gnss_plot
from navrx.plots.receivers import ils as ils_plot
from navrx.plots.receivers import uat as uat_plot
from uat.events import Adsb

CAPTURES = Path(__file__).parents[3] / "captures"
MESSAGE = "-00a66ef135445d525a0c0519119021204800;\n"


@pytest.fixture
def plotted(navrx, tmp_path):
    """The words in the figure of a command."""

    def call(*arguments):
        outcome = navrx(*arguments, "--plot", path := tmp_path / "figure.svg")
        assert outcome.status == 0, outcome.stderr
        return "\n".join(text.text or "" for text in ElementTree.parse(path).findall(".//{*}text"))

    return call


@pytest.fixture
def log(tmp_path):
    (path := tmp_path / "log.txt").write_text(MESSAGE)
    return path


def drawn(module, events):
    """The axes, by the start of their titles."""
    record = module.Record()
    for event in events:
        record.write(Step(event.t, [event]))
    with canvas.matplotlib.rc_context(canvas.STYLE):
        record.draw(figure := Figure(), events[-1].t)
    return lambda title: next(axes for axes in figure.axes if axes.get_title("left").startswith(title))


def curve(axes, name):
    return next(line for line in axes.lines if line.get_label() == name).get_xydata()


def fix(t, east_deg=0.0, status="valid"):
    return Fix(t, datetime(2024, 1, 1, tzinfo=UTC), 0.0, east_deg, 0, 0, None, 10, 80, (1,), (), status)


def aircraft(number, lat_deg, lon_deg, t=0, **fields):
    return Adsb(
        t, bytes(18), payload_type=1, address=f"{number:06x}", lat_deg=lat_deg, lon_deg=lon_deg, **fields
    )


def test_a_station_has_one_figure_where_it_was_asked_for(navrx, tmp_path, monkeypatch):
    (folder := tmp_path / "site").mkdir()
    (folder / "station.toml").write_text(
        f"[receiver.ils]\nsource='{CAPTURES}/glide-slope.sigmf-meta'\nchannel='331.10'\n"
        f"[receiver.dme]\nsource='{CAPTURES}/dme.sigmf-meta'\nchannel='56X'\n"
        f"interrogations='{CAPTURES}/dme-interrogations.csv'\n"
    )
    monkeypatch.chdir(tmp_path)
    assert navrx("station", "site/station.toml", "--plot", "all.svg").status == 0
    words = (tmp_path / "all.svg").read_text()
    for part in ("Audio spectrum", "DDM (m90 - m150)", "Mean pulse pair", "track, ", "Range (NM)"):
        assert part in words


def test_the_demo_has_a_figure_that_says_it_is_simulated(plotted):
    assert "Glide slope: simulated" in plotted("demo", "ils", "--seconds", "2")


def test_gps_from_observations(plotted, recordings):
    words = plotted("gnss", recordings / "gnss/07590920.05o", "--nav", recordings / "gnss/07590920.05n")
    assert all(part in words for part in ("Sky", "120 valid", "Position about 35.1608", "terminal limit"))


def test_a_real_beacon_has_its_pulse_pair_and_limits(plotted, recordings):
    words = plotted("dme", recordings / "dme/munich_1186MHz_2500k.cf32", "--channel", "99X")
    assert "34 pairs" in words and "µs apart" in words


def test_real_traffic_is_drawn_over_the_weather(plotted, recordings):
    words = plotted("uat", recordings / "uat/dump978-sample.txt.gz", "--raw-stdout")
    assert all(part in words for part in ("NEXRAD regional", "N5130E", "TFR", "1 far off the map"))


@pytest.mark.parametrize(
    "command", [["gnss"], ["uat"], ["dme", "--channel", "56X"], ["ils", "--channel", "75"], ["info"]]
)
def test_silence_gives_a_figure_of_the_input_and_a_name_stays_text(plotted, tmp_path, command):
    (path := tmp_path / "$\\bad{$<b>\x1b.cf32").write_bytes(bytes(400_000))
    words = plotted(*command, path, "--rate", "2.4M")
    assert "Waterfall" in words and "$\\bad{$<b>\\x1b.cf32" in words


@pytest.mark.parametrize("hours", [0, 2])
def test_raim_is_drawn_against_its_limit(plotted, recordings, hours):
    where = "--near", "40,-105", "--time", "2022-01-01T01:00", "--hours", hours
    assert "lnav limit, 556 m" in plotted("raim", recordings / "gnss/brdc0010.22n", *where)


def test_the_antenna_tools_are_drawn_against_their_limits(plotted, tmp_path):
    assert "minimum installation" in plotted("antenna", "budget")
    (sweep := tmp_path / "a.s2p").write_text(touchstone_text(ModelAmplifier(vswr=2).sweep()))
    assert "Output match: FAIL" in plotted("antenna", "check", sweep)
    (run := tmp_path / "run.jsonl").write_text(
        '{"type": "", "satellites": [{"elevation_deg": 80, "cn0_dbhz": 48}]}\n' * 9
    )
    assert "pass" in plotted("antenna", "survey", run)


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_suffix_chooses_the_format_and_an_old_figure_is_replaced(navrx, tmp_path, name, start):
    (path := tmp_path / name).write_text("<svg/>")
    assert navrx("antenna", "budget", "--plot", path).status == 0
    assert path.read_bytes().startswith(start) and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "name", ["a.jpg", "a", "missing/a.png", "folder.png", "log.txt/a.png", "x" * 250 + ".png"]
)
def test_a_bad_path_is_refused_before_the_run(navrx, log, tmp_path, name):
    (tmp_path / "folder.png").mkdir()
    outcome = navrx("uat", log, "--plot", tmp_path / name)
    assert "--plot" in outcome.refusal() and outcome.stdout == ""


@pytest.mark.parametrize("command", ["uat", "info"])
@pytest.mark.parametrize("content", [MESSAGE.encode(), b"\x89PNG" + bytes(range(256)) * 40])
def test_an_input_is_never_replaced(navrx, tmp_path, command, content):
    (source := tmp_path / "input").write_bytes(content)
    (link := tmp_path / "link.png").symlink_to(source)
    outcome = navrx(command, source, "--format", "cu8", "--rate", "2.4M", "--plot", link)
    assert "will not replace" in outcome.refusal() and source.read_bytes() == content


def test_a_refused_run_leaves_the_old_figure(navrx, log, tmp_path):
    (path := tmp_path / "old.svg").write_text("<svg/>")
    navrx("uat", log, "--json", "--raw-stdout", "--plot", path).refusal()
    navrx("info", log, "--plot", path).refusal()
    assert path.read_text() == "<svg/>"


def test_the_sky_has_north_up_and_east_right_and_the_scatter_is_in_metres():
    sky = Satellites(1, (Satellite(5, "used", 45, 90, 30), Satellite(6, "excluded", 45, 0, 30)))
    axes = drawn(gnss_plot, [Acquired(0, 5, 1e3, 0.5, 45), sky, fix(1), fix(2, 1e-4, "alert")])
    zenith, east, north = axes("Sky").transData.transform(
        [(0, 90), *curve(axes("Sky"), "used"), *curve(axes("Sky"), "excluded")]
    )
    assert np.sign(np.round([east - zenith, north - zenith])).tolist() == [[1, 0], [0, 1]]
    assert curve(axes("Position"), "1 alert")[0] == pytest.approx((11.13, 0), abs=0.01)
    assert "alert" in axes("Integrity").get_legend_handles_labels()[1]


def test_flagged_readings_are_kept_off_the_good_curve():
    readings = [ils.events.Deviation(t, "localizer", t > 5, ddm=0.9 if t > 5 else 0.1) for t in range(10)]
    axes = drawn(ils_plot, readings)("Deviation")
    assert set(curve(axes, "DDM")[:, 1]) == {0.1} and axes.get_ylim()[1] < 0.2
    assert "flag" in axes.get_legend_handles_labels()[1]


def test_the_histogram_shown_is_the_last_with_a_track():
    tracked = dme.events.DelayHistogram(1, 30, 4, 30, (40.0,), (0, 1, 25, 0))
    lost = dme.events.DelayHistogram(2, 30, 4, 150, (), (1, 1, 1, 1))
    axes = drawn(dme_plot, [tracked, lost, dme.events.Range(2, "memory", 3.0, 0, False)])
    assert curve(axes("Delays after 30"), "track, 40.0 µs")[0, 0] == 40
    assert "memory" in axes("Slant range").get_legend_handles_labels()[1]


def test_scans_show_their_stations():
    beacon = dme.events.Station(1, "56X", 1017.0, 111.9, 900, -20, 30, False, "ABC")
    station = ils.events.Station(1, "localizer", 111.9e6, "56X", True, 0, 0.4, 0, None, -30, 60, None)
    assert drawn(dme_plot, [beacon])("Stations").texts[0].get_text() == "56X ABC"
    assert curve(drawn(ils_plot, [station])("Stations"), "flagged")[1].tolist() == [111.9, -30]


def test_a_map_across_the_date_line_stays_in_one_piece():
    axes = drawn(uat_plot, [aircraft(1, 52, 179.9, callsign="$x^$"), aircraft(2, 52, -179.9)])("No weather")
    assert np.ptp(axes.get_xlim()) < 1
    assert axes.texts[0].get_text() == "$x^$" and not axes.texts[0].get_parse_math()


@pytest.mark.parametrize(
    ("module", "events"),
    [
        (gnss_plot, lambda t: [fix(t, t * 1e-9), Satellites(t, (Satellite(1, "used", t % 9, t % 360, 40),))]),
        (
            dme_plot,
            lambda t: [
                dme.events.Range(t, "track", t, 0, t % 2),
                dme.events.RangeDifference(t, t, 1, 1, 1, 1),
            ],
        ),
        (ils_plot, lambda t: [ils.events.Deviation(t, "localizer", t % 2, ddm=t * 1e-6, sdm=0.4)]),
        (uat_plot, lambda t: [aircraft(t, 40, -100, t), aircraft(0, 40, t * 1e-5, t)]),
    ],
)
def test_memory_does_not_grow_with_the_run(module, events):
    record, sizes = module.Record(), []
    for t in range(16_001):
        record.write(Step(t, events(t)))
        if t in (4000, 16_000):
            sizes.append(len(pickle.dumps(record)))
    assert sizes[1] < 1.2 * sizes[0]
