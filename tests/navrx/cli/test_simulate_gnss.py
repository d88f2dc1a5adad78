import json

import pytest

from gnss.geodesy import geodesic


def simulate(navrx, folder, *options):
    assert navrx("simulate", "gnss", folder / "sky", *options).status == 0
    return json.loads((folder / "sky.sigmf-meta").read_text())["global"]["navrx:truth"]


def test_a_short_recording_and_its_navigation_file_give_the_truth(navrx, tmp_path):
    options = "--seconds 0.3 --position=-33.9,151.2,40 --speed 200 --track 90 --clock-ppm 12 --offset 100k --rate 2.4M"
    truth = simulate(
        navrx, tmp_path, *options.split(), "--minimum-antenna", "--cn0", 50, "--pulses", "--tone", 55
    )
    outcome = navrx(
        "gnss", tmp_path / "sky.sigmf-meta", "--nav", tmp_path / "sky.nav", "--near=-34,151", "--json"
    )
    found = {event["prn"]: event for event in outcome.events("gnss.acquired")}
    assert sorted(found) == [satellite["prn"] for satellite in truth["satellites"]]
    for satellite in truth["satellites"]:
        for name, tolerance in (("doppler_hz", 3), ("code_start_ms", 1e-4), ("cn0_dbhz", 2.5)):
            assert found[satellite["prn"]][name] == pytest.approx(satellite[name], abs=tolerance)
    (fix,) = outcome.events("gnss.fix")
    assert geodesic((fix["lat_deg"], fix["lon_deg"]), (-33.9, 151.2))[0] == pytest.approx(0.15 * 102.9, abs=8)
    assert fix["vel_enu_mps"] == pytest.approx(truth["vel_enu_mps"], abs=1)


def test_real_orbits_are_flown_at_a_time_that_they_cover(navrx, recordings, tmp_path):
    truth = simulate(navrx, tmp_path, "--nav", recordings / "gnss" / "brdc0010.22n", "--seconds", 0.01)
    assert truth["utc"].startswith("2022-01-01")
    assert len(truth["satellites"]) >= 6


@pytest.mark.parametrize(
    "option", ["--rate=1M", "--offset=1M", "--cn0=99", "--seconds=1e6", "--time=1970-01-01", "--nav=none"]
)
def test_what_cannot_be_simulated_is_refused_before_anything_is_written(navrx, tmp_path, option):
    assert navrx("simulate", "gnss", tmp_path / "sky", option).refusal()
    assert not list(tmp_path.iterdir())
