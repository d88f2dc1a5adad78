import math
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pynmeagps
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnss
from dsp import UnusableInput
from gnss.formats import arinc, nmea
from gnss.formats.altitudes import AltitudeLog
from gnss.formats.rinex import header_line
from gnss.formats.rinex_navigation import write_navigation
from gnss.formats.rinex_writer import NavigationWriter, ObservationWriter
from gnss.formats.yuma import read_yuma
from gnss.integrity.prediction import forecast
from gnss.timescale import WEEK_S
from navrx.conformance.do316.rig import Rig

DAMAGE = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 40), st.text("0123456789 -.DEeG>\nné", max_size=6))
)


@pytest.fixture(scope="module")
def epoch():
    rig = Rig(1, place=(-33.5, -70.25, 500), path_enu_m=lambda t: np.outer(t, (-30, 40, 2)))
    bad = rig.in_view[0].prn
    return replace(rig, range_error_m=lambda t, prn: 900.0 * (prn == bad)).run()


@pytest.fixture(scope="module")
def text_of(recordings):
    return lambda name, lines: "\n".join((recordings / "gnss" / name).read_text().splitlines()[:lines])


def damaged(text, damage):
    for place, length, junk in damage:
        at = int(place * len(text))
        text = text[:at] + junk + text[at + (length if length > 30 else len(junk)) :]
    return text.split("\n")


def parsed(table, fix):
    lines = nmea.sentences(table, fix).splitlines(keepends=True)
    assert max(map(len, lines)) <= 82
    return {message.msgID: message for message in map(pynmeagps.NMEAReader.parse, lines)}


def test_another_parser_reads_the_fix_back_from_nmea(epoch):
    table, fix = epoch
    messages = parsed(table, fix)
    assert (messages["GGA"].lat, messages["GGA"].lon) == pytest.approx((fix.lat_deg, fix.lon_deg), abs=2e-7)
    assert messages["GGA"].alt + messages["GGA"].sep == pytest.approx(502, abs=0.05)
    assert (messages["RMC"].spd, messages["RMC"].cog) == pytest.approx((97.2, 323.1), abs=0.1)
    assert str(messages["RMC"].date) == "2024-06-01"
    assert (messages["GBS"].svid, messages["GBS"].bias) == (fix.excluded[0], pytest.approx(900, abs=0.2))
    assert (messages["GST"].stdLong, messages["GST"].stdLat) == pytest.approx(fix.sigma_enu_m[:2], abs=0.06)


def test_nmea_gives_no_position_under_an_alert_and_rounds_across_midnight(epoch):
    table, fix = epoch
    for bad in (None, replace(fix, status="alert")):
        messages = parsed(table, bad)
        assert (messages["RMC"].status, messages["GGA"].quality, messages["GGA"].lat) == ("V", 0, "")
    late = replace(fix, utc=datetime(2024, 12, 31, 23, 59, 59, 999_900, UTC), lat_deg=9.999999999)
    assert nmea.sentences(table, late).startswith("$GPRMC,000000.000,A,1000.00000,N")
    assert parsed(table, late)["ZDA"].year == 2025


def test_arinc_words_have_their_labels_parity_and_status(epoch):
    fix = replace(epoch[1], lat_deg=45.0)
    words = arinc.words(fix)
    assert words[0o110] == 0b0_11_0_01000000000000000000_00010010
    assert all(word.bit_count() % 2 for word in words.values())
    assert {word >> 29 & 3 for label, word in words.items() if label != 0o260} == {0b11}
    provisional = arinc.words(replace(fix, status="provisional"))
    assert provisional[0o130] >> 13 & 0x3FFFF == 0b01_0_111111111111111
    assert arinc.words(None)[0o111] >> 8 & 0x7FFFFF == 0b01_1 << 20
    assert arinc.words(replace(fix, status="alert"))[0o076] >> 29 & 3 == 0b00
    assert arinc.words(replace(fix, hpl_m=1e6))[0o130] >> 29 & 3 == 0b01


