import numpy as np
import pytest

from dsp import receive
from ils import IlsSettings, MarkerLamp, MarkerPassage, MarkerReceiver
from tests.ils.signals import RATE_HZ, carrier, noise, times

T = times(8)
BEAM = np.exp(-(((T - 3.5) / 1.0) ** 2))
KEYING = {
    "outer": T % 0.5 < 0.375,
    "middle": (T % 0.667 < 0.375) | (abs(T % 0.667 - 0.54) < 0.042),
    "inner": T % (1 / 6) < 1 / 12,
}


def marker(name, tone_hz):
    return 1 + 0.95 * KEYING[name] * np.sin(2 * np.pi * tone_hz * T)


@pytest.mark.parametrize(
    ("name", "tone_hz", "marks_per_s"), [("outer", 390, 2), ("middle", 1332, 3), ("inner", 3075, 6)]
)
def test_each_marker_lights_its_lamp_once_and_gives_its_time_of_passage(name, tone_hz, marks_per_s):
    samples = BEAM * marker(name, tone_hz) * carrier(T, -2500) + noise(T, 70) + 0.3
    on, off, passage = receive(MarkerReceiver(RATE_HZ), samples)
    assert (on, off) == (MarkerLamp(on.t, name, True), MarkerLamp(off.t, name, False))
    assert on.t < 2.5 < 4.5 < off.t
    assert (passage.marker, passage.whole, passage.passage_s) == (name, True, pytest.approx(3.5, abs=0.1))
    assert (passage.tone_hz, passage.depth) == pytest.approx((tone_hz, 0.95), rel=0.02)
    assert passage.marks_per_s == pytest.approx(marks_per_s, rel=0.15)


def test_a_passage_that_the_recording_cuts_says_so():
    events = receive(
        MarkerReceiver(RATE_HZ, IlsSettings("marker", envelope=True)), marker("outer", 400)[:48000]
    )
    assert [type(event) for event in events] == [MarkerLamp, MarkerLamp, MarkerPassage]
    assert not events[-1].whole


@pytest.mark.parametrize(
    "samples", [noise(T), carrier(T) + noise(T, 50), marker("outer", 1020) * carrier(T), 0j * T]
)
def test_noise_a_bare_carrier_and_another_tone_light_no_lamp(samples):
    assert receive(MarkerReceiver(RATE_HZ), samples) == []
