"""The 75 MHz marker receiver: which of the three tones is keyed, and when it was loudest."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dsp import Block, Event
from dsp.am.demodulator import hann
from dsp.am.search import CarrierSearch, Line
from ils.events import MarkerLamp, MarkerName, MarkerPassage
from ils.scales import AUDIO_RATE_HZ, MARKER_TONES_HZ, TONE_TOLERANCE
from ils.settings import IlsSettings
from ils.stages.audio import HOP_SAMPLES, AudioDetector
from ils.stages.tuner import Tuned, Tuner

LOOK_SAMPLES = HOP_SAMPLES // 4  # 25 ms, so that a dot of 83 ms holds two whole looks
LOOK_S = LOOK_SAMPLES / AUDIO_RATE_HZ
FFT_SIZE = 4 * LOOK_SAMPLES
LEAST_DEPTH = 0.45  # half of what a marker sends; speech and hum stay under it
LEAST_PURITY = 0.5  # the tone's share of the audio's power
LOOKS_TO_LIGHT = 8  # two dots or most of a dash: a burst of interference does not light a lamp
LAMP_HOLD_S = 0.4  # longer than any space in the keying
PASSAGE_HOLD_S = 2.0  # a fade shorter than this does not split a passage


@dataclass
class _Passage:
    """The sums over the looks in which a marker's key was down, most of them weighted by power."""

    start_s: float
    whole: bool
    end_s: float = -math.inf
    lit: bool = False
    was_lit: bool = False
    run: int = 0  # looks since the lamp's hold last ran out
    last_mark_s: float = -math.inf
    marks: float = 0.0
    marks_time_s: float = 0.0
    peak_power: float = 0.0
    power: float = 0.0
    time_sum: float = 0.0
    tone_sum: float = 0.0
    depth_sum: float = 0.0
    depth_weight: float = 0.0

    def add(self, t: float, power: float, tone_hz: float, depth: float) -> None:
        if t - self.end_s > 1.5 * LOOK_S:
            if t - self.end_s < LAMP_HOLD_S:
                self.marks += power
                self.marks_time_s += power * (t - self.last_mark_s)
            self.last_mark_s = t
        self.run = self.run + 1 if t - self.end_s < LAMP_HOLD_S else 1
        self.end_s = t
        self.peak_power = max(self.peak_power, power)
        self.power += power
        self.time_sum += power * (t - LOOK_S / 2)
        self.tone_sum += power * tone_hz
        self.depth_sum += power * depth**9  # looks that the key cuts short count for little
        self.depth_weight += power * depth**8

    def event(self, t: float, marker: MarkerName) -> MarkerPassage:
        return MarkerPassage(
            t,
            marker,
            passage_s=self.time_sum / self.power,
            start_s=round(self.start_s, 3),
            end_s=round(self.end_s, 3),
            whole=self.whole,
            tone_hz=self.tone_sum / self.power,
            depth=self.depth_sum / self.depth_weight,
            marks_per_s=self.marks / self.marks_time_s if self.marks else 0.0,
            level_dbfs=10 * math.log10(self.peak_power),
        )


class MarkerReceiver:
    """Samples in; `MarkerLamp` and `MarkerPassage` out. `on_audio` is given blocks at 8000 S/s."""

    def __init__(
        self,
        sample_rate_hz: float,
        settings: IlsSettings | None = None,
        on_audio: Callable[[Block], None] | None = None,
    ) -> None:
        settings = replace(settings or IlsSettings(), facility="marker")
        self._tuner = Tuner(sample_rate_hz, settings, depth=1)
        tones_hz = list(MARKER_TONES_HZ.values())
        self._search = CarrierSearch(self._tuner.low_hz, self._tuner.high_hz, tones_hz, TONE_TOLERANCE)
        self._audio = AudioDetector(self._tuner.spike_hz, settings.envelope)
        self._on_audio = on_audio
        self._window = hann(LOOK_SAMPLES)
        self._line: Line | None = None
        self._passages: dict[MarkerName, _Passage] = {}
        self._t = self._listening_from_s = 0.0

    def process(self, block: Block) -> list[Event]:
        return [event for tuned in self._tuner.process(block) for event in self._read(tuned)]

    def finish(self) -> list[Event]:
        events = [event for tuned in self._tuner.finish() for event in self._read(tuned)]
        self._interrupt()
        return events + self._expire(0.0, 0.0)

    def _read(self, tuned: Tuned) -> list[Event]:
        audio, level = self._audio.detect(tuned.hop, self._carrier(tuned))
        if self._on_audio:
            self._on_audio(audio)
        start_s = audio.start / AUDIO_RATE_HZ
        if not tuned.hop.spectra or start_s > self._t + LOOK_S:
            self._interrupt()
            self._listening_from_s = start_s
        self._t = tuned.hop.end_s
        events = self._expire(LAMP_HOLD_S + self._t - start_s, PASSAGE_HOLD_S)
        for k, marker, tone_hz, depth in self._keyed(audio.samples) if level else ():
            t = start_s + k * LOOK_S
            whole = t - self._listening_from_s > LAMP_HOLD_S
            passage = self._passages.setdefault(marker, _Passage(t, whole))
            passage.add(t + LOOK_S, level**2, tone_hz, depth)
            if passage.run >= LOOKS_TO_LIGHT and not passage.lit:
                passage.lit = passage.was_lit = True
                events.append(MarkerLamp(self._t, marker, True))
        return events

    def _carrier(self, tuned: Tuned) -> Line | None:
        """The line with a marker's sidebands. Between marks, and for a mark's last moment, the last one."""
        if self._tuner.envelope:
            return Line(0.0, 0.0, 0.0)
        modulated = (
            self._search.find(tuned.hop.spectra[-1], tuned.least_power, 1)[0] if tuned.hop.spectra else []
        )
        if modulated or not self._passages:
            self._line = modulated[0] if modulated else None
        return self._line

    def _keyed(self, audio: np.ndarray) -> list[tuple[int, MarkerName, float, float]]:
        """The looks of a hop that one marker's tone fills: their number, the marker, the tone and its depth."""
        looks = audio.reshape(-1, LOOK_SAMPLES)
        looks = looks - (looks @ self._window)[:, None]
        spectra = 2 * abs(np.fft.rfft(looks * self._window, FFT_SIZE))
        keyed = []
        for k, (spectrum, power) in enumerate(zip(spectra, looks**2 @ self._window, strict=True)):
            depth, tone_hz = float(spectrum.max()), int(spectrum.argmax()) * AUDIO_RATE_HZ / FFT_SIZE
            if depth > LEAST_DEPTH and depth**2 / 2 > LEAST_PURITY * power:
                keyed += [
                    (k, marker, tone_hz, depth)
                    for marker, nominal_hz in MARKER_TONES_HZ.items()
                    if abs(tone_hz / nominal_hz - 1) < TONE_TOLERANCE + 0.01
                ]
        return keyed

    def _interrupt(self) -> None:
        for passage in self._passages.values():
            passage.whole &= self._t - passage.end_s > LAMP_HOLD_S

    def _expire(self, lamp_hold_s: float, passage_hold_s: float) -> list[Event]:
        events: list[Event] = []
        for marker, passage in list(self._passages.items()):
            silent_s = self._t - passage.end_s + 1e-9
            if passage.lit and silent_s > lamp_hold_s:
                passage.lit = False
                events.append(MarkerLamp(self._t, marker, False))
            if silent_s > passage_hold_s:
                del self._passages[marker]
                if passage.was_lit:
                    events.append(passage.event(self._t, marker))
        return events
