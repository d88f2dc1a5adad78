"""Glide slope, localizer and marker signals, as the reference front end would deliver them.

A carrier's envelope is 1 + m90 sin(2 pi 90 t) + m150 sin(2 pi 150 t), with m90, m150 = (SDM +- DDM) / 2.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dsp import Block
from dsp.coding.morse import key_down, keying
from dsp.facts.levels import amplitude_over_noise, white_noise
from dsp.receiver import BLOCK_SAMPLES
from ils.events import MarkerName
from ils.scales import GLIDE_SLOPE, IDENT_HZ, MARKER_DEPTH, MARKER_TONES_HZ, TONES_HZ

Varying = float | Callable[[float], float]  # a constant, or a function of the time in seconds
Waveform = Callable[[np.ndarray], np.ndarray]  # a function of every sample's time

CONTROL_RATE_HZ = 200  # a Varying is asked this often, and joined by straight lines
PEAK = 0.9  # of full scale
# The marks of one round of keying, and its length: 2 dashes a second, 6 dots a second, or both in turn.
MARKER_KEYING_S: dict[MarkerName, tuple[list[float], float]] = {
    "outer": ([0, 0.375], 0.5),
    "middle": ([0, 0.375, 0.46, 0.545], 0.63),
    "inner": ([0, 1 / 12], 1 / 6),
}


@dataclass(frozen=True)
class Transmitter:
    """One carrier of a glide slope or, with `sdm` 0.4 and an ident, of a localizer."""

    ddm: Varying = 0.0
    sdm: Varying = GLIDE_SLOPE.sdm
    level_dbm: Varying = -56.0  # DO-192 2.4.1 h
    offset_hz: float = 0.0
    drift_hz_per_s: float = 0.0
    tones_hz: tuple[float, float] = TONES_HZ
    tone_phase_deg: float = 0.0  # lead of the 150 Hz tone
    ident: str | None = None
    ident_first_s: float = 1.0
    ident_period_s: float = 10.0
    ident_dot_s: float = 0.125
    ident_hz: float = IDENT_HZ
    ident_depth: float = 0.1
    added: Waveform | None = None  # further modulation: speech, or a transmitter's hum
    gain: Waveform | None = None  # multiplies the whole signal, as a propeller does

    def envelope(self, span: "_Span") -> np.ndarray:
        ddm, sdm = span.follow(self.ddm), span.follow(self.sdm)
        envelope = 1 + (sdm + ddm) / 2 * span.sine(self.tones_hz[0])
        envelope += (sdm - ddm) / 2 * span.sine(self.tones_hz[1], self.tone_phase_deg)
        if self.ident:
            marks_s = keying(self.ident, self.ident_dot_s)
            key = span.keyed(marks_s, self.ident_first_s, self.ident_period_s)
            envelope += self.ident_depth * key * span.sine(self.ident_hz)
        if self.added:
            envelope += self.added(span.times_s())
        if self.gain:
            envelope *= self.gain(span.times_s())
        return envelope


@dataclass(frozen=True)
class MarkerBeacon:
    """A 75 MHz marker. `beam` gives the level of a flight over it."""

    marker: MarkerName
    level_dbm: Varying = -56.0
    offset_hz: float = 0.0
    drift_hz_per_s: float = 0.0
    tone_error: float = 0.0  # as a fraction

    def envelope(self, span: "_Span") -> np.ndarray:
        marks_s, period_s = MARKER_KEYING_S[self.marker]
        tone = span.sine(MARKER_TONES_HZ[self.marker] * (1 + self.tone_error))
        return 1 + MARKER_DEPTH * span.keyed(np.array(marks_s), 0.0, period_s) * tone


def beam(passage_s: float, duration_s: float, peak_dbm: float = -80.0) -> Callable[[float], float]:
    """The level under a marker: `peak_dbm` overhead, and 40 dB less half of `duration_s` away."""
    return lambda t: peak_dbm - 40 * (2 * (t - passage_s) / duration_s) ** 2


def simulate(
    transmitters: Sequence[Transmitter | MarkerBeacon], sample_rate_hz: float, seconds: float, seed: int = 0
) -> Iterator[Block]:
    """The transmitters and the front end's noise, scaled so that their loudest moment just fits."""
    random = np.random.default_rng(seed)
    phases_deg = random.uniform(0, 360, len(transmitters))
    noise_rms = PEAK / (_loudest(transmitters, sample_rate_hz, seconds) + 4)
    span = _Span(sample_rate_hz)
    total = round(seconds * sample_rate_hz)
    for start in range(0, total, span.size):
        span.start = start
        samples = white_noise(random, span.size, noise_rms)
        for transmitter, phase_deg in zip(transmitters, phases_deg, strict=True):
            amplitude = span.follow(
                transmitter.level_dbm, lambda dbm: noise_rms * amplitude_over_noise(dbm, sample_rate_hz)
            )
            if np.max(amplitude) < 1e-4 * noise_rms:
                continue
            carrier = span.phasor(transmitter.offset_hz, phase_deg)
            if transmitter.drift_hz_per_s:
                carrier *= np.exp(1j * np.pi * transmitter.drift_hz_per_s * span.times_s() ** 2)
            carrier *= amplitude * transmitter.envelope(span)
            samples += carrier
        yield Block(samples[: total - start], start)


