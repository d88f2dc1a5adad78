import numpy as np
import pytest

from dsp import Block, UnusableInput
from ils import IlsReceiver, IlsSettings
from tests.ils.signals import RATE_HZ, carrier, envelope, noise, readings, times, worst, worst_shown

T = times()
STANDARD = envelope(T) * carrier(T) + noise(T)


def test_standard_deflection_is_78_microamps_fly_down_ten_times_a_second():
    found = readings(STANDARD, after_s=0, path_angle_deg=3.0)
    assert [reading.t for reading in found] == [k / 10 for k in range(1, 16)]
    last = found[-1]
    assert (last.flag, last.fly, last.course) == (False, "down", None)
    assert (last.m90, last.m150, last.sdm) == pytest.approx((0.4455, 0.3545, 0.8), abs=2e-4)
    assert (last.deflection_ua, last.deflection_dots) == pytest.approx((78, 1.04), rel=0.003)
    assert (last.angle_deg, last.elevation_deg) == pytest.approx((0.3744, 3.3744), abs=0.001)


def test_the_localizer_has_its_own_scale_and_words():
    samples = envelope(T, 0.1225, 0.2775) * carrier(T)
    last = readings(samples, facility="localizer", course_width_deg=5.0)[-1]
    assert (last.deflection_ua, last.angle_deg) == pytest.approx((-150, -2.5), rel=1e-3)
    assert last.fly == "left"


def test_tones_carrier_and_level_are_measured():
    last = readings(envelope(T, ratio=1.015, lead_deg=-17) * carrier(T, -4321.5) + noise(T, 80))[-1]
    assert (last.tone90_hz, last.tone150_hz) == pytest.approx((91.35, 152.25), abs=0.01)
    assert (last.tone_phase_deg, last.carrier_offset_hz, last.level_dbfs) == pytest.approx(
        (-17, -4321.5, -20), abs=0.1
    )
    assert last.cn0_dbhz == pytest.approx(80, abs=1.5)
    assert last.ddm == pytest.approx(0.091, abs=5e-4)


def test_the_uncertainty_is_the_scatter_of_the_readings_and_noise_does_not_shrink_them():
    t = times(60, 8e3)
    found = readings(envelope(t) * carrier(t) + noise(t, 56), 8e3)
    assert np.mean([r.ddm_uncertainty for r in found]) == pytest.approx(
        np.std([r.ddm for r in found]), rel=0.15
    )
    assert np.mean([r.sdm for r in found]) == pytest.approx(0.8, abs=0.002)
    assert worst(found) < 0.0118


def test_the_spectrum_comes_once_a_second_and_shows_the_tones():
    spectra = [r.spectrum for r in readings(STANDARD, after_s=0) if r.spectrum]
    assert len(spectra) == 2
    assert (spectra[1][36], spectra[1][60], spectra[1][48]) == pytest.approx((0.4455, 0.3545, 0), abs=1e-3)


@pytest.mark.parametrize(
    ("rate_hz", "channel_hz", "error_hz"),
    [(2400, 0, 0), (11025, 0, 3e3), (250e3, -40e3, 50e3), (1_234_567, 5e5, -50e3)],
)
def test_any_rate_serves_wherever_the_channel_lies(rate_hz, channel_hz, error_hz):
    t = times(1, rate_hz)
    samples = envelope(t) * carrier(t, channel_hz + error_hz) + noise(t)
    assert worst(readings(samples, rate_hz, offset_hz=channel_hz)) < 5e-4


def test_a_real_if_is_one_carrier_not_two():
    t = times(1, 48e3)
    found = readings((envelope(t) * carrier(t, 7e3)).real, 48e3, offset_hz=6e3)
    assert worst(found) < 5e-4
    assert (found[-1].carrier_offset_hz, found[-1].clearance) == (pytest.approx(1e3), None)


@pytest.mark.parametrize("offset_hz", [30, 90, -150, 700, 5000])
def test_a_dc_spike_30_db_stronger_is_not_the_carrier(offset_hz):
    assert worst(readings(0.1 * (envelope(T) * carrier(T, offset_hz) + noise(T)) + 0.3)) < 5e-4


