"""Range: its targets, its settings, and the cases in which it must not be trusted."""

import tracemalloc

import numpy as np
import pytest
from scipy import signal, stats

import dme
from dme.ranging.filter import FadingLine
from dme.ranging.search import rarely_reached
from dme.simulate import Aircraft, Pulse, Scenario, Transponder
from dsp import Block
from dsp.facts.levels import white_noise

X = dme.Channel(56, "X")


def fly(
    seconds, aircraft, *beacons, rate=1.2e6, channel=X, spoil=lambda a, b: (a, b), kind=dme.Range, **settings
):
    scenario = Scenario(channel, aircraft if isinstance(aircraft, tuple) else (aircraft,), beacons, rate)
    receiver = dme.DmeReceiver(rate, dme.DmeSettings(channel, **{"interrogations": "own", **settings}))
    both = (
        spoil(a, b) for a, b in zip(scenario.replies(seconds), scenario.interrogations(seconds), strict=True)
    )
    events = [event for blocks in both if blocks for event in receiver.process(*blocks)] + receiver.finish()
    assert [event.t for event in events] == sorted(event.t for event in events)
    return [event for event in events if isinstance(event, kind)]


def errors(readings, truth):
    return np.array([abs(one.range_nm - truth(one.t)) for one in readings if not one.flag])


def test_a_beacon_drawn_from_the_standard_s_own_numbers_reads_34_nm():
    random, rate = np.random.default_rng(0), 2e6
    asked = (np.arange(30) + random.random(30) / 2) / 30 + 0.001
    sent = np.concatenate((asked + 56e-6 + 34 * 12.359e-6, random.uniform(0.001, 1, 700)))
    samples = white_noise(random, int(1.01 * rate), 0.005)
    for edge in np.concatenate((sent, sent + 30e-6)):
        at = int(edge * rate) + np.arange(-16, 24)
        samples[at] += 0.3j * 0.5 ** ((2 * (at / rate - edge) / 3.9e-6 - 1) ** 2)
    receiver = dme.DmeReceiver(rate, dme.DmeSettings(dme.Channel(56, "Y"), interrogations="own"))
    events = receiver.process(Block(samples), asked) + receiver.finish()
    assert [one for one in events if isinstance(one, dme.Range)][-1].range_nm == pytest.approx(34, abs=0.003)


@pytest.mark.parametrize(
    ("level", "start", "knots", "pulse", "limit"),
    [
        (-83, 0, 0, Pulse("cos2", 3.0), 0.01),
        (-83, 300, 0, Pulse("gaussian", 4.0), 0.01),
        (-83, 100, -600, Pulse("cos2", 4.0), 0.02),
        (-95, 34, 0, Pulse("gaussian", 3.0), 0.05),
    ],
)
def test_the_targets_hold_through_the_ident(level, start, knots, pulse, limit):
    def truth(t):
        return start + knots * t / 3600

    beacon = Transponder(level, efficiency=0.7, pulse=pulse, ident="JO", dot_s=0.16, ident_start_s=1.5)
    readings = fly(7, Aircraft(truth), beacon, rate=2.4e6)
    assert len(readings) == 70
    assert {one.state for one in readings if one.t >= 1.5} == {"track"}
    assert np.percentile(errors(readings, truth), 95) <= limit
    assert readings[-1].reply_efficiency == pytest.approx(0.7, abs=0.12)


def test_rate_and_time_to_station():
    last = fly(4, Aircraft(lambda t: 20 - 240 * t / 3600), Transponder())[-1]
    assert last.rate_kt == pytest.approx(-240, abs=3)
    assert last.time_to_station_s == pytest.approx(296, abs=4)
    assert fly(2, Aircraft(lambda t: 20 + 240 * t / 3600), Transponder())[-1].time_to_station_s is None


def test_the_track_follows_a_low_pass_over_the_beacon():
    def truth(t):
        return np.hypot(0.1, 250 * (t - 3) / 3600)

    readings = fly(6, Aircraft(truth), Transponder(-83, efficiency=0.7))
    assert {one.state for one in readings[6:]} == {"track"}
    assert errors(readings, truth).max() < 0.025


def test_skew_and_a_shortened_delay_are_settings():
    beacon = Transponder(delay_error_us=-15 + 0.4)
    assert fly(1, Aircraft(3.0), beacon)[-1].range_nm == pytest.approx(3 - 14.6 / 12.359, abs=0.003)
    assert fly(1, Aircraft(3.0), beacon, reply_delay_us=35, skew_us=0.4)[-1].range_nm == pytest.approx(
        3, abs=0.003
    )


def test_memory_coasts_and_the_track_returns():
    def truth(t):
        return 50 - 300 * t / 3600

    readings = fly(8, Aircraft(truth), Transponder(-83, efficiency=lambda t: 0.7 * (not 3 < t < 7)))
    assert [readings[k].state for k in (0, 25, 50, 69, 79)] == [
        "search",
        "track",
        "memory",
        "memory",
        "track",
    ]
    assert errors(readings, truth).max() < 0.03


def test_a_long_gap_ends_in_the_flag_and_not_in_the_old_range():
    def jump(*blocks):
        return [Block(one.samples, one.start + 24_000_000 * (one.start > 2e6)) for one in blocks]

    readings = fly(4, Aircraft(lambda t: 34 if t < 1.65 else 30), Transponder(), spoil=jump)
    assert all(one.flag for one in readings if 12 < one.t < 21.6)
    assert readings[-1].range_nm == pytest.approx(30, abs=0.005)