def test_a_run_written_as_rinex_gives_the_same_fixes_again():
    rig = Rig(
        50, code_noise_m=1.0, measurement=lambda t, m: replace(m, carrier_cycles=m.carrier_cycles + 900 * t)
    )
    events = rig.run(aided=False)
    observations, navigation = (
        ("".join(map(writer.write, events)) + writer.finish()).splitlines()
        for writer in (ObservationWriter(), NavigationWriter())
    )
    navigator = gnss.Navigator(gnss.GpsSettings(gnss.read_navigation(navigation)))
    epochs = list(gnss.ObservationReader(observations).epochs())
    again = [event for epoch in epochs for event in navigator.process(epoch)][-1]
    assert (again.lat_deg, again.lon_deg) == pytest.approx((events[-1].lat_deg, events[-1].lon_deg), abs=1e-7)
    assert again.utc == events[-1].utc
    code_m, cycles = (float(value) for value in observations[-1].split()[1:3])
    assert abs(code_m - 0.190293672798 * cycles) < 10  # the tuning error is not in the carrier


def test_navigation_data_read_the_same_in_every_version(navigation_of):
    original = navigation_of("brdc0010.22n")
    original = replace(original, ephemerides=original.ephemerides[:32])
    three = write_navigation(original).splitlines()
    assert gnss.read_navigation(three) == original
    four = [three[0].replace("3.04", "4.00"), header_line("", "END OF HEADER"), "> ION G01 LNAV"]
    terms = [f"{term:19.12E}" for term in (*original.ionosphere.alpha, *original.ionosphere.beta)]
    four += ["    2022 01 01 00 00 00" + "".join(terms[:3]), "    " + "".join(terms[3:7]), "    " + terms[7]]
    for kind in ("CNAV", "LNAV"):
        four += [f"> EPH G32 {kind}", *three[-8:]]
    assert gnss.read_navigation(four) == gnss.NavigationData(original.ephemerides[-1:], original.ionosphere)


def test_version_2_with_many_types_many_satellites_and_an_event():
    types = "    10    L1    L2    P1    P2    D1    S1    S2    D2    C2", "          C1"
    header = [header_line("     2.11           O", "RINEX VERSION / TYPE")]
    header += [header_line(line, "# / TYPES OF OBSERV") for line in types] + [
        header_line("", "END OF HEADER")
    ]
    names = "R01" + "".join(f"G{prn:02d}" for prn in range(1, 14))
    body = [" 21  1  3  0  0  0.0000000  0 14" + names[:36], " " * 32 + names[36:]]
    for n in range(14):
        body += ["" if n == 3 else f"{1e8:14.3f}", f"{40.0 + n:14.3f}{'':50}{2e7 + n:14.3f}"]
    body += [" " * 28 + "4  1", header_line("     1    C1", "# / TYPES OF OBSERV")]
    body += [" 21  1  3  0  0 30.0000000  0  1  7", f"{2.1e7:14.3f}"]
    reader = gnss.ObservationReader(header + body)
    first, second = reader.epochs()
    assert [(m.prn, m.cn0_dbhz) for m in first.measurements] == [(n, 40 + n) for n in range(1, 14)]
    assert [m.prn for m in first.measurements if m.carrier_cycles is None] == [3]
    (last,) = second.measurements
    assert (second.t, last.prn, reader.damaged) == (30, 7, 0)
    assert 30 - last.transmit_ms / 1000 - last.code_phase_s == pytest.approx(2.1e7 / 299_792_458, abs=1e-11)


@pytest.mark.parametrize("line", [17, 26])
def test_one_date_damaged_into_the_future_costs_one_epoch(text_of, line):
    lines = text_of("07590920.05o", 53).split("\n")
    lines[line] = lines[line].replace(" 05  4", " 09  4")
    reader = gnss.ObservationReader(lines)
    assert (len([epoch for epoch in reader.epochs() if epoch.t < 100]), reader.damaged) == (3, 1)


def test_joined_files_each_keep_their_own_columns(text_of):
    lines = text_of("07590920.05o", 35).split("\n")
    header, first, second = lines[:17], lines[17:26], lines[26:]
    swapped = [line.replace("L1    C1", "C1    L1") for line in header]
    swapped += [second[0], *(line[16:32] + line[:16] for line in second[1:])]
    joined = gnss.ObservationReader(header + first + swapped)
    assert (list(joined.epochs()), joined.damaged) == (list(gnss.ObservationReader(lines).epochs()), 0)