def test_the_image_from_unequal_i_and_q_is_not_a_clearance_carrier():
    samples = envelope(T) * carrier(T, 4e3) + noise(T)
    assert readings(samples + 0.05 * samples.conj())[-1].clearance is None


@pytest.mark.parametrize("clearance_db", [-20, 3])
def test_course_and_clearance_are_also_given_apart(clearance_db):
    clearance = envelope(T, 0, 0.9) * carrier(T, -4e3, 0.1 * 10 ** (clearance_db / 20))
    last = readings(envelope(T) * carrier(T, 4e3) + clearance + noise(T))[-1]
    assert (last.course.ddm, last.clearance.ddm, last.clearance.sdm) == pytest.approx(
        (0.091, -0.9, 0.9), abs=0.002
    )
    assert last.carrier_spacing_hz == pytest.approx(8e3, abs=0.1)
    assert last.clearance.level_dbfs - last.course.level_dbfs == pytest.approx(clearance_db, abs=0.05)


def test_clearance_beside_a_course_carrier_that_lost_its_tones_is_flagged():
    samples = carrier(T, 4e3) + envelope(T, 0, 0.9) * carrier(T, -4e3, 0.01) + noise(T)
    assert {reading.flag for reading in readings(samples)} == {True}


@pytest.mark.parametrize("hum_hz", [50, 60, 100, 139, 180, 300])
def test_hum_moves_the_reading_by_under_a_thousandth(hum_hz):
    hum = 0.05 * np.cos(2 * np.pi * hum_hz * T)
    assert worst(readings(envelope(T) * (1 + hum) * carrier(T))) < 0.001
    assert worst(readings((envelope(T) + hum) * carrier(T))) < 0.001


def test_a_drifting_noisy_oscillator_costs_no_accuracy():
    wander = np.cumsum(np.random.default_rng(0).standard_normal(len(T))) * np.sqrt(2 * np.pi * 3 / RATE_HZ)
    assert worst(readings(STANDARD * np.exp(1j * (wander + np.pi * 20 * T**2)))) < 5e-4


@pytest.mark.parametrize(
    ("samples", "facility", "reason"),
    [
        (noise(T), "glide_slope", "no carrier"),
        (0j * T, "glide_slope", "no carrier"),
        (carrier(T) + noise(T), "glide_slope", "no tones"),
        (envelope(T, 0, 0.4) * carrier(T), "glide_slope", "low SDM"),
        (envelope(T, 0.2, 0) * carrier(T), "localizer", "low SDM"),
        (STANDARD, "localizer", "high SDM"),
        (envelope(T, ratio=1.045) * carrier(T), "glide_slope", "tone off frequency"),
        (envelope(T) * carrier(T) + noise(T, 48), "glide_slope", "noisy"),
        (np.clip((8 * STANDARD).view(float), -1, 1).view(complex), "glide_slope", "clipped"),
        (np.clip(STANDARD.view(float), -0.11, 0.11).view(complex), "glide_slope", "distorted"),
    ],
)
def test_the_flag_rises_says_why_and_takes_the_needle_away(samples, facility, reason):
    found = readings(samples, facility=facility)
    assert {(r.flag, r.deflection_ua, r.fly) for r in found} == {(True, None, None)}
    assert found[-1].flag_reason == reason


@pytest.mark.parametrize("peak", [1e-6, 1.0, 3e4])
def test_any_scale_serves_and_just_reaching_full_scale_is_not_clipping(peak):
    assert worst(readings(envelope(T) * peak / envelope(T).max() + 0j)) < 1e-4


@pytest.mark.parametrize("amplitude", [0.74, 0.76, 0.78, 0.9])
def test_a_neighbour_that_overloads_the_converter_does_not_bend_the_needle_unflagged(amplitude):
    t = times(1, 600e3)
    samples = envelope(t) * carrier(t, 3e3, 0.03) + envelope(t, 0, 0.3) * carrier(t, 151e3, amplitude)
    assert worst_shown(readings(np.clip(samples.view(float), -1, 1).view(complex), 600e3)) < 0.0118


