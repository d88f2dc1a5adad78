"""From each hop to the station's carriers, each with its own 90 and 150 Hz tones over the last 0.4 s."""

from dataclasses import dataclass

import numpy as np

from dsp.am.channelizer import BIN_HZ, HOPS_PER_S, Band, Hop
from dsp.am.demodulator import AmDemodulator
from dsp.am.search import CarrierSearch, Line
from dsp.am.tones import ToneMeter, Tones
from ils.scales import TONE_TOLERANCE, TONES_HZ, Scale
from ils.stages.tuner import Tuned, Tuner

WINDOW_HOPS = 4  # a Hann window of 0.4 s holds hum 48 dB down from 10 Hz away
TONE_RATE_HZ = 1600
TONE_BAND_HZ = 500  # the tone meter looks as far as three times 150 Hz
WINDOW_SAMPLES = WINDOW_HOPS * TONE_RATE_HZ // HOPS_PER_S
OWN_BAND_HZ = 3500  # speech and ident reach 3 kHz; two carriers are at least 4 kHz apart
FAINTEST_PARTNER = 10 ** (-36 / 10)  # a weaker second carrier moves the needle by under 0.0003
PARTNER_SDM = (0.15, 1.2)
CANDIDATES = 6


@dataclass(frozen=True, eq=False)
class Heard:
    """One carrier. `offset_hz` is None for an envelope."""

    offset_hz: float | None
    measured: Tones
    audio: np.ndarray
    skew: float = 0.0

    @property
    def power(self) -> float:
        return self.measured.level**2

    @property
    def has_tones(self) -> bool:
        return any(tone.clear for tone in self.measured.tones)

    @property
    def ddm(self) -> float:
        return self.measured.tones[0].depth - self.measured.tones[1].depth

    @property
    def sdm(self) -> float:
        return self.measured.tones[0].depth + self.measured.tones[1].depth


@dataclass(frozen=True)
class Look:
    """What one hop shows: up to two carriers, the stronger first, once the window has filled.

    `line` is where to listen. `outshone` says that a bare carrier beside them is stronger than they are.
    """

    carriers: tuple[Heard, ...] = ()
    line: Line | None = None
    outshone: bool = False


class CarrierMeter:
    """Searches every hop anew, so a carrier may appear, jump or drift as it likes."""

    def __init__(self, scale: Scale, tuner: Tuner) -> None:
        self._scale = scale
        self._tuner = tuner
        self._search = CarrierSearch(tuner.low_hz, tuner.high_hz, TONES_HZ, TONE_TOLERANCE)
        self._band = Band(TONE_RATE_HZ, TONE_BAND_HZ)
        self._demodulator = AmDemodulator(TONE_RATE_HZ, WINDOW_SAMPLES)
        self.tones = ToneMeter(TONE_RATE_HZ, WINDOW_SAMPLES, TONES_HZ, TONE_TOLERANCE)

    def look(self, tuned: Tuned) -> Look:
        hop = tuned.hop
        if not hop.spectra:
            return Look()
        if self._tuner.envelope:
            return self._look_at_envelope(hop)
        modulated, bare = self._search.find(hop.spectra[-1], tuned.least_power, CANDIDATES)
        modulated = [line for line in modulated if not self._tuner.is_mirror(line.frequency_hz)]
        bare = [line for line in bare if not self._tuner.is_mirror(line.frequency_hz)]
        bare.sort(key=lambda line: self._tuner.is_spike(line.frequency_hz))
        if len(hop.spectra) < WINDOW_HOPS or not (modulated or bare):
            return Look(line=next(iter(modulated + bare), None))
        found = self._station(hop, modulated)
        if not found:
            line = (modulated + bare)[0]
            heard = self._measure(hop, line)
            return Look((heard,) if heard else (), line)
        found.sort(key=lambda pair: -pair[1].power)
        line = found[0][0]
        outshone = any(
            other.power > line.power
            and self._could_pair(line, other)
            and not self._tuner.is_spike(other.frequency_hz)
            for other in bare
        )
        return Look(tuple(heard for _, heard in found), line, outshone)

    def _look_at_envelope(self, hop: Hop) -> Look:
        line = Line(0.0, 0.0, 0.0)
        if len(hop.spectra) < WINDOW_HOPS:
            return Look(line=line)
        audio = self._band.cut(hop, 0, WINDOW_HOPS).real
        measured = self.tones.measure(audio)
        return Look((Heard(None, measured, audio),), line) if measured else Look()

    def _station(self, hop: Hop, lines: list[Line]) -> list[tuple[Line, Heard]]:
        """The carrier with the strongest tones, and its partner if it has one."""
        found: list[tuple[Line, Heard]] = []
        for line in lines:
            if found and not (
                self._could_pair(found[0][0], line) and line.power > FAINTEST_PARTNER * found[0][0].power
            ):
                continue
            heard = self._measure(hop, line)
            if not (heard and heard.has_tones):
                continue
            if not found:
                found.append((line, heard))
            elif PARTNER_SDM[0] < heard.sdm < PARTNER_SDM[1] and not self._is_image(heard, found[0][1]):
                return [*found, (line, heard)]
        return found

    def _measure(self, hop: Hop, line: Line) -> Heard | None:
        center_hz = line.bin * BIN_HZ
        detected = self._demodulator.detect(
            self._band.cut(hop, line.bin, WINDOW_HOPS),
            line.frequency_hz - center_hz,
            self._tuner.spike_hz - center_hz,
        )
        measured = self.tones.measure(detected.audio)
        if measured is None:
            return None
        return Heard(center_hz + detected.frequency_hz, measured, detected.audio, detected.skew)

    def _could_pair(self, one: Line, other: Line) -> bool:
        return OWN_BAND_HZ < abs(one.frequency_hz - other.frequency_hz) < self._scale.widest_spacing_hz

    def _is_image(self, weak: Heard, strong: Heard) -> bool:
        """Unequal I and Q mirror a carrier about the radio's 0 Hz, with the same modulation."""
        from_mirror_hz = (weak.offset_hz or 0) + (strong.offset_hz or 0) - 2 * self._tuner.spike_hz
        return (
            abs(from_mirror_hz) < 1
            and weak.power < 0.03 * strong.power
            and abs(weak.ddm - strong.ddm) < 0.005 + 7 * weak.measured.noise
        )
