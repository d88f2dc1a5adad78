import math
from dataclasses import replace
from datetime import timedelta
from itertools import permutations

import numpy as np
import pytest
from scipy.linalg import null_space

import gnss
from dsp import UnusableInput
from gnss.geodesy import geoid_height_m
from gnss.measurements import CODE_MS, WAVELENGTH_M, Epoch
from gnss.message.decode import handover
from gnss.timescale import WEEK_S, utc_from_gps
from navrx.conformance.do316.rig import START_S, Rig

PRNS = [ephemeris.prn for ephemeris in Rig(1).in_view]


def untimed(t, measurement):
    return replace(measurement, transmit_ms=0, ambiguity_ms=CODE_MS)


def of_type(events, kind):
    return [event for event in events if isinstance(event, kind)]


@pytest.mark.parametrize("late_s", [0, 12, 18])
def test_a_cold_start_is_provisional_until_the_second_copy_in_whatever_order(late_s):
    rig = Rig(62, START_S + late_s)
    fixes = rig.fixes(aided=False)
    first_t = {0: 19, 12: 31, 18: 31}[late_s]
    assert [(fix.t, fix.status) for fix in fixes[:1] + fixes[29:31]] == [
        (first_t, "provisional"),
        (first_t + 29, "provisional"),
        (first_t + 30, "valid"),
    ]
    assert np.abs(rig.error_enu_m(fixes[-1])).max() < 0.2


@pytest.mark.parametrize(
    "place", [(-33.9, 151.2, 30), (89.99, 0, 0), (0, -179.99999, 12_000), (31.5, 35.5, -400)]
)
def test_a_fix_anywhere_with_no_idea_of_the_place(place):
    rig = Rig(1, place=place)
    (fix,) = rig.fixes(near=(-place[0], 10, 0))
    assert np.abs(rig.error_enu_m(fix)).max() < 0.05


def test_fixes_run_on_through_the_roll_over_of_the_week_number():
    rig = Rig(75, 2048 * WEEK_S - 60)
    fixes = rig.fixes(aided=False)
    assert [fix.t for fix in fixes] == list(range(19, 76))
    assert max(map(rig.error_m, fixes[-20:])) < 0.1
    assert f"{fixes[-1].utc + timedelta(seconds=0.5):%Y-%m-%d %H:%M:%S}" == "2019-04-06 23:59:57"


def test_the_era_is_said_to_be_assumed_only_when_nothing_gives_it():
    rig = Rig(20, 700 * WEEK_S)  # June 1993
    events = rig.run(aided=False, time=None)
    (assumed,) = of_type(events, gnss.EraAssumed)
    assert assumed.utc.year == of_type(events, gnss.Fix)[0].utc.year > 2010
    for hint in ({"time": None, "era": utc_from_gps(900 * WEEK_S)}, {"time": utc_from_gps(500 * WEEK_S)}):
        events = rig.run(aided=False, **hint)
        assert not of_type(events, gnss.EraAssumed)
        assert of_type(events, gnss.Fix)[0].utc.year == 1993


@pytest.mark.parametrize("bearing_deg", range(0, 360, 45))
@pytest.mark.parametrize("late_s", [-60, 60])
def test_code_phases_alone_give_a_fix_from_the_edge_of_the_hints(bearing_deg, late_s):
    rig = Rig(1, measurement=untimed)
    north, east = 0.9 * math.cos(math.radians(bearing_deg)), 1.33 * math.sin(math.radians(bearing_deg))
    (fix,) = rig.fixes(near=(47.45 + north, 8.56 + east, 0), time=utc_from_gps(START_S + late_s))
    assert (fix.status, fix.coarse_time, fix.within_limit) == ("provisional", True, False)
    assert rig.error_m(fix) < 0.1
    assert abs((fix.utc - utc_from_gps(START_S + 1)).total_seconds()) < 0.001


def test_a_snapshot_survives_a_false_acquisition_and_is_withheld_when_strict():
    rig = Rig(1, measurement=untimed, range_error_m=lambda t, prn: 87_654.0 * (prn == PRNS[2]))
    (fix,) = rig.fixes(near=(47, 8, 0))
    assert fix.excluded == (PRNS[2],)
    assert rig.error_m(fix) < 0.1
    assert not rig.fixes(near=(47, 8, 0), strict=True)


