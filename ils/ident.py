"""A localizer's ident: from audio to key decisions, and on to text.

The tone's frequency, depth and phase are learnt from the seconds around each decision, ahead of it too. The
detector can then be as narrow as a dot allows, which lets little speech through.
"""

import numpy as np

from dsp import Block
from dsp.am.demodulator import hann
from dsp.block import Framer
from dsp.coding.morse import MorseDecoder
from dsp.frontend.channel import ChannelSelector
from ils.events import Ident
from ils.scales import AUDIO_RATE_HZ, IDENT_HZ

RATE_HZ = 200
TOLERANCE_HZ = 60  # Annex 10 3.1.3.9.2 allows 50
STEP = RATE_HZ // 2  # decisions made at once
AHEAD = 3 * STEP
VIEW = 8 * STEP
FFT_SIZE = 4096
MATCHED = round(0.08 * RATE_HZ) | 1  # just under the shortest dot
FAINTEST_DEPTH = 0.025  # half the least that Annex 10 3.1.3.9.2 allows
LEAST_OVER_NOISE = 4.0  # depth over the detector's noise; less would misread dots
COHERENT = 0.9  # the share of the marks' amplitude in one phase, over which only that phase is listened to
SHOWN_S = 60.0  # six idents at the least rate


class IdentReader:
    """Audio in, with whether a carrier was heard; idents out, about 3 s after their last mark."""

    def __init__(self) -> None:
        self._selector = ChannelSelector(
            AUDIO_RATE_HZ, IDENT_HZ, 2 * TOLERANCE_HZ, stop_hz=RATE_HZ - TOLERANCE_HZ, output_rate_hz=RATE_HZ
        )
        self._audio_framer = Framer(STEP * AUDIO_RATE_HZ // RATE_HZ)
        self._morse = MorseDecoder(RATE_HZ)
        self._frequencies_hz = np.fft.fftfreq(FFT_SIZE, 1 / RATE_HZ)
        self._in_band = np.flatnonzero(abs(self._frequencies_hz) <= TOLERANCE_HZ)
        self._taper = np.minimum(1, 4 * VIEW * hann(VIEW))
        self._view = Block(np.zeros(0, np.complex64))
        self._decided = 0
        self._tone = (IDENT_HZ, 0.0)
        self._last: Ident | None = None

    def process(self, t: float, audio: Block, heard: bool) -> list[Ident]:
        if not heard:  # the next audio comes after a gap, which cuts any ident
            return []
        idents = []
        for frame in self._audio_framer.process(audio):
            if frame.gap:
                idents += self._drain(t)
            idents += self._take(t, self._selector.process(frame), AHEAD)
        return idents

    def finish(self, t: float) -> list[Ident]:
        idents = []
        for frame in self._audio_framer.finish():
            if frame.gap:
                idents += self._drain(t)
            idents += self._take(t, self._selector.process(frame), AHEAD)
        return idents + self._drain(t)

    def shown(self, t: float) -> str | None:
        return self._last.text if self._last and t - self._last.t < SHOWN_S else None

    def _drain(self, t: float) -> list[Ident]:
        idents = self._decide(t, self._view.end)
        return idents + self._report(t, self._morse.finish())

    def _take(self, t: float, block: Block, ahead: int) -> list[Ident]:
        if block.breaks_from(self._view.end):
            self._view, self._decided = block, block.start
        else:
            samples = np.concatenate((self._view.samples, block.samples))[-VIEW:]
            self._view = Block(samples, block.end - len(samples))
        return self._decide(t, self._view.end - ahead)

    def _decide(self, t: float, until: int) -> list[Ident]:
        if until <= self._decided or len(self._view) < MATCHED:
            return []
        first, last = self._decided - self._view.start, until - self._view.start
        keyed = Block(self._key(first, last), self._decided)
        self._decided = until
        return self._report(t, self._morse.process(keyed))

    def _key(self, first: int, last: int) -> np.ndarray:
        """Whether the key is down, for a part of the view."""
        samples = 2 * self._view.samples.astype(complex)
        spectrum = abs(np.fft.fft(samples, FFT_SIZE)[self._in_band])
        offset_hz = self._frequencies_hz[self._in_band[spectrum.argmax()]]
        noise = np.median(spectrum) / np.sqrt(len(samples) * MATCHED * 2 * np.log(2))
        mixed = samples * np.exp(-2j * np.pi * offset_hz / RATE_HZ * np.arange(len(samples)))
        matched = np.convolve(mixed, np.ones(MATCHED) / MATCHED, "same")
        strength = abs(matched)
        marks = matched[strength > 0.6 * np.sort(strength)[-MATCHED]]
        if len(marks) and abs(marks.sum()) > COHERENT * abs(marks).sum():
            strength = (matched * np.exp(-1j * np.angle(marks.sum()))).real
        depth = float(np.median(abs(marks))) if len(marks) else 0.0
        if depth < max(FAINTEST_DEPTH, LEAST_OVER_NOISE * noise):
            return np.zeros(last - first)
        down = strength[first:last] > depth / 2
        if down.any():
            self._tone = (IDENT_HZ + float(offset_hz), depth)
        return down

    def _report(self, t: float, idents: list) -> list[Ident]:
        events = [Ident(t, each.text, each.start_s, each.end_s, each.dot_s, *self._tone) for each in idents]
        self._last = events[-1] if events else self._last
        return events
