"""What the reply channel alone gives: statistics, ident, conflicts, TACAN and the scan."""

import numpy as np
import pytest

import dme
from dme.beacon.tacan import read_tacan
from dme.simulate import Echo, Pulse, Scenario, Transponder
from dsp import Block, UnusableInput, receive
from dsp.pulses.pairs import AMPLITUDE, CENTRE, COLUMNS, Pairs

RATE = 1.2e6
X, Y = dme.Channel(56, "X"), dme.Channel(56, "Y")
KEYED = {"ident": "IN", "dot_s": 0.1, "ident_start_s": 0.8}


def hear(kind, seconds, *beacons, channel=X, keep=lambda block: True):
    receiver = dme.DmeReceiver(RATE, dme.DmeSettings(channel))
    blocks = filter(keep, Scenario(channel, beacons=beacons, rate_hz=RATE).replies(seconds))
    events = [event for block in blocks for event in receiver.process(block)] + receiver.finish()
    return [event for event in events if isinstance(event, kind)]


def test_the_munich_recording_gives_its_own_train_and_not_the_next(recordings):
    samples = np.fromfile(recordings / "dme" / "munich_1186MHz_2500k.cf32", np.complex64)
    beacon = receive(dme.DmeReceiver(2.5e6, dme.DmeSettings(dme.Channel(99, "X"))), samples)[0]
    assert beacon.pairs == 34
    assert (beacon.spacing_us, beacon.width_us) == pytest.approx((11.92, 3.56), abs=0.08)
    stations = receive(dme.Scanner(2.5e6, 1186e6), samples)
    assert [(one.channel, round(one.pairs_per_s * len(samples) / 2.5e6)) for one in stations] == [
        ("99X", 34),
        ("100X", 33),
    ]


def test_a_report_comes_each_second_and_at_the_end():
    beacons = hear(dme.Beacon, 2.3, Transponder(-80, 1500, frequency_error_hz=-9e3))
    assert [beacon.t for beacon in beacons] == [1, 2, pytest.approx(2.3)]
    for beacon in beacons:
        assert beacon.pairs_per_s == pytest.approx(1500, rel=0.12)
        assert (beacon.spacing_us, beacon.width_us, beacon.rise_us) == pytest.approx(
            (12, 3.5, 2.51), abs=0.08
        )
        assert beacon.snr_db == pytest.approx(-80 + 108, abs=0.3)
        assert beacon.frequency_error_hz == pytest.approx(-9e3, abs=700)
        assert all(limit.within for limit in beacon.limits)
        assert "interrogation" in beacon.no_range


def test_each_fault_shows_against_its_limit():
    faulty = Transponder(-88, 500, pulse=Pulse("gaussian", 5.3), spacing_error_us=0.5, frequency_error_hz=4e4)
    (beacon,) = hear(dme.Beacon, 1, faulty)
    assert len(beacon.limits) == 7
    assert [limit.within for limit in beacon.limits] == [False] * 7


def test_noise_gives_no_figures_ident_or_bearing():
    assert {(type(event), event.snr_db) for event in hear(object, 3)} == {(dme.Beacon, None)}


@pytest.mark.parametrize("equalising", [False, True])
@pytest.mark.parametrize("others", [(), (Transponder(-95, 1400, efficiency=0),)])
def test_the_ident_is_read_at_minus_95_dbm(equalising, others):
    idents = hear(dme.Ident, 3, Transponder(-95, equalising=equalising, **KEYED), *others)
    assert [ident.text for ident in idents] == ["IN"]


def test_an_ident_cut_by_the_end_a_gap_or_a_fade_is_withheld():
    keying = {**KEYED, "ident": "INA"}
    assert hear(dme.Ident, 2.05, Transponder(**keying)) == []
    assert (
        hear(dme.Ident, 4, Transponder(**keying), keep=lambda block: not 2.1 < block.start / RATE < 2.8) == []
    )
    assert hear(dme.Ident, 4, Transponder(on=lambda times: (times < 2.1) | (times > 2.75), **keying)) == []


@pytest.mark.parametrize(("below_db", "conflict"), [(0, True), (7, True), (8.5, False), (15, False)])
def test_a_second_beacon_within_8_db_is_a_conflict(below_db, conflict):
    second = Transponder(-75 - below_db, 800, efficiency=0, frequency_error_hz=5e3)
    assert hear(dme.Beacon, 2, Transponder(-75), second)[-1].conflict is conflict


