import math

import pytest

from navrx.demo.approach import THRESHOLD, Approach

LIMITS = {"GPS position": 5, "DME range": 0.02, "glide slope": 0.002, "localizer": 0.002, "UAT ADS-B": 3}


def test_every_receiver_follows_the_approach(navrx):
    outcome = navrx("demo", "--seconds", 22, "--json")
    readings = outcome.events("demo.reading")
    for name, limit in (LIMITS | {"middle marker": 0.2}).items():
        assert max(abs(reading["error"]) for reading in readings if reading["name"] == name) < limit
    texts = [reading for reading in readings if reading["error"] is None]
    assert {"DME ident", "ILS ident", "UAT METAR", "UAT NOTAM-TFR"} <= {reading["name"] for reading in texts}
    assert all(reading["measured"] == reading["truth"] for reading in texts)
    assert "simulated" in outcome.stderr


def test_one_system_gives_a_table_that_says_it_is_simulated(navrx):
    outcome = navrx("demo", "ils", "--seconds", 3)
    assert outcome.status == 0
    assert all(words in outcome.stdout for words in ("simulated", "truth", "glide slope", "localizer"))
    assert "DME range" not in outcome.stdout


def test_the_needles_point_back_to_the_path():
    approach = Approach(60)
    for t in (5, 40):
        lat_deg, _, height_m = approach.position(t)
        path_m = THRESHOLD[2] + (approach.before_threshold_m(t) + 300) * math.tan(math.radians(3))
        assert (approach.glide_slope_ddm(t) > 0) == (height_m > path_m)  # above: fly down
        assert (approach.localizer_ddm(t) > 0) == (
            lat_deg < THRESHOLD[0]
        )  # south of a westerly course: fly right
    assert approach.range_nm(0) - approach.range_nm(30) == pytest.approx(1, abs=0.02)
