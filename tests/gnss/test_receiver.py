"""The whole receiver on simulated skies."""

import gc
import math
import tracemalloc

import numpy as np
import pytest

from dsp import Block, UnusableInput, receive
from gnss.events import Acquired, ClockError, Fix, InvertedSpectrum, Lost, NavigationLost, Satellites
from gnss.measurements import WAVELENGTH_M
from gnss.receiver import GpsReceiver
from gnss.settings import GpsSettings
from gnss.signal.channel import Channel
from gnss.simulate import GpsSimulator, Leg, Pulses, Radio, Sbas, Scenario, Tone, flight
from gnss.simulate.scenario import DEFAULT_PLACE
from navrx.conformance.do316.signal.trial import fly

RATE_HZ = 2.048e6
IN_VIEW = {6, 8, 9, 12, 13, 16, 20, 23, 24}


def run(seconds, radio=None, spoil=None, settings=None, **scenario):
    """By default the receiver has the ephemerides, and neither time nor place."""
    simulator = GpsSimulator(Scenario(**scenario), radio)
    blocks = spoil and spoil(simulator.samples(seconds))
    return fly(simulator, seconds, settings or GpsSettings(simulator.navigation), blocks=blocks)


def acquired(trial, since_s=0.0):
    return {event.prn for event in trial.of(Acquired, since_s)}


def worst_error_m(trial):
    return max(map(trial.error_m, trial.of(Fix)))


def test_a_sky_between_the_quick_and_the_deep_search_is_all_taken_up_in_the_first_frame():
    trial = run(2, cn0_dbhz=36)
    assert {row.prn for row in trial.of(Satellites)[-1].satellites if row.lock_s > 1.99} == IN_VIEW


def test_a_cold_start_fixes_within_a_second_of_the_first_ephemeris():
    trial = run(23, settings=GpsSettings())
    fixes = trial.of(Fix)
    assert [fix.t for fix in fixes] == [20, 21, 22, 23]  # subframe 3 ends at 19.08 s
    assert {(fix.status, fix.used) for fix in fixes} == {("provisional", tuple(sorted(IN_VIEW)))}
    assert worst_error_m(trial) < 4  # the ionosphere's page has not come yet
    assert [event.t for event in trial.events] == sorted(event.t for event in trial.events)


@pytest.mark.parametrize(
    "radio",
    [
        Radio(clock_ppm=100),
        Radio(2.4e6, clock_ppm=-100, inverted=True),
        Radio(2.4e6, offset_hz=250e3, clock_ppm=20, inverted=True),
    ],
)
def test_clock_error_and_inversion_are_found_from_one_satellite_of_42_dbhz(radio):
    trial = run(4, radio, cn0_dbhz=lambda t, prn, elevation_deg: 42 if prn == 6 else 34)
    assert acquired(trial) == IN_VIEW
    assert len(trial.of(InvertedSpectrum)) == radio.inverted
    assert trial.of(ClockError)[-1].ppm == pytest.approx(radio.clock_ppm, abs=0.05)
    assert worst_error_m(trial) < 8
    assert np.abs(trial.velocity_error_mps(trial.of(Fix)[-1])).max() < 1


def test_a_frequency_error_that_the_codes_do_not_share_is_no_harm():
    def shifted(samples):
        return [Block(samples * np.exp(2j * np.pi * 120e3 / RATE_HZ * np.arange(len(samples))))]

    trial = run(4, spoil=shifted, cn0_dbhz=42)
    assert acquired(trial) == IN_VIEW
    assert not trial.of(InvertedSpectrum)
    assert worst_error_m(trial) < 3


def test_a_saved_clock_error_finds_a_sky_too_weak_for_the_wide_search():
    sky = {"radio": Radio(clock_ppm=-47), "cn0_dbhz": 32}
    assert not acquired(run(2, **sky))
    assert acquired(run(2, settings=GpsSettings(clock_ppm=-46.7), **sky)) == IN_VIEW


@pytest.mark.parametrize("inverted", [False, True])
def test_a_sky_of_30_dbhz_gives_a_fix(inverted):
    trial = run(5, Radio(inverted=inverted), cn0_dbhz=30)
    assert acquired(trial) == IN_VIEW
    assert len(trial.of(InvertedSpectrum)) == inverted
    assert worst_error_m(trial) < 10