def test_a_localizer_is_read_beside_a_much_stronger_one_on_the_next_channel():
    t = times(1, 250e3)
    samples = envelope(t, 0.2455, 0.1545) * carrier(t, -3e3, 0.002) + envelope(t, 0, 0.4) * carrier(
        t, 43e3, 0.4
    )
    assert worst(readings(samples, 250e3, facility="localizer")) < 5e-4
    alone = envelope(t, 0, 0.4) * carrier(t, 43e3, 0.4)
    assert {r.flag_reason for r in readings(alone, 250e3, facility="localizer")} == {"no carrier"}


def test_a_localizer_far_off_course_is_not_flagged():
    assert worst(readings(envelope(T, 0.4, 0) * carrier(T), facility="localizer"), 0.4) < 5e-4


def test_a_strong_station_outside_the_channel_is_not_heard_through_the_filter():
    t = times(1, 600e3)
    for offset_hz in (133e3, 205e3, -192e3):
        assert {r.flag_reason for r in readings(envelope(t) * carrier(t, offset_hz), 600e3)} == {"no carrier"}


@pytest.mark.parametrize("damage", ["lost", "zero", "nan", "fade"])
def test_damage_never_shows_a_wrong_reading_and_is_soon_over(damage):
    random, t = np.random.default_rng(0), times(2.8)
    for _ in range(15):
        samples = envelope(t) * carrier(t) + noise(t)
        at, count = random.integers(14000, 20000), int(10 ** random.uniform(0, 3.5))
        if damage == "lost":
            samples = np.delete(samples, slice(at, at + count))
        else:
            samples[at : at + count] *= {"zero": 0, "nan": np.nan, "fade": 0.1}[damage]
        found = readings(samples)
        assert worst_shown(found) < 0.0118
        assert not found[-1].flag


def test_the_flag_is_up_within_a_quarter_second_of_losing_the_signal():
    assert all(r.flag for r in readings(envelope(T) * carrier(T) * (T < 1.03) + noise(T), after_s=1.25))


def test_a_gap_raises_the_flag_and_keeps_the_time():
    receiver = IlsReceiver(RATE_HZ)
    receiver.process(Block(STANDARD))
    found = receiver.process(Block(STANDARD, 50_321, gap=True))
    assert [(r.t, r.flag) for r in found if r.t > 3] == [(k / 10, k < 38) for k in range(32, 47)]


@pytest.mark.parametrize("rate_hz", [400, 9000, 44100])
def test_an_envelope_reads_as_its_iq_does(rate_hz):
    assert worst(readings(envelope(times(1.2, rate_hz)), rate_hz, envelope=True)) < 1e-4


def test_an_envelope_that_noise_has_shrunk_or_that_has_no_dc_is_flagged():
    shrunk = readings(abs(envelope(T) * carrier(T) + noise(T, 51)), envelope=True)
    assert np.mean([r.sdm for r in shrunk]) < 0.74
    assert all(r.flag for r in shrunk + readings(envelope(T) - 1, envelope=True))


def test_the_real_localizer_gives_its_tones_through_the_hum(recordings):
    samples = np.fromfile(recordings / "ils" / "localizer_envelope.f32", np.float32)
    found = readings(samples, 9000, facility="localizer", envelope=True)
    assert np.mean([(r.m90, r.m150) for r in found], axis=0) == pytest.approx((0.171, 0.040), abs=0.005)
    assert {(r.ddm > 0.08, r.flag_reason) for r in found} == {(True, "low SDM")}


@pytest.mark.parametrize(
    "make",
    [
        lambda: IlsReceiver(2000),
        lambda: IlsReceiver(48e3, IlsSettings(offset_hz=24e3)),
        lambda: IlsReceiver(48e3, IlsSettings("marker")),
        lambda: IlsReceiver(8e3, IlsSettings(envelope=True)).process(Block(STANDARD)),
        lambda: IlsSettings("localizer", path_angle_deg=3),
        lambda: IlsSettings(path_angle_deg=30),
    ],
)
def test_unusable_settings_are_refused(make):
    with pytest.raises(UnusableInput):
        make()
