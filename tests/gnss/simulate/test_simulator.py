import math

import numpy as np
import pytest
from scipy.signal import welch

from dsp import UnusableInput
from gnss.geodesy import geodesic
from gnss.orbits.reference import reference_navigation
from gnss.signal.codes import ca_code
from gnss.simulate import (
    GpsSimulator,
    Leg,
    NoiseBand,
    Pulses,
    Radio,
    Sbas,
    Scenario,
    Tone,
    flight,
    minimum_antenna,
)

RADIO = Radio(4e6, noise_rms=0.01)
DENSITY = RADIO.noise_rms**2 / RADIO.rate_hz


def alone(interferer):
    return GpsSimulator(Scenario(cn0_dbhz=-math.inf, interference=[interferer]), RADIO).samples(0.2)


def test_a_satellite_has_the_delay_doppler_and_power_of_its_path():
    simulator = GpsSimulator(Scenario(prns=[6], cn0_dbhz=70), RADIO)
    before_m, range_m, after_m = simulator.paths(np.array([-1.0, 0.0, 1.0])).code_m[:, 0]
    t = np.arange(4000) / 4e6
    chips = ca_code(6)[((t - range_m / 299_792_458) * 1.023e6 % 1023).astype(int)]
    doppler_hz = (before_m - after_m) / 2 / 0.190293673
    wiped = simulator.samples(0.001) * chips * np.exp(-2j * np.pi * doppler_hz * t)
    first, second = wiped.reshape(2, -1).mean(axis=1)
    assert abs(np.angle(second / first)) < 0.1  # 30 Hz
    in_band_db = -0.45  # a twentieth of the power lies outside the band, and that counts twice here
    assert 10 * np.log10(abs(wiped.mean()) ** 2 / DENSITY) == pytest.approx(70 + in_band_db, abs=0.3)


def test_noise_is_white_and_does_not_repeat_from_block_to_block():
    samples = alone(Tone(-math.inf))
    _, density = welch(samples, 4e6, return_onesided=False, detrend=False)
    assert np.allclose(density, DENSITY, rtol=0.1, atol=0)
    assert abs(np.corrcoef(samples.real.reshape(2, -1))[0, 1]) < 0.01


@pytest.mark.parametrize(
    ("interferer", "mean_dbhz"),
    [(Tone(80, 1e5), 80), (NoiseBand(80, 1e5), 80), (Pulses(90), 70), (Sbas(80), 80 - 0.23)],
)
def test_interference_has_the_power_asked_for(interferer, mean_dbhz):
    power = np.mean(np.abs(alone(interferer)) ** 2) - RADIO.noise_rms**2
    assert 10 * np.log10(power / DENSITY) == pytest.approx(mean_dbhz, abs=0.3)


def test_a_tone_tied_to_a_satellite_keeps_its_distance_from_the_carrier():
    samples = alone(Tone(90, -3020, 6))
    before_m, after_m = GpsSimulator(Scenario(prns=[6])).paths(np.array([0.0, 0.2])).carrier_m[:, 0]
    turned = np.unwrap(np.angle(samples[::100]))
    measured_hz = (turned[-1] - turned[0]) / (2 * np.pi) / (0.2 - 100 / 4e6)
    assert measured_hz == pytest.approx((before_m - after_m) / 0.2 / 0.190293673 - 3020, abs=0.5)


def test_a_longer_run_begins_with_the_same_samples():
    assert np.array_equal(GpsSimulator().samples(0.25)[:30720], GpsSimulator().samples(0.015))


def test_a_turn_has_the_radius_of_its_speed_and_acceleration():
    path = flight((0.0, 0.0, 0.0), 100.0, 0.0, legs=[Leg(math.pi * 20, across_mps2=5.0, jerk_mps3=1e6)])
    distance_m, bearing_deg, _ = geodesic((0, 0), path(math.pi * 20)[:2])
    assert (distance_m, bearing_deg) == pytest.approx((4000, 90), abs=2)


def test_a_leg_builds_its_acceleration_at_the_jerk_given():
    path = flight((0.0, 0.0, 0.0), 0.0, 0.0, legs=[Leg(10, up_mps2=4.0, jerk_mps3=2.0)])
    assert path(2.0)[2] == pytest.approx(2 * 2**3 / 6, abs=0.1)
    assert path(12.0)[2] - path(11.0)[2] == pytest.approx(4 * 8, abs=0.01)


def test_the_minimum_antenna_loses_what_do_301_allows():
    assert [minimum_antenna(48)(0, 1, elevation_deg) for elevation_deg in (5, 90)] == [39.5, 45.5]


def test_orbits_of_another_day_are_refused():
    with pytest.raises(UnusableInput, match="no satellite for 2024-06-01"):
        GpsSimulator(Scenario(navigation=reference_navigation(1e9)))
