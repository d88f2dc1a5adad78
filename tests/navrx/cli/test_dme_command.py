"""`navrx dme` and `navrx simulate dme`, with each way of giving the interrogations."""

import json

import numpy as np
import pytest

import dme
from dme.simulate import Aircraft, Scenario, Transponder
from dsp import Block
from navrx.feeds.dme.ranging import two_sources
from navrx.feeds.dme.scan import SteppedScan, tunings_hz
from navrx.feeds.dme.times import read_times
from navrx.sources import Source

SCENARIO = Scenario(rate_hz=1e6)
RAW = ("--channel", "56X", "--rate", "1M", "--json")


def joined(blocks):
    return np.concatenate([block.samples for block in blocks])


@pytest.fixture
def files(tmp_path):
    joined(SCENARIO.replies(1)).tofile(tmp_path / "replies.cf32")
    joined(SCENARIO.interrogations(1)).tofile(tmp_path / "asked.cf32")
    return tmp_path / "replies.cf32", tmp_path / "asked.cf32"


def last_range(outcome):
    return outcome.events("dme.range")[-1]["range_nm"]


def test_the_munich_recording(navrx, recordings):
    path = recordings / "dme" / "munich_1186MHz_2500k.cf32"
    (beacon,) = navrx(
        "dme", path, "--channel", "99X", "--rate", "2.5M", "--center", "1186M", "--json"
    ).events()
    assert beacon["pairs"] == 34
    quiet = navrx("dme", path, "--channel", "98X", "--rate", "2.5M", "--center", "1186M")
    assert " 0 pairs" in quiet.stdout
    assert "no beacon was heard on 98X" in quiet.stderr
    lines = navrx("dme", path, "--scan", "--rate", "2.5M", "--center", "1186M").stdout.splitlines()
    assert [line.split()[1] for line in lines] == ["99X", "100X"]


def test_a_simulated_beacon_reads_its_range_ident_and_bearing(navrx, tmp_path):
    out = tmp_path / "b"
    made = navrx(
        "simulate", "dme", out, "--format=cu8", "--seconds=3.5", "--rate=1.2M", "--ident=EE", "--tacan=80"
    )
    assert made.status == 0
    for other in ("b-interrogations", "b-interrogations.sigmf-meta", "b-interrogations.csv"):
        outcome = navrx(
            "dme", f"{out}.sigmf-meta", "--channel=111.90", "--interrogations", tmp_path / other, "--json"
        )
        assert last_range(outcome) == pytest.approx(34, abs=0.01)
    assert {event["type"] for event in outcome.events()} == {
        "dme.range",
        "dme.beacon",
        "dme.ident",
        "dme.tacan",
    }
    later = navrx("dme", out, "--channel=56X", "--interrogations", tmp_path / other, "--start=2", "--json")
    assert last_range(later) == pytest.approx(34, abs=0.01)
    words = navrx("dme", out, "--channel=1017", "--interrogations", tmp_path / "b-interrogations").stdout
    for wanted in (
        "FLAG: searching",
        "range  34.00",
        "ident EE",
        "bearing 260.0",
        "interrogator  30 pairs/s",
    ):
        assert wanted in words
    assert "no range: range is timed from an interrogation" in navrx("dme", out, "--channel=56X").stdout


def test_a_second_channel_of_one_file(navrx, tmp_path):
    both = np.column_stack((joined(SCENARIO.replies(1)), joined(SCENARIO.interrogations(1))))
    both.tofile(tmp_path / "two.sigmf-data")
    described = {
        "core:datatype": "cf32_le",
        "core:sample_rate": 1e6,
        "core:num_channels": 2,
        "core:version": "1.0.0",
    }
    path = tmp_path / "two.sigmf-meta"
    path.write_text(
        json.dumps({"global": described, "captures": [{"core:sample_start": 0, "core:frequency": 1017e6}]})
    )
    for other in ("second", path):
        outcome = navrx("dme", path, "--channel=56X", "--interrogations", other, "--json")
        assert last_range(outcome) == pytest.approx(34, abs=0.005)


def test_one_wideband_recording(navrx, tmp_path):
    scenario = Scenario(aircraft=(Aircraft(7.5, 150),), rate_hz=66e6, offset_hz=-31.5e6)
    path = tmp_path / "wide.cf32"
    joined(scenario.wideband(0.07)).tofile(path)
    common = ("dme", path, "--channel=56X", "--rate=66M", "--interrogations", path, "--json")
    assert last_range(navrx(*common, "--center=1048.5M")) == pytest.approx(7.5, abs=0.005)
    assert "does not span both" in navrx(*common, "--center=1030M").refusal()


def test_interrogations_off_centre_overheard_or_alone(navrx, files):
    replies, asked = files
    samples = np.fromfile(asked, np.complex64)
    (samples * np.exp(-2j * np.pi * 0.25 * np.arange(len(samples)))).astype(np.complex64).tofile(asked)
    given = ("dme", replies, *RAW, "--interrogations", asked, "--interrogation-center=1080.25M")
    assert last_range(navrx(*given, "--skew=1.2359")) == pytest.approx(33.9, abs=0.01)
    overheard = navrx(*given, "--overheard")
    assert overheard.events("dme.range") == []
    assert overheard.events("dme.range_difference")[-1]["path_difference_nm"] == pytest.approx(68, abs=0.02)
    (check,) = navrx("dme", asked, *RAW, "--interrogator", "--if=-250k").events()
    assert (check["type"], check["pairs"]) == ("dme.interrogator", 30)