@pytest.mark.parametrize("count", [5, 6, 9])
def test_wrong_hints_give_no_wrong_snapshot(count):
    rig = Rig(1, prns=PRNS[:count], measurement=untimed)
    random = np.random.default_rng(count)
    for lat_deg, lon_deg, late_s in random.uniform((35, -10, -900), (60, 25, 900), (40, 3)):
        for fix in rig.fixes(near=(lat_deg, lon_deg, 0), time=utc_from_gps(START_S + late_s)):
            assert rig.error_m(fix) < 1


def test_five_code_phases_give_a_fix_without_integrity_only_if_the_dopplers_agree():
    def statuses(change):
        rig = Rig(1, prns=PRNS[::2], measurement=lambda t, m: change(untimed(t, m)))
        return [(fix.status, rig.error_m(fix) < 1) for fix in rig.fixes(near=(47, 8, 0))]

    assert statuses(lambda m: m) == [("no_integrity", True)]
    assert statuses(lambda m: replace(m, doppler_hz=None)) == []
    assert statuses(lambda m: replace(m, doppler_hz=m.doppler_hz + 20 * (m.prn == PRNS[2]))) == []


def test_five_code_phases_give_no_fix_from_hints_that_happen_to_fit_them(monkeypatch):
    rig = Rig(1, prns=PRNS[::2], measurement=untimed)
    hints = {"near": (53, 17, 0), "time": utc_from_gps(START_S + 881)}
    assert not rig.fixes(**hints)
    monkeypatch.setattr(gnss.navigator, "dopplers_confirm", lambda epoch, fit: True)
    assert rig.error_m(rig.fixes(**hints)[0]) > 900e3


def test_two_faults_that_pass_for_one_on_a_third_satellite_lie_within_the_hpl():
    seven = PRNS[:7]
    rig = Rig(1, prns=seven)
    (epoch,) = rig.items()
    sky = rig.run()[0].satellites
    azimuth, elevation = np.radians([(row.azimuth_deg, row.elevation_deg) for row in sky]).T
    rows = np.stack([np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth)], 1)
    rows = np.column_stack([rows, np.sin(elevation), np.ones(7)])
    misled = 0
    for first, second, third in permutations(range(7), 3):
        if first < second and third % 3 == 0:
            kept = np.delete(np.arange(7), third)
            parity = null_space(rows[kept].T).T @ np.eye(7)[kept][:, [first, second]]
            faults_m = dict(zip((first, second), 250 * np.linalg.svd(parity)[2][-1], strict=True))
            measurements = tuple(
                replace(m, code_phase_s=m.code_phase_s - faults_m.get(n, 0) / 299_792_458)
                for n, m in enumerate(epoch.measurements)
            )
            fix = gnss.Navigator(rig.settings(mode="en-route")).process(
                replace(epoch, measurements=measurements)
            )[1]
            if fix.status == "valid" and fix.excluded == (seven[third],):
                misled += 1
                assert rig.error_m(fix) < fix.hpl_m
    assert misled > 3


def test_a_given_ephemeris_that_is_unhealthy_counts_from_when_it_was_on_the_air():
    rig = Rig(1)
    healthy = rig.in_view[0]
    for later_s, state in ((7000, "unhealthy"), (7500, "used"), (-7000, "used")):
        sick = replace(healthy, toe_s=START_S + later_s, health=63)
        navigation = replace(rig.navigation, ephemerides=(*rig.navigation.ephemerides, sick))
        assert rig.run(navigation=navigation)[0].satellites[0].state == state


def test_after_the_time_is_lost_fixes_go_on_and_one_satellites_time_makes_them_valid():
    def slip(t, m):
        return m if t < 10 or (t >= 13 and m.prn == PRNS[0]) else untimed(t, m)

    rig = Rig(14, measurement=slip)
    navigator = gnss.Navigator(rig.settings())
    items = [
        replace(item, t=item.t - 0.4321 * (item.t >= 10)) for item in rig.items()
    ]  # samples went missing
    fixes = of_type([event for item in items for event in navigator.process(item)], gnss.Fix)
    assert [fix.status for fix in fixes[8:]] == ["valid"] + ["provisional"] * 3 + ["valid"] * 2
    assert max(map(rig.error_m, fixes)) < 0.1


