import re
import struct
from dataclasses import asdict, replace
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gnss
from gnss.formats.yuma import read_yuma
from gnss.measurements import Subframe
from gnss.message import decode, encode
from gnss.message.parity import PREAMBLE, check_word, subframe_bits
from gnss.orbits.ephemeris import NavigationData, UtcParameters
from gnss.orbits.kepler import Orbits
from gnss.timescale import WEEK_S, gps_from_utc, latest_week, utc_from_gps

WORDS = st.lists(st.integers(0, 2**24 - 1), min_size=10, max_size=10)


@pytest.fixture(scope="module")
def oxford(recordings):
    """Each LNAV subframe of the u-blox log as the satellite sent it: the receiver had turned its words upright."""
    log = (recordings / "gnss" / "oxford.ubx").read_bytes()
    subframes = []
    for match in re.finditer(b"\xb5\x62\x02\x13\x30\x00\x00(.).{6}(.{40})", log, re.DOTALL):
        words = [word & 0x3FFFFFFF for word in struct.unpack("<10I", match[2])]
        if words[0] >> 22 == PREAMBLE:
            for index in range(1, 10):
                words[index] ^= 0x3FFFFFFF * (words[index - 1] & 1)
            subframes.append((match[1][0], words))
    return subframes


def received(prn, sent):
    checked = [check_word((before & 3) << 30 | word) for before, word in zip([0, *sent], sent, strict=False)]
    return Subframe(0.0, prn, *zip(*checked, strict=True))


def test_one_of_573_real_subframes_fails_parity(oxford):
    assert len(oxford) == 573
    assert sum(not all(received(*subframe).parity_ok) for subframe in oxford) == 1


def test_the_encoder_makes_the_bits_that_real_satellites_sent(oxford):
    for prn, sent in oxford[:50]:
        words = list(received(prn, sent).words)
        words[1] &= ~3
        words[9] &= ~3
        assert "".join(map(str, subframe_bits(words))) == "".join(f"{word:030b}" for word in sent)


def test_real_subframes_give_the_ephemerides_that_rtklib_decoded(oxford, navigation_of):
    navigator = gnss.Navigator(gnss.GpsSettings(time=datetime(2021, 1, 1, tzinfo=UTC)))
    events = [event for subframe in oxford for event in navigator.process(received(*subframe))]
    heard = {(e.prn, e.ephemeris.iode): e.ephemeris for e in events if isinstance(e, gnss.EphemerisReceived)}
    expected = navigation_of("oxford.nav").ephemerides
    assert set(heard) == {(each.prn, each.iode) for each in expected}
    for each in expected:
        assert asdict(heard[each.prn, each.iode]) == pytest.approx(asdict(each), rel=1e-11, abs=0)

    almanacs = [e.almanac for e in events if isinstance(e, gnss.AlmanacReceived)]
    pairs = [(almanac, each) for almanac in almanacs for each in expected if each.prn == almanac.prn]
    assert pairs
    for almanac, each in pairs:
        states = Orbits([almanac, each]).at(each.toe_s)
        assert (
            np.linalg.norm(np.subtract(*states.position_m)) < 15e3
        )  # these are days before their reference time
        assert abs(np.subtract(*states.clock_s)) < 2e-6


@given(WORDS, st.booleans(), st.sets(st.integers(0, 29), max_size=3))
def test_parity_holds_in_either_polarity_and_catches_three_errors(words, inverted, errors):
    bits = subframe_bits(words)[88:120] ^ inverted
    bits[[2 + error for error in errors]] ^= 1
    data, ok = check_word(int("".join(map(str, bits)), 2))
    assert ok == (not errors)
    assert errors or data == words[3]


def test_real_ephemerides_survive_encoding(navigation_of):
    for each in navigation_of("brdc0010.22n").ephemerides[:40]:
        assert asdict(encode.as_broadcast(each)) == pytest.approx(asdict(each), rel=1e-10, abs=0)


def test_a_whole_cycle_of_pages_carries_the_almanac_and_the_corrections(recordings, navigation_of):
    start_s = 1886 * WEEK_S + 300_000
    almanac = read_yuma((recordings / "gnss" / "yuma_week862.txt").read_text().splitlines(), start_s).almanac
    utc = UtcParameters(17, 18, 1930 * WEEK_S, 2.0**-29, 2.0**-48, 1886 * WEEK_S + 4096)
    sent = replace(navigation_of("brdc0010.22n"), almanac=almanac, utc=utc)
    navigator = gnss.Navigator(gnss.GpsSettings(time=utc_from_gps(start_s)))
    events = [
        event
        for t in range(0, 750, 6)
        for prn in (1, 2)
        for event in navigator.process(
            Subframe(t, prn, encode.subframe_words(almanac[prn], start_s + t, sent))
        )
    ]
    heard = {e.prn: e.almanac for e in events if isinstance(e, gnss.AlmanacReceived)}
    assert len(heard) == 31
    assert sum(not each.healthy for each in heard.values()) == 2
    for each in almanac:
        assert asdict(heard[each.prn]) == pytest.approx(asdict(each), rel=1e-5, abs=1e-13)
    (corrections,) = (e for e in events if isinstance(e, gnss.CorrectionsReceived))
    assert corrections.utc_parameters == utc
    assert corrections.ionosphere.alpha == pytest.approx(sent.ionosphere.alpha, rel=1e-3)
    assert corrections.ionosphere.beta == pytest.approx(sent.ionosphere.beta, rel=1e-3)


def test_the_same_transmission_twice_verifies_nothing(navigation_of):
    ephemeris = navigation_of("brdc0010.22n").ephemerides[0]
    frame = [encode.subframe_words(ephemeris, ephemeris.toe_s + t, NavigationData()) for t in (0, 6, 12)]
    navigator = gnss.Navigator(gnss.GpsSettings(time=utc_from_gps(ephemeris.toe_s)))
    events = [event for words in frame * 2 for event in navigator.process(Subframe(0, ephemeris.prn, words))]
    assert [event.verified for event in events] == [False]


@given(st.lists(WORDS, min_size=1, max_size=12))
def test_random_words_never_give_a_verified_ephemeris(frames):
    navigator = gnss.Navigator()
    for t, words in enumerate(frames):
        events = navigator.process(Subframe(t, 1, (PREAMBLE << 16, *words[1:])))
        assert not any(getattr(event, "verified", False) for event in events)
        assert decode.handover(words[1]).next_tow_s == 6 * (words[1] >> 7)


@pytest.mark.parametrize(
    ("utc", "week", "tow_s"),
    [("1999-08-21T23:59:47", 1024, 0), ("2016-12-31T23:59:59", 1930, 16), ("2017-01-01T00:00:00", 1930, 18)],
)
def test_gps_time_runs_ahead_of_utc_by_the_leap_seconds(utc, week, tow_s):
    time = datetime.fromisoformat(utc).replace(tzinfo=UTC)
    assert gps_from_utc(time) == week * WEEK_S + tow_s
    assert utc_from_gps(week * WEEK_S + tow_s) == time
    if week == 1930:
        assert utc_from_gps(week * WEEK_S + tow_s, UtcParameters(17, 18, 1930 * WEEK_S)) == time


def test_with_no_hint_a_week_is_the_latest_that_is_not_in_the_future():
    assert latest_week(1734 % 1024, datetime(2026, 6, 1, tzinfo=UTC)) == 1734  # April 2013
    assert latest_week(1734 % 1024, datetime(2033, 6, 1, tzinfo=UTC)) == 1734 + 1024