def test_interrogations_that_nothing_answers_give_the_flag_and_a_hint(navrx, files, tmp_path):
    np.savetxt(tmp_path / "t.csv", np.random.default_rng(0).random(30))
    outcome = navrx("dme", files[0], *RAW, "--interrogations", tmp_path / "t.csv")
    assert [event["flag"] for event in outcome.events("dme.range")] == [True] * 10
    assert "same sample" in outcome.stderr


@pytest.mark.parametrize(
    "text",
    [
        "0.5\n1.25 FA\n",
        "# note\ntime_s,mode\n0.5,IA\n\n1.25,FA",
        '\ufeffn;"Time (s)"\r\n1;0.5\r\n2;1.25;fa\r\n',
    ],
)
def test_times_are_read_as_people_write_them(text, tmp_path):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8", newline="")
    assert read_times(str(tmp_path / "t.csv")).tolist() == [[0.5, 0], [1.25, 1]]


@pytest.mark.parametrize(
    ("text", "said"),
    [("0.1\nsoon\n", "line 2"), ("0.1\nnan\n", "line 2"), ("t\n", "no interr"), ("", "empty")],
)
def test_bad_times_are_refused(navrx, files, tmp_path, text, said):
    (tmp_path / "t.csv").write_text(text)
    assert said in navrx("dme", files[0], *RAW, "--interrogations", tmp_path / "t.csv").refusal()


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--rate=1M", "--channel"),
        ("--rate=1M --channel=127X", "no channel 127X"),
        ("--rate=600k --channel=56X", "too low"),
        ("--rate=1M --channel=56X --center=1018M", "outside the band"),
        ("--rate=1M --channel=56X --overheard", "need --interrogations"),
        ("--rate=1M --channel=56X --interrogations=missing.csv", "missing.csv"),
        ("--rate=1M --channel=56X --interrogations=rtlsdr:1", "no clock"),
        ("--rate=1M --channel=56X --interrogations=second", "1 channel"),
        ("--rate=1M --scan", "--center"),
    ],
)
def test_unusable_options_get_one_line(navrx, files, options, said):
    assert said in navrx("dme", files[0], *options.split()).refusal()


@pytest.mark.parametrize("option", ["--range=-1", "--efficiency=2", "--width=9", "--ident=A?", "--rate=100k"])
def test_an_impossible_simulation_writes_nothing(navrx, tmp_path, option):
    navrx("simulate", "dme", tmp_path / "b", option).refusal()
    assert list(tmp_path.iterdir()) == []


class Given(Source):
    name = "given"

    def __init__(self, blocks, rate_hz=1e6):
        self.given, self.rate_hz = blocks, rate_hz

    def blocks(self):
        return iter(self.given)

    def close(self):
        self.given = []


def ranges(replies, asked):
    feed = two_sources(replies, asked, dme.DmeSettings(SCENARIO.channel, interrogations="own"))
    events = [event for step in feed.steps() for event in step.events] + list(feed.finish())
    return [event for event in events if isinstance(event, dme.Range)]


def test_the_two_recordings_may_differ_in_rate():
    asked = Given(Scenario(rate_hz=2.5e6).interrogations(1), 2.5e6)
    assert ranges(Given(SCENARIO.replies(1)), asked)[-1].range_nm == pytest.approx(34, abs=0.005)


def test_an_unknown_loss_from_one_recording_ends_the_ranging(capfd):
    samples = joined(SCENARIO.replies(4))
    replies = Given([Block(samples[:1_000_000]), Block(samples[1_000_050:], 1_000_000, gap=True)])
    readings = ranges(replies, Given(SCENARIO.interrogations(4)))
    assert all(one.flag or one.range_nm == pytest.approx(34, abs=0.02) for one in readings)
    assert readings[-1].state != "track"
    assert "no longer share a clock" in capfd.readouterr().err


class Radio(Given):
    """Hears a beacon on 1017 MHz and one on 1144."""

    def __init__(self):
        self.rate_hz, self.center_hz = 2.4e6, 0.0

    def retune(self, center_hz):
        self.center_hz = center_hz

    def blocks(self):
        for k in range(1000):
            samples = np.zeros(100, np.complex64)
            for channel in (dme.Channel(56, "X"), dme.Channel(57, "Y")):
                if abs(offset_hz := channel.reply_hz - self.center_hz) < 1e6:
                    samples = joined(
                        Scenario(channel, beacons=(Transponder(),), offset_hz=offset_hz).replies(0.05)
                    )
            yield Block(samples, k * 120_000, gap=True)


def test_a_radio_is_stepped_across_the_whole_band(monkeypatch):
    monkeypatch.setattr("navrx.feeds.dme.scan.DWELL_S", 1e-5)
    found = [event.channel for step in SteppedScan(Radio()).steps() for event in step.events]
    assert found == ["56X", "57Y"]
    for rate_hz in (1e6, 2.4e6, 10e6):
        tunings = np.array(tunings_hz(rate_hz))
        assert max(abs(tunings - one.reply_hz).min() for one in dme.CHANNELS) <= 0.4 * rate_hz - 0.2e6
