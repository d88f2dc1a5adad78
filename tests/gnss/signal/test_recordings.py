"""Real signals, against the values that were measured or published with them."""

import csv

import numpy as np
import pytest

from gnss.geodesy import geodesic

OPTIONS = {
    "pocketsdr_iq.cs8": ["--rate", "4M"],
    "pocketsdr_if.s8": ["--rate", "12M", "--if", "3M"],
    "flight.s8": ["--rate", "20.48M", "--if", "5499998.474"],
    "cttc.cf32": ["--rate", "4M"],
}


@pytest.mark.parametrize("name", OPTIONS)
def test_every_listed_satellite_is_acquired_with_no_hint(navrx, recordings, name):
    outcome = navrx("gnss", recordings / "gnss" / name, *OPTIONS[name], "--json")
    found = {event["prn"]: event for event in outcome.events("gnss.acquired")}
    with (recordings / "gnss" / "satellites.csv").open() as file:
        listed = [row for row in csv.DictReader(file) if row["file"] == name and int(row["prn"]) <= 32]
    for row in listed:
        event = found[int(row["prn"])]
        assert event["doppler_hz"] == pytest.approx(float(row["doppler_hz"]), abs=150)
        assert event["code_start_ms"] == pytest.approx(float(row["code_start_ms"]), abs=0.0002)
        assert event["cn0_dbhz"] == pytest.approx(float(row["cn0_dbhz"]), abs=3.5)
    assert len(found) <= len(listed) + 4
    assert len(outcome.events("gnss.inverted_spectrum")) == (name == "pocketsdr_iq.cs8")
    assert [round(event["ppm"]) for event in outcome.events("gnss.clock_error")] == [-6] * (
        name == "cttc.cf32"
    )


def test_the_ghosts_of_an_untracked_satellite_are_not_reported(navrx, recordings):
    """A strong signal outside PRN 1 to 32 leaves peaks at every whole kilohertz of this recording."""
    outcome = navrx("gnss", recordings / "gnss" / "pocketsdr_iq.cs8", "--rate", "4M", "--conjugate", "--json")
    assert not outcome.events("gnss.inverted_spectrum")
    assert all(15 < event["doppler_hz"] % 1000 < 985 for event in outcome.events("gnss.acquired"))


@pytest.mark.parametrize(("seconds", "sign"), [(1, ""), (0.02, ""), (0.02, "-")])
def test_a_snapshot_in_flight_gives_the_published_position(navrx, recordings, seconds, sign):
    folder = recordings / "gnss"
    outcome = navrx(
        *("gnss", folder / "flight.s8", "--rate", "20.48M", f"--if={sign}5499998.474", "--seconds", seconds),
        *("--nav", folder / "flight.12n", "--time", "2012-01-26T12:45:43Z", "--near", "52,10.3", "--json"),
    )
    (fix,) = outcome.events("gnss.fix")
    assert fix["status"] == "provisional"
    assert geodesic((fix["lat_deg"], fix["lon_deg"]), (52.3246288, 10.6466808))[0] < 15
    assert np.allclose(fix["vel_enu_mps"], (-81.3, -9.5, -7.1), atol=1.5)
    assert len(outcome.events("gnss.inverted_spectrum")) == len(sign)