def test_a_strong_echo_is_no_conflict():
    assert not any(one.conflict for one in hear(dme.Beacon, 2, Transponder(echoes=(Echo(31, -3),))))


def test_two_idents_at_once_are_a_conflict_with_no_squitter_to_show_it():
    def keyed(**more):
        return Transponder(squitter_per_s=0, ident="O", ident_start_s=0.1, equalising=True, **more)

    late = keyed(level_dbm=-200, echoes=(Echo(400, 129),))  # a second train, out of step with the first
    assert [hear(dme.Beacon, 1, *beacons)[0].conflict for beacons in ([keyed()], [keyed(), late])] == [
        False,
        True,
    ]


def test_two_idents_in_turn_are_a_conflict():
    first = Transponder(on=lambda times: times < 3, **KEYED)
    second = Transponder(on=lambda times: times > 3, **{**KEYED, "ident": "AI", "ident_start_s": 3.5})
    idents = hear(dme.Ident, 6, first, second)
    assert [(ident.text, ident.conflict) for ident in idents] == [("IN", False), ("AI", True)]


@pytest.mark.parametrize(("channel", "radial"), [(X, 0.4), (X, 139.9), (Y, 260.1), (Y, 359.0)])
def test_tacan_gives_its_bearing_to_a_degree_through_the_ident(channel, radial):
    beacon = Transponder(-92, radial_deg=radial, modulation=0.21, equalising=True, **KEYED)
    events = hear(object, 2, beacon, channel=channel)
    assert [event.tacan for event in events if isinstance(event, dme.Beacon)] == [True, True]
    for reading in (event for event in events if isinstance(event, dme.Tacan)):
        assert abs((reading.radial_deg - radial + 180) % 360 - 180) < 1
        assert (reading.bearing_deg - reading.radial_deg) % 360 == pytest.approx(180)


def test_heights_that_peak_at_the_main_burst_mean_due_east():
    zeros = 0.01 + np.arange(15) / 15
    bursts = (zeros[:, None] + 30e-6 * np.arange(12) - 132e-6).ravel()
    table = np.zeros((2000, COLUMNS))
    table[:, CENTRE] = np.sort(np.random.default_rng(0).random(2000))
    phase = 2 * np.pi * 15 * (table[:, CENTRE] - 0.01)
    table[:, AMPLITUDE] = 1 + 0.3 * np.cos(phase) + 0.12 * np.cos(9 * phase)
    assert read_tacan(Pairs(table), bursts, "X", 1.0).radial_deg == pytest.approx(90, abs=0.08)


def test_bursts_without_modulation_raise_the_flag_and_modulation_alone_is_not_tacan():
    (reading,) = hear(dme.Tacan, 1, Transponder(radial_deg=10))
    assert (reading.flag, reading.bearing_deg) == (True, None)
    assert hear(dme.Tacan, 1, Transponder(modulation=0.2)) == []


@pytest.mark.parametrize(("channel", "names"), [(X, ["55X", "56X", "56W"]), (Y, ["55Y", "56Y", "56Z"])])
def test_a_scan_finds_each_beacon_once(channel, names):
    other_code_us = {"X": 12, "Y": -15}[channel.letter]
    beacons = (
        Transponder(-60, radial_deg=3, modulation=0.21),
        Transponder(-90, 800, frequency_error_hz=-1e6, pulse=Pulse("cos2")),
        Transponder(-80, 800, spacing_error_us=other_code_us),
    )
    blocks = Scenario(channel, beacons=beacons, rate_hz=4e6).replies(0.4)
    found = receive(dme.Scanner(4e6, channel.reply_hz), np.concatenate([block.samples for block in blocks]))
    assert [(one.channel, one.tacan) for one in found] == list(zip(names, (False, True, False), strict=True))


def test_unusable_rates_bands_and_calls_are_refused():
    for make in (
        lambda: dme.DmeReceiver(500e3, dme.DmeSettings(X)),
        lambda: dme.DmeReceiver(2.4e6, dme.DmeSettings(X, offset_hz=1.1e6)),
        lambda: dme.Scanner(2.4e6, 100e6),
        lambda: dme.DmeReceiver(2.4e6, dme.DmeSettings(X)).process(Block(np.zeros(9)), np.array([0.0])),
    ):
        with pytest.raises(UnusableInput):
            make()