def test_lock_holds_when_the_sky_drops_to_27_dbhz():
    trial = run(20, cn0_dbhz=lambda t, prn, elevation_deg: 45 if t < 3 else 27)
    rows = trial.of(Satellites)[-1].satellites
    assert not trial.of(Lost)
    assert len(trial.valid()) == 18
    assert min(row.lock_s for row in rows) > 16
    assert np.mean([row.cn0_dbhz for row in rows]) == pytest.approx(27, abs=0.7)


def test_a_satellite_of_30_dbhz_that_rises_later_is_taken_up_and_no_ghost_of_53():
    def level(t, prn, elevation_deg):
        return 53 if prn == 13 else 30 if t > 2.5 else -math.inf

    trial = run(9, prns=[6, 13], cn0_dbhz=level, interference=[Sbas(53.7)])
    assert [event.prn for event in trial.of(Acquired)] == [13, 6]


def test_two_g_at_40_dbhz_breaks_no_lock():
    legs = [Leg(2), Leg(7, 0, 2 * 9.8, 1.5 * 9.8, 0.74 * 9.8)]
    trial = run(9, cn0_dbhz=40, trajectory=flight(DEFAULT_PLACE, 400, 30, legs=legs))
    assert not trial.of(Lost)
    assert len(trial.valid()) == 7
    assert worst_error_m(trial) < 3


def test_a_tone_and_pulses_far_above_the_signal_cost_little():
    trial = run(4, cn0_dbhz=35, interference=[Tone(72, -3020, 6), Pulses(170)])
    assert min(row.cn0_dbhz for row in trial.of(Satellites)[-1].satellites) > 33
    assert set(trial.of(Fix)[-1].used) == IN_VIEW


@pytest.fixture(scope="module")
def long_sky():
    simulator = GpsSimulator(Scenario(cn0_dbhz=lambda t, prn, elevation_deg: 33 + prn / 2))
    return simulator, simulator.samples(10)


@pytest.mark.parametrize(
    ("lost", "announced"),
    [(1, False), (1000, False), (8 * 2048, False), (20 * 2048, False), (600 * 2048, False), (5000, True)],
    ids=["a sample", "1000", "whole periods", "a whole bit", "a whole word", "announced"],
)
def test_after_lost_samples_no_fix_is_wrong_and_valid_ones_are_back_within_five_seconds(
    long_sky, lost, announced
):
    (simulator, samples), cut = long_sky, int(3.93 * RATE_HZ)
    blocks = [Block(samples[:cut]), Block(samples[cut + lost :], cut, announced)]
    trial = fly(simulator, 0, GpsSettings(simulator.navigation), blocks=blocks)
    assert trial.valid(0, 3.93)
    assert trial.wait_s(3.93) <= 5
    assert worst_error_m(trial) < 10
    for fix in trial.valid(3.93):
        assert (fix.utc - simulator.scenario.start).total_seconds() == pytest.approx(
            fix.t + lost / RATE_HZ, abs=5e-4
        )


@pytest.mark.parametrize("value", [0, np.nan, 1 + 1j], ids=["zeros", "NaN", "stuck"])
def test_a_dead_stretch_ends_navigation_and_it_comes_back(long_sky, value):
    simulator, samples = long_sky[0], long_sky[1][: int(8 * RATE_HZ)].copy()
    samples[int(3.85 * RATE_HZ) : int(5.05 * RATE_HZ)] = value
    trial = fly(simulator, 0, GpsSettings(simulator.navigation), blocks=[Block(samples)])
    assert [event.t for event in trial.of(NavigationLost)] == [4]
    assert not trial.of(Fix, 4, 5.5)
    assert acquired(trial, 5) == IN_VIEW
    assert trial.of(Fix, 6)
    assert worst_error_m(trial) < 10


def test_a_carrier_that_jumps_to_the_loop_s_alias_is_not_followed_falsely():
    def error_m(t, prn):
        return (prn == 6) * 25 * WAVELENGTH_M * np.maximum(t - 1.5, 0)

    trial = run(5, prns=[6, 8, 13], range_error_m=error_m)
    dopplers_hz = [
        row.doppler_hz for table in trial.of(Satellites) for row in table.satellites if row.prn == 6
    ]
    assert len(dopplers_hz) >= 2
    assert np.allclose(np.array(dopplers_hz[1:]) - dopplers_hz[0], -25, atol=3)


