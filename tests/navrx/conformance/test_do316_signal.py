"""Rows pass on the real receiver, and go red when it is broken. The longest procedures are left to the command."""

from dataclasses import replace

import pytest

from gnss.signal import schedule
from gnss.signal.channel import Channel
from navrx.conformance.do316.signal import accuracy, acquisition, environment, velocity
from navrx.conformance.do316.signal.conditions import ACQUISITION_NOISE, MINIMUM_DBM, TRACKING_NOISE
from navrx.conformance.result import Settings


def failures(check):
    return [row.requirement for row in check(Settings()) if row.verdict == "fail"]


def spoil_measurements(monkeypatch, change):
    measure = Channel.measurement
    monkeypatch.setattr(Channel, "measurement", lambda *arguments: (m := measure(*arguments)) and change(m))


def test_the_standard_s_levels_come_to_the_known_carrier_to_noise_ratios():
    assert [round(MINIMUM_DBM - noise, 1) for noise in (ACQUISITION_NOISE, TRACKING_NOISE)] == [34.6, 32.8]


@pytest.mark.parametrize("check", [accuracy.pulses_at_minimum, environment.channels])
def test_the_real_receiver_passes(check):
    assert not failures(check)


def test_a_bias_between_channels_fails_the_sigma_test(monkeypatch):
    spoil_measurements(monkeypatch, lambda m: replace(m, code_phase_s=m.code_phase_s + 2e-8 * (m.prn % 2)))
    assert failures(accuracy.broadband_at_maximum) == [
        "Broadband noise, maximum power: RMS_PR over sigma_noise"
    ]


def test_carriers_a_little_fast_fail_the_velocity_test(monkeypatch):
    def faster(m):
        cycles = m.carrier_cycles and m.carrier_cycles * 1.02
        return replace(m, doppler_hz=m.doppler_hz * 1.02, carrier_cycles=cycles)

    spoil_measurements(monkeypatch, faster)
    assert len(failures(velocity.horizontal_velocity)) == 3


def test_a_receiver_that_never_searches_again_fails_reacquisition(monkeypatch):
    monkeypatch.setattr(schedule.Schedule, "is_due", lambda self, t, tracking: t < 1)
    assert len(failures(acquisition.reacquisition)) == 2
