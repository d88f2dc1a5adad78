import contextlib
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp import UnusableInput
from gnss.antenna.budget import Installation, link_budget
from gnss.antenna.check import check_sweep
from gnss.antenna.pattern import minimum_pattern_db
from gnss.antenna.survey import Survey
from gnss.antenna.touchstone import parse_touchstone
from navrx.conformance.do301.antennas import ModelAmplifier, touchstone_text


def verdicts(text):
    return {row.clause: row.verdict for row in check_sweep(parse_touchstone(text, "x"))}


def test_budget_agrees_with_the_friis_cascade():
    gain, loss = 10**2.0, 10**0.9
    system_k = 10 ** ((-5.5 + 30) / 10) + 300 * (loss - 1) / gain + 290 * (10**0.8 - 1) * loss / gain
    expected = -134 - 10 * np.log10(1.380649e-20 * system_k)
    installation = Installation(
        g_over_t_db_per_k=-30, amplifier_gain_db=20, cable_loss_db=9, noise_figure_db=8
    )
    assert link_budget(installation).cn0_dbhz == pytest.approx(expected)
    assert link_budget(installation, 80).cn0_dbhz == pytest.approx(expected + 6)


def test_the_minimum_pattern_is_table_2_1():
    assert [minimum_pattern_db(deg) for deg in (0, 5, 15, 30, 90)] == [-10, -8.5, -5.5, -3.73, -2.5]


@pytest.mark.parametrize("option", [["--cable-loss", "-1"], ["--gain", "nan"], ["--elevation", "91"]])
def test_an_impossible_budget_is_refused(navrx, option):
    assert navrx("antenna", "budget", *option).refusal().startswith("navrx: ")


def test_a_survey_with_no_high_satellite_judges_nothing():
    survey = Survey()
    for elevation_deg in [12, 31] * 20:
        survey.add(elevation_deg, 40)
    assert [band.verdict for band in survey.bands()] == ["not_judged"] * 2


def test_survey_reads_a_saved_run_and_skips_damaged_lines(navrx, tmp_path):
    satellites = [{"elevation_deg": 81, "cn0_dbhz": 50}, {"elevation_deg": 22, "cn0_dbhz": 41}]
    line = json.dumps({"type": "gnss.satellites", "satellites": satellites})
    (tmp_path / "run.jsonl").write_text("\n".join([line] * 9 + [line[:50], "[]"]))
    low, high = navrx("antenna", "survey", tmp_path / "run.jsonl", "--json").events()
    assert (low["samples"], low["relative_db"], low["verdict"], high["verdict"]) == (9, -9, "fail", "pass")


def test_survey_of_a_real_geodetic_antenna_rises_with_elevation(navrx, recordings):
    day = recordings / "gnss" / "ESBC00DNK_R_20201770000_01D"
    arguments = f"{day}_30S_MO.crx.gz", "--nav", f"{day}_MN.rnx.gz", "--seconds", 7200, "--json"
    bands = navrx("antenna", "survey", *arguments).events()
    assert bands[0]["cn0_dbhz"] < 42 < 48 < bands[-1]["cn0_dbhz"]


def test_touchstone_in_decibels_and_gigahertz_with_a_byte_order_mark(navrx, tmp_path):
    sweep = ModelAmplifier().sweep()
    lines = ["! comment", "", "# ghz s db r 50"]
    for hz, s in zip(sweep.frequency_hz, sweep.s, strict=True):
        pairs = (f"{20 * np.log10(abs(x))} {np.degrees(np.angle(x))}" for x in s.T.ravel())
        lines.append(f"{hz / 1e9} {' '.join(pairs)}")
    (tmp_path / "LNA.S2P").write_bytes("\r\n".join(lines).encode("utf-8-sig"))
    rows = navrx("antenna", "check", tmp_path / "LNA.S2P", "--json").events()
    assert [row["verdict"] for row in rows] == ["pass"] * 6
    assert [rows[k]["measured"] for k in (0, 1, 5)] == pytest.approx([1.3, 28, 15], abs=0.01)


def test_a_match_to_75_ohms_is_a_vswr_of_1_5_in_50_and_one_port_says_nothing_of_gain():
    text = "# MHz S MA R 75\n" + "".join(f"{mhz} 0 0\n" for mhz in range(1560, 1590))
    rows = check_sweep(parse_touchstone(text, "x"))
    assert rows[0].measured == pytest.approx(1.5)
    assert [row.verdict for row in rows].count("not_covered") == 4


def test_a_sweep_that_misses_l1_passes_nothing():
    assert "pass" not in verdicts(touchstone_text(ModelAmplifier().sweep(1100, 1300))).values()


SMALL = touchstone_text(ModelAmplifier().sweep(1564, 1587))


@given(st.integers(0, len(SMALL)), st.integers(0, 200), st.text("0123456789e-+. \n#[]nainf!", max_size=8))
def test_damaged_touchstone_is_refused_or_judged(at, cut, inserted):
    with contextlib.suppress(UnusableInput):
        assert len(verdicts(SMALL[:at] + inserted + SMALL[at + cut :])) == 6
