"""A carrier's audio: detected a hop at a time, and filtered for the ear."""

import numpy as np

from dsp import Block
from dsp.am.channelizer import BIN_HZ, HOPS_PER_S, Band, Hop
from dsp.am.demodulator import AmDemodulator
from dsp.am.search import Line
from dsp.frontend.filters import Decimator, low_pass
from ils.scales import AUDIO_RATE_HZ

AUDIO_BAND_HZ = 3200
HOP_SAMPLES = AUDIO_RATE_HZ // HOPS_PER_S
RUMBLE_HZ = (160, 300)  # the navigation tones lie below the first, and speech above the second


class AudioDetector:
    """Gives modulation, 1 being a depth of 100%, so that it is as loud from any distance."""

    def __init__(self, spike_hz: float, envelope: bool = False) -> None:
        self._spike_hz = spike_hz
        self._envelope = envelope
        self._band = Band(AUDIO_RATE_HZ, AUDIO_BAND_HZ)
        self._demodulator = AmDemodulator(AUDIO_RATE_HZ, HOP_SAMPLES)

    def detect(self, hop: Hop, line: Line | None) -> tuple[Block, float]:
        """The hop's audio and its carrier's amplitude: silence and 0 if there is no carrier."""
        level, audio = 0.0, np.zeros(HOP_SAMPLES)
        if line is not None and hop.spectra:
            center_hz = line.bin * BIN_HZ
            samples = self._band.cut(hop, line.bin, 1)
            carrier_hz, spike_hz = line.frequency_hz - center_hz, self._spike_hz - center_hz
            detected = (
                samples.real if self._envelope else self._demodulator.envelope(samples, carrier_hz, spike_hz)
            )
            level = max(float(detected.sum()) / HOP_SAMPLES, 0.0)
            if level > 1e-30:
                audio = np.clip(detected / level - 1, -2, 2)
        return Block(audio, hop.index * HOP_SAMPLES), level


def voice_filter() -> Decimator:
    """Takes the 90 and 150 Hz tones out."""
    taps = -low_pass(AUDIO_RATE_HZ, *RUMBLE_HZ)
    taps[len(taps) // 2] += 1
    return Decimator(taps)
