import numpy as np
import pytest

from ils.simulate import MarkerBeacon, Transmitter, simulate


def samples(transmitters, rate_hz, seconds):
    return np.concatenate([block.samples for block in simulate(transmitters, rate_hz, seconds)])


def test_the_spectrum_has_the_carrier_sidebands_and_noise_of_the_reference_front_end():
    signal = samples([Transmitter(0.091, level_dbm=-90, offset_hz=5000)], 48e3, 1)
    spectrum = abs(np.fft.fft(signal))
    spectrum /= spectrum[5000]
    assert spectrum[[4850, 4910, 5090, 5150]] == pytest.approx(
        np.array([0.3545, 0.4455, 0.4455, 0.3545]) / 2, abs=5e-4
    )
    assert -10 * np.log10(np.mean(spectrum[10000:] ** 2)) == pytest.approx(168 - 90, abs=0.1)
    assert 0.7 < abs(signal).max() < 1


def test_ddm_and_level_follow_their_functions():
    signal = abs(
        samples([Transmitter(lambda t: 0.2 * (t > 1), level_dbm=lambda t: -50 - 6 * (t > 1))], 9e3, 2.1)
    )
    before, after = (abs(np.fft.rfft(part)) for part in (signal[:9000], signal[-9000:]))
    assert 2 * after[[90, 150]] / after[0] == pytest.approx([0.5, 0.3], abs=1e-3)
    assert after[0] / before[0] == pytest.approx(0.501, abs=1e-3)


@pytest.mark.parametrize(("name", "tone_hz", "keying_hz"), [("outer", 400, 2), ("inner", 3000, 6)])
def test_a_marker_has_its_tone_and_keying(name, tone_hz, keying_hz):
    audio = abs(samples([MarkerBeacon(name)], 16e3, 1))
    spectrum = abs(np.fft.rfft(audio - audio.mean()))
    assert sorted(np.argsort(spectrum)[-3:]) == [tone_hz - keying_hz, tone_hz, tone_hz + keying_hz]