@pytest.mark.parametrize("side", [0, 1])
def test_clipping_raises_the_flag(side):
    def overdrive(*blocks):
        blocks = list(blocks)
        loud = (5 * blocks[side].samples).view(np.float32).clip(-1, 1).view(np.complex64)
        blocks[side] = Block(loud, blocks[side].start)
        return blocks

    readings = fly(1, Aircraft(level_dbm=-50), Transponder(-50), spoil=overdrive)
    assert all(one.flag for one in readings)
    assert "clipped" in readings[-1].warning


def test_the_stronger_beacon_is_shown_though_the_weaker_is_nearer():
    weaker = Transponder(-83, reply_ranges=(lambda nm: nm / 3,), frequency_error_hz=5e3)
    readings = fly(3, Aircraft(30.0), Transponder(-75, efficiency=0.5), weaker)
    assert errors(readings, lambda t: 30).max() < 0.01


def test_a_weaker_aircraft_s_replies_are_not_taken_for_one_s_own():
    aircraft = Aircraft(40.0, level_dbm=-50), Aircraft(5.0, 100, level_dbm=-75)
    assert errors(fly(2, aircraft, Transponder()), lambda t: 40).max() < 0.005


@pytest.mark.parametrize("per_s", [16, 150])
def test_squitter_alone_never_locks(per_s):
    readings = fly(12, Aircraft(per_s=per_s), Transponder(squitter_per_s=4000, efficiency=0), rate=1e6)
    assert {(one.state, one.flag, one.range_nm) for one in readings} == {("search", True, None)}


def test_final_approach_is_timed_from_the_origins_with_no_option():
    aircraft = Aircraft(2.0, mode="FA", pulse=Pulse("precision", rise_us=0.8))
    last = fly(0.8, aircraft, Transponder(-60, pulse=Pulse("precision", rise_us=1.2)), rate=8e6)[-1]
    assert last.mode == "FA"
    assert last.range_nm * 1852 == pytest.approx(3704, abs=3)


def test_final_approach_at_too_low_a_rate_is_ranged_as_initial_and_warned_of():
    pulse = Pulse("precision")
    last = fly(
        1, Aircraft(2.0, mode="FA", pulse=pulse), Transponder(pulse=pulse), rate=2.4e6, precision=True
    )[-1]
    assert (last.mode, last.warning) == ("IA", "no final approach tracking within 7 NM")
    assert last.range_nm * 1852 == pytest.approx(3704, abs=10)


def test_overheard_aircraft_are_told_apart_and_never_given_a_range():
    aircraft = (
        Aircraft(lambda t: 3 + 0.05 * t, 16, level_dbm=-80, pulse=Pulse("cos2", 3.2)),
        Aircraft(6.0, 25, level_dbm=-70, frequency_error_hz=-120e3),
        Aircraft(11.0, 120, level_dbm=-85),
    )
    beacon = Transponder(efficiency=0.7, reply_ranges=(np.asarray, lambda nm: nm + 20))
    events = fly(4, aircraft, beacon, kind=object, interrogations="overheard", beacon_distance_nm=12)
    assert not any(isinstance(event, dme.Range) for event in events)
    differences = [event for event in events if isinstance(event, dme.RangeDifference)]
    assert len({one.aircraft for one in differences}) == 3
    last = sorted((one for one in differences if one.t == 4), key=lambda one: one.path_difference_nm)
    assert [one.path_difference_nm for one in last] == pytest.approx([6.4, 12, 22], abs=0.03)
    assert [one.range_difference_nm for one in last] == pytest.approx([-5.6, 0, 10], abs=0.03)
    checks = {event.aircraft: event.limits for event in events if isinstance(event, dme.Interrogator)}
    faults = [[limit.name for limit in checks[one.aircraft] if limit.within is False] for one in last]
    assert faults == [[], ["frequency_error_hz"], []]


def test_the_histogram_peaks_at_the_tracked_delay():
    (histogram,) = fly(1, Aircraft(34.0), Transponder(), kind=dme.DelayHistogram)
    peak_us = histogram.start_us + (np.argmax(histogram.counts) + 0.5) * histogram.step_us
    assert histogram.tracked_us == pytest.approx([470.206], abs=0.05)
    assert peak_us == pytest.approx(470.206, abs=2)


def test_the_output_filter_has_its_declared_transfer_function():
    line, times = FadingLine(0.2), np.arange(1, 2000) / 1000
    for time in np.arange(-4000, 1) / 1000:
        line.add(time, 0.0)
    expected = signal.step(([0.4, 1], [0.04, 0.4, 1]), T=np.append(0, times))[1][1:]
    np.testing.assert_allclose([line.add(time, 1.0).range_nm for time in times], expected, atol=0.005)


@pytest.mark.parametrize("mean", [0.02, 0.3, 5.0])
def test_the_search_threshold_is_poisson_s(mean):
    count = rarely_reached(mean, 1e-12)
    assert stats.poisson.sf(count - 1, mean) < 1.3e-12 < 1.3 * stats.poisson.sf(count - 2, mean)


def test_memory_does_not_grow():
    scenario, held = Scenario(rate_hz=1e6), []
    receiver = dme.DmeReceiver(1e6, dme.DmeSettings(X, interrogations="own"))
    for k, blocks in enumerate(zip(scenario.replies(21), scenario.interrogations(21), strict=True)):
        receiver.process(*blocks)
        if k == 60:
            tracemalloc.start()
        if k in (182, 304):
            held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[1] - held[0] < 150e3
