"""The canned recordings, replayed through the command and set against the truth that each was made from."""

import json
from pathlib import Path

import pytest
from geographiclib.geodesic import Geodesic

CAPTURES = Path(__file__).parent.parent / "captures"


@pytest.fixture
def replay(navrx, tmp_path):
    def call(system, name, *options):
        """The receiver gets a copy of the metadata with the truth taken out."""
        meta = json.loads((CAPTURES / f"{name}.sigmf-meta").read_text())
        truth = meta["global"].pop("navrx:truth")
        (tmp_path / "x.sigmf-meta").write_text(json.dumps(meta))
        (tmp_path / "x.sigmf-data").write_bytes((CAPTURES / f"{name}.sigmf-data").read_bytes())
        return navrx(system, tmp_path / "x.sigmf-meta", *options, "--json"), truth

    return call


def test_the_captures_stay_small():
    assert sum(path.stat().st_size for path in CAPTURES.iterdir()) <= 8_000_000


def test_gps_finds_every_satellite_and_a_snapshot_fix(replay):
    outcome, truth = replay("gnss", "gnss", "--nav", CAPTURES / "gnss.nav", "--near", "47,8")
    found = {event["prn"]: event for event in outcome.events("gnss.acquired")}
    assert set(found) == {satellite["prn"] for satellite in truth["satellites"]}
    for satellite in truth["satellites"]:
        assert found[satellite["prn"]]["doppler_hz"] == pytest.approx(satellite["doppler_hz"], abs=25)
        assert found[satellite["prn"]]["code_start_ms"] == pytest.approx(satellite["code_start_ms"], abs=2e-4)
    fix = outcome.events("gnss.fix")[-1]
    assert fix["status"] == "provisional"
    assert (
        Geodesic.WGS84.Inverse(fix["lat_deg"], fix["lon_deg"], truth["lat_deg"], truth["lon_deg"])["s12"] < 25
    )


def test_dme_tracks_the_range(replay):
    outcome, truth = replay(
        "dme", "dme", "--channel", "56X", "--interrogations", CAPTURES / "dme-interrogations.csv"
    )
    last = outcome.events("dme.range")[-1]
    assert (last["state"], last["flag"]) == ("track", False)
    assert last["range_nm"] == pytest.approx(truth["range_nm"], abs=0.02)


def test_the_glide_slope_reads_its_ddm(replay):
    outcome, truth = replay("ils", "glide-slope", "--channel", "331.10")
    last = outcome.events("ils.deviation")[-1]
    assert not last["flag"]
    assert (last["ddm"], last["sdm"]) == pytest.approx((truth["ddm"], truth["sdm"]), abs=0.0005)


def test_the_localizer_reads_its_ddm_and_ident(replay):
    outcome, truth = replay("ils", "localizer", "--channel", "111.90")
    assert outcome.events("ils.deviation")[-1]["ddm"] == pytest.approx(truth["ddm"], abs=0.001)
    assert [event["text"] for event in outcome.events("ils.ident")] == [truth["ident"]]


def test_uat_gives_exactly_the_payloads_sent(replay):
    outcome, truth = replay("uat", "uat")
    heard = [event["payload"] for event in outcome.events() if event["type"] in ("uat.adsb", "uat.uplink")]
    assert heard == [message["payload"] for message in truth["messages"]]
