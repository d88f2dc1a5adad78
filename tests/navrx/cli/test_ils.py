import csv
import json
import subprocess
import sys
import wave

import numpy as np
import pytest

from dsp import Block
from ils import Station
from ils.channels import GLIDE_SLOPES
from navrx.feeds.ils_scan import SteppedScan
from navrx.sources import Source
from tests.ils.signals import carrier, envelope, noise, times


@pytest.fixture
def simulated(navrx, tmp_path):
    def make(*options):
        assert navrx("simulate", "ils", tmp_path / "ils", *options).status == 0
        return tmp_path / "ils.sigmf-meta"

    return make


def save(path, samples):
    samples.astype(np.complex64).tofile(path)
    return path


@pytest.mark.parametrize("format", ["cu8", "cf32"])
def test_the_default_simulation_reads_within_a_thousandth(navrx, simulated, format):
    events = navrx(
        "ils", simulated("--format", format), "--channel", "56X", "--glide-slope", "--json"
    ).events()
    assert len(events) == 50
    assert {(round(e["ddm"], 3), e["flag"], e["channel_hz"]) for e in events[6:]} == {(0.091, False, 331.1e6)}
    assert "spectrum" not in events[4]


def test_plain_lines_name_the_channel_the_direction_and_the_dominant_tone(navrx, simulated):
    outcome = navrx(
        "ils",
        simulated("--ddm", "-0.0875", "--level", -40, "--seconds", 1),
        "--channel",
        331.1,
        "--path-angle",
        3,
    )
    for words in ("glide slope 331.10", "fly up", "-75.0 uA", "-1.00 dots", "-0.360 deg", "150 Hz dominant"):
        assert words in outcome.stdout.splitlines()[-1]


def test_noise_raises_the_flag_and_ends_with_a_hint(navrx, tmp_path):
    outcome = navrx(
        "ils", save(tmp_path / "n.cf32", noise(times())), "--rate", "16k", "--channel", 331.1, "--json"
    )
    assert {(e["flag"], e["ddm"], e["deflection_ua"]) for e in outcome.events()} == {(True, None, None)}
    assert "no usable glide slope on 331.1 MHz" in outcome.stderr


def test_the_real_envelope_is_90_hz_dominant(navrx, recordings):
    path = recordings / "ils" / "localizer_envelope.f32"
    events = navrx("ils", path, "--rate", 9000, "--envelope", "--channel", "110.70", "--json").events()
    assert all(event["ddm"] > 0.08 and event["flag"] for event in events[4:])


def test_a_localizer_writes_its_ident_a_table_and_its_audio(navrx, simulated, tmp_path):
    path, table, sound = (
        simulated("--channel", 110.3, "--clearance", -10),
        tmp_path / "a.csv",
        tmp_path / "a.wav",
    )
    outcome = navrx("ils", path, "--channel", 110.3, "--json", "--csv", table, "--audio", sound)
    assert [event["text"] for event in outcome.events("ils.ident")] == ["INAV"]
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert (len(rows), rows[0]["ddm"], rows[-1]["flag"], rows[-1]["ident"]) == (100, "", "0", "INAV")
    assert float(rows[-1]["clearance_offset_hz"]) == pytest.approx(-6000, abs=0.1)
    with wave.open(str(sound)) as file:
        assert (file.getframerate(), file.getnframes()) == (8000, 80_000)
        audio = np.frombuffer(file.readframes(80_000), "<i2")
    assert abs(np.fft.rfft(audio)).argmax() == 10_200


def test_audio_goes_down_a_pipe_as_wav(simulated):

    command = [
        sys.executable,
        "-m",
        "navrx",
        "ils",
        simulated("--seconds", 1),
        "--channel",
        "331.1",
        "--audio",
        "-",
    ]
    sound = subprocess.run(command, capture_output=True, check=True).stdout
    assert (sound[:4], sound[8:12], len(sound)) == (b"RIFF", b"WAVE", 44 + 16_000)


def test_a_marker_is_passed_when_its_truth_says(navrx, simulated):
    path = simulated("--channel", 75, "--marker", "middle", "--seconds", 6)
    (passage,) = navrx("ils", path, "--channel", 75, "--json").events("ils.marker")
    assert (passage["marker"], passage["passage_s"]) == ("middle", pytest.approx(3, abs=0.1))
    assert '"passage_s": 3.0' in json.dumps(json.loads(path.read_text()))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "give --channel"),
        (["--channel", "112.10"], "not an ILS channel"),
        (["--channel", "335.0"], "outside the band"),
        (["--channel", "331.1", "--rate", "1k"], "too low"),
        (["--channel", "331.1", "--envelope"], "complex"),
        (["--channel", "331.1", "--course-width", "4"], "only a localizer"),
        (["--channel", "331.1", "--audio", "-", "--json"], "standard output"),
        (["--channel", "331.1", "--scan"], "--scan goes with none"),
        (["--scan", "--center", "200M"], "holds no"),
    ],
)
def test_a_refused_run_says_why_and_spares_its_files(navrx, simulated, tmp_path, options, words):
    table = tmp_path / "kept.csv"
    table.write_text("mine")
    assert words in navrx("ils", simulated("--seconds", 0.2), "--csv", table, "--force", *options).refusal()
    assert table.read_text() == "mine"


def test_no_file_is_replaced_unasked_and_the_input_never(navrx, simulated):
    path = simulated("--seconds", 0.2)
    (other := path.with_name("other.wav")).touch()
    assert "--force" in navrx("ils", path, "--channel", 331.1, "--audio", other).refusal()
    assert (
        "in use"
        in navrx(
            "ils", path, "--channel", 331.1, "--csv", path.with_suffix(".sigmf-data"), "--force"
        ).refusal()
    )


def test_a_scan_lists_the_stations_and_neither_images_nor_bare_carriers(navrx, tmp_path):
    t = times(1.2, 600e3)
    samples = envelope(t, 0.25, 0.15) * carrier(t, -194e3) + envelope(t, 0.2, 0.2) * carrier(t, 52e3, 0.001)
    samples += 0.01 * samples.conj() + carrier(t, 240e3) + noise(t) + 0.2
    events = navrx(
        "ils", save(tmp_path / "a.cf32", samples), "--rate", "600k", "--center", "110.3M", "--scan", "--json"
    ).events()
    found = [
        (e["frequency_hz"], e["channel"], round(e["ddm"], 2), round(e["carrier_offset_hz"])) for e in events
    ]
    assert found == [(110.1e6, "38X", 0.1, 6000), (110.35e6, "40Y", 0, 2000)]


class Radio(Source):
    """Hears two glide slopes, wherever it is tuned."""

    name, rate_hz, center_hz, live = "radio", 400e3, 329.275e6, True

    def blocks(self):
        for start in range(0, 10**8, 40_000):
            t = (start + np.arange(40_000)) / self.rate_hz
            near_hz = [hz - self.center_hz for hz in (329.15e6, 329.9e6) if abs(hz - self.center_hz) < 190e3]
            yield Block(sum((envelope(t) * carrier(t, hz) for hz in near_hz), 0j * t), start)

    def retune(self, center_hz):
        self.center_hz = center_hz

    def close(self):
        self.center_hz = None


def test_a_radio_is_stepped_across_the_band():
    band = [channel for channel in GLIDE_SLOPES.values() if channel.frequency_hz < 330e6]
    events = [event for step in SteppedScan(Radio(), band).steps() for event in step.events]
    assert [(type(event), event.frequency_hz) for event in events] == [
        (Station, 329.15e6),
        (Station, 329.9e6),
    ]