def _loudest(transmitters: Sequence[Transmitter | MarkerBeacon], rate_hz: float, seconds: float) -> float:
    """The greatest sum of envelope peaks, over noise of power 1."""
    levels = [transmitter.level_dbm for transmitter in transmitters]
    return max(
        sum(2 * amplitude_over_noise(level(t) if callable(level) else level, rate_hz) for level in levels)
        for t in np.linspace(0, seconds, min(2000, 2 + int(10 * seconds))).tolist()
    )


class _Span:
    """The waveforms of one block, which begins at sample `start`."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._step = max(1, round(rate_hz / CONTROL_RATE_HZ))
        self._steps = min(CONTROL_RATE_HZ // 4, max(1, BLOCK_SAMPLES // self._step))
        self._ramp = np.arange(self._step, dtype=np.float32) / self._step
        self._tables: dict[float, np.ndarray] = {}
        self.size = self._step * self._steps
        self.start = 0

    def times_s(self) -> np.ndarray:
        return (self.start + np.arange(self.size)) / self._rate_hz

    def phasor(self, frequency_hz: float, phase_deg: float = 0.0) -> np.ndarray:
        turns = frequency_hz / self._rate_hz
        if frequency_hz not in self._tables:
            self._tables[frequency_hz] = np.exp(2j * np.pi * turns * np.arange(self.size)).astype(
                np.complex64
            )
        first = np.exp(1j * (2 * np.pi * (turns * self.start % 1) + math.radians(phase_deg)))
        return self._tables[frequency_hz] * np.complex64(first)

    def sine(self, frequency_hz: float, phase_deg: float = 0.0) -> np.ndarray:
        return self.phasor(frequency_hz, phase_deg).imag

    def follow(self, value: Varying, convert: Callable[[float], float] = float) -> np.ndarray | float:
        if not callable(value):
            return convert(value)
        return self._join(np.array([convert(value(t)) for t in self._knots_s().tolist()]))

    def keyed(self, marks_s: np.ndarray, first_s: float, period_s: float) -> np.ndarray:
        return self._join(key_down(self._knots_s(), marks_s, first_s, period_s))

    def _knots_s(self) -> np.ndarray:
        return (self.start + self._step * np.arange(self._steps + 1)) / self._rate_hz

    def _join(self, knots: np.ndarray) -> np.ndarray:
        knots = knots.astype(np.float32)
        return (knots[:-1, None] + np.diff(knots)[:, None] * self._ramp).ravel()