@pytest.mark.parametrize("error_m", [150, 5e3, 3e5, 6e6, 1.8e9])
def test_a_range_that_is_wrong_from_the_start_never_moves_the_fix(error_m):
    for bad in PRNS[::2]:
        rig = Rig(2, range_error_m=lambda t, prn, bad=bad: error_m * (prn == bad))
        fixes = rig.fixes()
        assert [fix.status for fix in fixes] == ["valid"] * 2
        assert max(map(rig.error_m, fixes)) < 0.1


@pytest.mark.parametrize("errors_m", [(300, -400), (2e4, 9e4), (500, 600, -700)])
def test_several_faults_are_excluded_or_alerted(errors_m):
    for first in range(len(PRNS)):
        faults = dict(zip((PRNS * 2)[first::2], errors_m, strict=False))
        rig = Rig(2, range_error_m=lambda t, prn, faults=faults: faults.get(prn, 0))
        for fix in rig.fixes():
            assert fix.status == "alert" or rig.error_m(fix) < fix.hpl_m


def test_a_satellite_comes_back_once_it_has_agreed_for_a_while():
    rig = Rig(25, range_error_m=lambda t, prn: 200.0 * (prn == PRNS[1] and 3 <= t < 8))
    assert [fix.t for fix in rig.fixes() if fix.excluded] == list(range(3, 18))


def test_a_channel_that_decodes_a_stronger_ones_orbit_is_not_used():
    strong = Rig(1).in_view[0]
    rig = Rig(
        20,
        broadcast=lambda t, e: strong if e.prn == PRNS[1] else e,
        measurement=lambda t, m: replace(m, cn0_dbhz=28.0) if m.prn == PRNS[1] else m,
    )
    assert rig.fixes(aided=False)[-1].used == tuple(prn for prn in PRNS if prn != PRNS[1])


def test_the_almanac_of_another_sky_does_not_stop_a_fix():
    rig = Rig(20)
    wrong = tuple(replace(each, node_rad=each.node_rad + 0.5) for each in rig.navigation.almanac)
    assert rig.fixes(navigation=gnss.NavigationData(almanac=wrong))[-1].used == tuple(PRNS)


def test_speed_is_not_taken_for_a_step_when_there_is_no_velocity():
    rig = Rig(
        5,
        path_enu_m=lambda t: np.outer(t, (400, 0, 0)),
        measurement=lambda t, m: replace(m, doppler_hz=None, carrier_cycles=None),
    )
    assert [(fix.vel_enu_mps, len(fix.used)) for fix in rig.fixes()] == [(None, len(PRNS))] * 5


def test_dopplers_of_the_wrong_sign_give_way_to_the_carrier():
    rig = Rig(6, measurement=lambda t, m: replace(m, doppler_hz=-m.doppler_hz))
    fixes = rig.fixes()
    assert [len(fix.used) for fix in fixes] == [len(PRNS)] * 6
    assert max(map(rig.error_m, fixes)) < 0.1
    assert fixes[0].vel_enu_mps is None
    assert fixes[-1].vel_enu_mps == pytest.approx((0, 0, 0), abs=0.02)


def test_corrections_are_verified_while_the_satellites_send_two_versions():
    def every_other(subframe):
        page = handover(subframe.words[1]).subframe_id == 4 and PRNS.index(subframe.prn) % 2
        return replace(subframe, words=(*subframe.words[:3], subframe.words[3] ^ page, *subframe.words[4:]))

    assert of_type(Rig(26, subframe=every_other).run(aided=False), gnss.CorrectionsReceived)


def test_smoothing_removes_code_noise_even_when_the_tuner_is_off_frequency():
    def mistuned(t, m):
        late_start = t > 40 or m.prn != PRNS[0]
        return replace(m, carrier_cycles=m.carrier_cycles + 300 * t) if late_start else None

    raw = Rig(120, code_noise_m=3.0, measurement=lambda t, m: replace(m, carrier_cycles=None))
    smooth = replace(raw, measurement=mistuned)
    raw_m, smooth_m = (
        np.sqrt(np.mean([r.error_m(fix) ** 2 for fix in r.fixes()[90:]])) for r in (raw, smooth)
    )
    assert smooth_m < raw_m / 5


