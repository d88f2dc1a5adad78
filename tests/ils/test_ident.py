import numpy as np
import pytest

from dsp import receive
from ils import Deviation, Ident, IlsReceiver, IlsSettings
from tests.ils.signals import carrier, envelope, noise, times

RATE_HZ = 8e3
IMUC = "=.=...===.===...=.=.===...===.=.===.="  # one character a dot


def keyed(t, start_s=1.0, dot_s=0.125):
    down = np.array([character == "=" for character in f".{IMUC}."])
    return down[np.clip(np.floor((t - start_s) / dot_s).astype(int) + 1, 0, len(down) - 1)]


def speech(t, seed):
    """A voice's harmonics, gliding in pitch and broken into syllables, 10% RMS."""
    random = np.random.default_rng(seed)
    pitch, loudness = (np.interp(t, np.arange(200) / hz, random.standard_normal(200)) for hz in (3, 6))
    phase = 2 * np.pi * np.cumsum(150 * (1 + 0.12 * pitch)) / RATE_HZ
    voice = sum(np.sin(k * phase) / k for k in range(3, 18)) * np.maximum(loudness + 0.5, 0)
    return 0.1 * voice / voice.std()


def listen(t, audio, heard=1.0, on_audio=None):
    samples = (envelope(t, 0.2, 0.2) + audio) * carrier(t, 300) * heard + noise(t, 70)
    return receive(IlsReceiver(RATE_HZ, IlsSettings("localizer"), on_audio), samples + 0.2)


def texts(events):
    return [event.text for event in events if isinstance(event, Ident)]


@pytest.mark.parametrize(("tone_hz", "depth", "dot_s"), [(970, 0.05, 0.1), (1070, 0.15, 0.17)])
def test_the_first_ident_is_read_at_the_ends_of_its_tolerances(tone_hz, depth, dot_s):
    t = times(1.8 + len(IMUC) * dot_s, RATE_HZ)
    (ident,) = [
        e
        for e in listen(t, depth * keyed(t, 1, dot_s) * np.sin(2 * np.pi * tone_hz * t))
        if isinstance(e, Ident)
    ]
    assert (ident.text, ident.start_s) == ("IMUC", pytest.approx(1, abs=0.02))
    assert (ident.tone_hz, ident.depth, ident.dot_s) == pytest.approx((tone_hz, depth, dot_s), rel=0.03)


def test_a_tone_whose_phase_starts_anew_with_each_mark_is_read():
    t = times(7, RATE_HZ)
    phase = 2.0 * np.cumsum(np.diff(keyed(t), prepend=0) > 0) ** 2
    assert texts(listen(t, 0.1 * keyed(t) * np.sin(2 * np.pi * 1020 * t + phase))) == ["IMUC"]


@pytest.mark.parametrize("seed", range(3))
def test_an_ident_under_speech_is_right_and_stays_shown_through_silence(seed):
    t = times(23, RATE_HZ)
    events = listen(t, 0.1 * keyed(t) * np.sin(2 * np.pi * 1020 * t) + speech(t, seed) * (t < 8))
    assert texts(events) == ["IMUC"]
    assert {(e.ident, e.flag) for e in events if isinstance(e, Deviation) and e.t > 10} == {("IMUC", False)}


def test_speech_alone_makes_no_ident():
    t = times(30, RATE_HZ)
    assert texts(listen(t, 1.5 * speech(t, 9))) == []


def test_an_ident_cut_by_the_start_the_end_or_a_fade_is_not_reported():
    t = times(7, RATE_HZ)
    tone = 0.1 * np.sin(2 * np.pi * 1020 * t)
    assert texts(listen(t, keyed(t, -0.45) * tone)) == []
    assert texts(listen(t, keyed(t, 3.85) * tone)) == []
    assert texts(listen(t, keyed(t) * tone, heard=abs(t - 3.7) > 0.6)) == []


def test_the_audio_holds_the_ident_at_its_depth_and_not_the_navigation_tones():
    t, blocks = times(2, RATE_HZ), []
    listen(t, 0.1 * np.sin(2 * np.pi * 1020 * t), on_audio=blocks.append)
    audio = np.concatenate([block.samples for block in blocks])
    spectrum = abs(np.fft.rfft(audio[4000:12000])) / 4000
    assert len(audio) == len(t)
    assert spectrum[[1020, 90, 150]] == pytest.approx([0.1, 0, 0], abs=0.002)