@pytest.mark.parametrize("chips", [2, 5])
def test_a_strong_code_that_jumps_is_not_followed_on_a_side_lobe(chips):
    """These are side lobes of PRN 8, and whole wavelengths, so that the carrier does not move."""
    step_m = chips * 1540 * WAVELENGTH_M
    trial = run(
        3, prns=[8, 12, 20], cn0_dbhz=53, range_error_m=lambda t, prn: step_m * (prn == 8) * (t > 0.85)
    )
    assert min(row.cn0_dbhz for table in trial.of(Satellites) for row in table.satellites) > 45


def test_eight_bit_samples_at_full_scale_and_twice_the_chip_rate_give_a_fix():
    def rounded(samples):
        return [Block((np.rint(samples.view(np.float32) * 127) / 128).astype(np.float32).view(np.complex64))]

    assert worst_error_m(run(4, Radio(2.046e6, noise_rms=2.0), rounded)) < 3


@pytest.mark.parametrize(
    "radio", [Radio(8e6, -1.5e6), Radio(5.456e6, 1.364e6), Radio(2_083_333.3), Radio(2e6)]
)
def test_other_rates_and_real_samples_give_the_same_snapshot(radio):
    simulator = GpsSimulator(radio=radio)
    samples = simulator.samples(0.05)
    hints = GpsSettings(simulator.navigation, simulator.scenario.start, near=(47.0, 9.0, 0.0))
    trial = fly(simulator, 0, hints, blocks=[Block(samples.real if radio.offset_hz > 0 else samples)])
    assert acquired(trial) == IN_VIEW
    assert worst_error_m(trial) < 15


def test_noise_alone_gives_no_satellite():
    trial = run(4, cn0_dbhz=-math.inf)
    assert [(type(event), event.satellites) for event in trial.events] == [(Satellites, ())] * 4


@pytest.mark.parametrize("count", [0, 1, 100, 2047, 2049, 5000, 204_801])
def test_the_shortest_inputs_end_quietly(count):
    samples = GpsSimulator(Scenario(cn0_dbhz=30)).samples(0.2)[:count]
    assert not [event for event in receive(GpsReceiver(RATE_HZ), samples) if isinstance(event, Fix)]


@pytest.mark.parametrize(
    ("rate_hz", "offset_hz", "samples", "words"),
    [
        (1e6, 0, np.zeros(9, complex), "too low"),
        (2.4e6, 0.9e6, np.zeros(9, complex), "outside"),
        (8e6, 0, np.zeros(9), "real samples"),
        (2.4e6, 0.4e6, np.zeros(9), "real samples"),
    ],
)
def test_samples_that_cannot_hold_the_signal_are_refused(rate_hz, offset_hz, samples, words):
    with pytest.raises(UnusableInput, match=words):
        receive(GpsReceiver(rate_hz, offset_hz), samples)


def test_searches_and_closed_channels_leave_nothing_for_the_cycle_collector(long_sky):
    """The command runs with the collector all but off."""
    samples = long_sky[1][: int(RATE_HZ)]
    blocks = [Block(samples), Block(samples, len(samples), gap=True)]
    receiver = GpsReceiver(RATE_HZ)
    gc.collect()
    gc.disable()
    try:
        events = [event for block in blocks for event in receiver.process(block)]
        kept = {each.prn for each in gc.get_objects() if type(each) is Channel}
        count = sum(type(each) is Channel for each in gc.get_objects())
    finally:
        gc.enable()
    assert any(isinstance(event, Lost) for event in events)
    assert count == len(kept)


def test_memory_does_not_grow_while_tracking(long_sky):
    receiver, held = GpsReceiver(RATE_HZ, settings=GpsSettings(long_sky[0].navigation)), []
    for start in range(0, len(long_sky[1]), int(RATE_HZ)):
        if start == 3 * RATE_HZ:
            tracemalloc.start()
        receiver.process(Block(long_sky[1][start : start + int(RATE_HZ)], start))
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[4] < 300_000  # a second of prompts is 150 kB