@pytest.mark.parametrize("with_doppler", [True, False])
def test_velocity_in_a_turn_lies_within_its_figure_of_merit(with_doppler):
    rate, radius_m = 0.045, 2800.0  # 126 m/s at 0.58 g
    rig = Rig(
        20,
        path_enu_m=lambda t: np.stack([radius_m * np.sin(rate * t), radius_m * np.cos(rate * t), 5 * t], 1),
        measurement=lambda t, m: m if with_doppler else replace(m, doppler_hz=None),
    )
    for fix in rig.fixes()[2:]:
        true_mps = radius_m * rate * np.cos(rate * fix.t), -radius_m * rate * np.sin(rate * fix.t), 5
        error_mps = np.subtract(fix.vel_enu_mps, true_mps)
        assert np.hypot(*error_mps[:2]) < min(fix.hfom_velocity_mps, 0.2)
        assert abs(error_mps[2]) < fix.vfom_velocity_mps


def test_a_false_lock_and_a_fast_clock_leave_the_velocity_right():
    def heard(t, m):
        return replace(m, doppler_hz=(m.doppler_hz - 157_542) / 1.0001 + 25 * (m.prn == PRNS[3]))

    (fix,) = Rig(1, measurement=heard).fixes()
    assert fix.vel_enu_mps == pytest.approx((0, 0, 0), abs=0.02)
    assert fix.clock_ppm == pytest.approx(100, abs=0.02)


def test_predictions_match_what_is_measured_next():
    rig = Rig(3)
    navigator = gnss.Navigator(rig.settings())
    first, _, last = rig.items()
    assert navigator.predict(0) == []
    navigator.process(first)
    predicted = {each.prn: each for each in navigator.predict(last.t)}
    assert [prn for prn, each in predicted.items() if each.elevation_deg > 5] == PRNS
    for m in last.measurements:
        assert abs(predicted[m.prn].doppler_hz - m.doppler_hz) * WAVELENGTH_M < 0.05


def test_losing_every_satellite_is_said_once():
    rig = Rig(2)
    navigator = gnss.Navigator(rig.settings())
    events = [
        event for item in (*rig.items(), Epoch(3, ()), Epoch(4, ())) for event in navigator.process(item)
    ]
    assert [event.t for event in of_type(events, gnss.NavigationLost)] == [3]


def test_an_altimeter_holds_a_position_on_three_satellites_and_a_wrong_one_raises_the_alert():
    true_ft = (480 - geoid_height_m(47.45, 8.56)) / 0.3048
    rig = Rig(4, measurement=lambda t, m: m if t < 3 or m.prn in PRNS[::3] else None)
    fix = rig.fixes(altimeter=gnss.Altimeter(lambda t: true_ft))[-1]
    assert (fix.t, fix.status, fix.baro_aided, len(fix.used)) == (4, "no_integrity", True, 3)
    assert rig.error_m(fix) < 0.5
    (fix,) = Rig(1, prns=PRNS[:8:2]).fixes(altimeter=gnss.Altimeter(lambda t: true_ft + 9000, true_ft + 9000))
    assert fix.status == "alert"


def test_the_mode_sets_the_alert_limit():
    rig = Rig(1, prns=PRNS[:5])
    fixes = {mode: rig.fixes(mode=mode)[0] for mode in ("en-route", "terminal", "lnav")}
    assert [fix.hal_m for fix in fixes.values()] == pytest.approx([3704, 1852, 555.6])
    assert [fix.within_limit for fix in fixes.values()] == [fix.hpl_m <= fix.hal_m for fix in fixes.values()]


@pytest.mark.parametrize("wrong", [{"mode": "ils"}, {"mask_deg": -1}, {"near": (math.nan, 0, 0)}])
def test_impossible_settings_are_refused(wrong):
    with pytest.raises(UnusableInput):
        gnss.GpsSettings(**wrong)