@pytest.mark.parametrize(("carrier", "damage"), [("*" * 14, 1), ("0.0".rjust(14), 0)])
def test_a_blank_flag_a_moved_label_or_an_unreadable_carrier_costs_no_pseudorange(text_of, carrier, damage):
    lines = text_of("07590920.05o", 26).split("\n")
    lines[0], lines[16] = lines[0].replace("(GPS)", "(GPS) alone"), lines[16][3:]
    lines[17], lines[18] = lines[17][:28] + " " + lines[17][29:], carrier + lines[18][14:]
    reader = gnss.ObservationReader(lines)
    (epoch,) = reader.epochs()
    assert (len(epoch.measurements), epoch.measurements[0].carrier_cycles, reader.damaged) == (
        8,
        None,
        damage,
    )


def test_navigation_values_that_no_satellite_sent_are_not_believed(text_of):
    def read(old="", new=""):
        return gnss.read_navigation(text_of("07590920.05n", 28).replace(old, new).split("\n"))

    assert (read().utc.leap_s, len(read().ephemerides)) == (13, 2)
    assert read("    13   ", "     0   ").utc is read("    13   ", "    18   ").utc is None
    assert read("1.1180D-08", "1.1180D-06").ionosphere is None
    assert len(read(" 1 05  4  2", " 1 05  4  1").ephemerides) == 1
    assert read("5.195760000000D+05", "5.195760000000D+05 9.000000000000D+08") == read()


def test_rinex_of_one_second_epochs_runs_through_the_end_of_the_week():
    rig = Rig(6, 2317 * WEEK_S - 3, range_error_m=lambda t, prn: 299_792.458 * (t > 4))  # and a clock's jump
    observations = "".join(map(ObservationWriter().write, rig.run())).splitlines()
    navigation = gnss.read_navigation(write_navigation(rig.navigation).splitlines())
    navigator = gnss.Navigator(gnss.GpsSettings(navigation))
    fixes = [navigator.process(epoch)[1] for epoch in gnss.ObservationReader(observations).epochs()]
    assert [(fix.status, fix.excluded, rig.error_m(fix) < 2) for fix in fixes] == [("valid", (), True)] * 6


@given(damage=DAMAGE)
def test_damaged_observations_never_give_a_wrong_valid_fix(text_of, damage):
    navigation = gnss.read_navigation(text_of("07590920.05n", 200).split("\n"))
    navigator = gnss.Navigator(gnss.GpsSettings(navigation))
    with suppress(UnusableInput):
        for epoch in gnss.ObservationReader(damaged(text_of("07590920.05o", 44), damage[:4])).epochs():
            for fix in navigator.process(epoch)[1:]:
                if getattr(fix, "status", None) == "valid":
                    assert (
                        math.hypot(fix.lat_deg - 35.160875, 0.82 * (fix.lon_deg - 139.613837)) * 111e3
                        < fix.hpl_m
                    )


@given(damage=DAMAGE, yuma=st.booleans())
def test_damaged_orbits_are_refused_or_usable(text_of, damage, yuma):
    with suppress(UnusableInput):
        if yuma:
            navigation = read_yuma(damaged(text_of("yuma_week862.txt", 120), damage), 1886 * WEEK_S)
        else:
            navigation = gnss.read_navigation(damaged(text_of("brdc0010.22n", 80), damage))
        assert (
            0
            <= forecast(navigation, (0, 0, 0), [datetime(2020, 1, 1, tzinfo=UTC)]).detection_availability
            <= 1
        )


def test_an_altimeters_log_is_interpolated_but_not_across_a_gap():
    log = AltitudeLog(["seconds,feet", "2,1200", "0,1000", "", "60,5000", "61,nan"])
    assert [log(t) for t in (-1, 0, 0.5, 2, 30, 60, 61)] == [None, 1000, 1050, 1200, None, 5000, None]
