"""Measures the depth, frequency and phase of tones in a stretch of detected AM, through a Hann window.

Each tone is read at its own peak, so neither its frequency nor its phase affects its depth.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from dsp.am.demodulator import hann
from dsp.jit import fast_kernel, kernel
from dsp.simd import LANES, load, splat, store

GRID_POINTS = 17  # across each tone's tolerance; a parabola through the best three gives the frequency
NOISE_PROBES = 48
CLEAR_OVER_NOISE = 5.0  # noise alone passes once in 270 000 looks
FAINTEST_DEPTH = 0.004  # a peak below this may be the skirt of a neighbour


@dataclass(frozen=True)
class Tone:
    """The tone is Re(`phasor` exp(2 pi j f t)) times the carrier, with t = 0 in the middle of the stretch.

    One that is not `clear` of the noise is read where the strongest tone says that it should be.
    """

    frequency_hz: float
    phasor: complex
    depth: float
    clear: bool
    in_tolerance: bool


@dataclass(frozen=True)
class Tones:
    """`noise` is the standard deviation of each depth; `products` the depth of their sums and difference."""

    level: float
    tones: tuple[Tone, ...]
    noise: float
    products: float


class ToneMeter:
    """For stretches of `size` samples, and tones within the fraction `tolerance` of `tones_hz`, ascending."""

    def __init__(self, sample_rate_hz: float, size: int, tones_hz: Sequence[float], tolerance: float) -> None:
        self._radians_per_hz = 2 * np.pi / sample_rate_hz
        self._window = hann(size)
        self._nominal_hz = tones_hz
        self._grid_hz = np.outer(tones_hz, 1 + 1.2 * tolerance * np.linspace(-1, 1, GRID_POINTS))
        probes_hz = np.linspace(tones_hz[0] / 2, tones_hz[0] + tones_hz[-1], NOISE_PROBES)
        apart_hz = abs(probes_hz[:, None] - self._grid_hz.ravel()).min(axis=1)
        self._probes_hz = probes_hz[apart_hz > 2 * sample_rate_hz / size]
        self._first_look_hz = np.concatenate((self._grid_hz.ravel(), self._probes_hz))
        self._lanes = np.zeros(2 * LANES, np.float32)
        self._pairs = list(combinations_with_replacement(range(len(tones_hz)), 2))

    def measure(self, audio: np.ndarray) -> Tones | None:
        """None if there is no carrier to compare the tones with."""
        level = float(self._window @ audio)
        if not 1e-30 < abs(level) < math.inf:
            return None
        modulation = audio / level - 1
        found = self._locate(modulation)
        frequencies_hz = [frequency_hz for frequency_hz, _, _ in found]
        phasors = self._phasors(modulation, frequencies_hz)
        _subtract(modulation, self._radians_per_hz * np.array(frequencies_hz), phasors)
        noise = _noise(abs(self._phasors(modulation, self._probes_hz)).tolist())
        corrected, products = self._undo_products(modulation, frequencies_hz, phasors.tolist(), noise)
        tones = tuple(
            # Noise across a phasor lengthens it, on average.
            Tone(frequency_hz, phasor, math.sqrt(max(abs(phasor) ** 2 - noise**2, 0)), clear, inside)
            for (frequency_hz, clear, inside), phasor in zip(found, corrected, strict=True)
        )
        return Tones(abs(level), tones, noise, products)

    def spectrum(self, audio: np.ndarray) -> np.ndarray:
        """The depth of modulation at each multiple of the rate over `size`."""
        level = self._window @ audio
        return 2 * abs(np.fft.rfft(self._window * (audio / level - 1)))

    def _phasors(self, modulation: np.ndarray, frequencies_hz: Sequence[float] | np.ndarray) -> np.ndarray:
        phasors = np.empty(len(frequencies_hz), np.complex128)
        radians = np.multiply(frequencies_hz, self._radians_per_hz)
        _goertzel(modulation, self._window, radians, self._lanes, phasors)
        return phasors

    def _locate(self, modulation: np.ndarray) -> list[tuple[float, bool, bool]]:
        """Each tone's frequency, whether it is clear, and whether it is in tolerance."""
        depths = abs(self._phasors(modulation, self._first_look_hz)).tolist()
        least = max(CLEAR_OVER_NOISE * _noise(depths[self._grid_hz.size :]), FAINTEST_DEPTH)
        peaks = []
        for k, grid_hz in enumerate(self._grid_hz.tolist()):
            row = depths[k * GRID_POINTS : (k + 1) * GRID_POINTS]
            at = row.index(max(row))
            frequency_hz, inside = grid_hz[at], 0 < at < GRID_POINTS - 1
            if inside:
                below, peak, above = row[at - 1 : at + 2]
                frequency_hz += (grid_hz[1] - grid_hz[0]) * (above - below) / (2 * (2 * peak - above - below))
            peaks.append((row[at], frequency_hz / self._nominal_hz[k], inside))
        _, common_ratio, _ = max(peaks)
        return [
            (nominal_hz * ratio, True, inside) if depth > least else (nominal_hz * common_ratio, False, True)
            for nominal_hz, (depth, ratio, inside) in zip(self._nominal_hz, peaks, strict=True)
        ]

    def _undo_products(
        self, residual: np.ndarray, tones_hz: list[float], phasors: list[complex], noise: float
    ) -> tuple[list[complex], float]:
        """Hum that multiplies the signal, at a sum or difference of two tones, mixes each onto the other.

        It also mixes them to where there is no tone, which added hum does not: that witness tells the two apart.
        """
        mixes = [(a, b, 1) for a, b in self._pairs] + [(a, b, -1) for a, b in self._pairs if a != b]
        hums_hz = [tones_hz[b] + sign * tones_hz[a] for a, b, sign in mixes]
        hums = self._phasors(residual, hums_hz).tolist()
        corrected, products = list(phasors), 0.0
        # The highest witness is the least likely to meet the hum's harmonics.
        strong = max(k for k, phasor in enumerate(phasors) if abs(phasor) >= max(map(abs, phasors)) / 4)
        for (a, b, sign), hum_hz, hum in zip(mixes, hums_hz, hums, strict=True):
            if abs(hum) < CLEAR_OVER_NOISE * noise:
                continue
            products = math.hypot(products, abs(hum))
            if sign < 0 and a == strong:
                witness_hz, expected = hum_hz - tones_hz[a], hum * phasors[a].conjugate() / 2
            else:
                witness_hz, expected = hum_hz + tones_hz[strong], hum * phasors[strong] / 2
            if abs(self._phasors(residual, [witness_hz])[0] - expected) < abs(expected) / 2:
                corrected[b] -= hum * (phasors[a].conjugate() if sign > 0 else phasors[a]) / 2
                if a != b:
                    onto_lower = hum * phasors[b].conjugate() / 2
                    corrected[a] -= onto_lower if sign > 0 else onto_lower.conjugate()
        return corrected, products


def _noise(depths: list[float]) -> float:
    """The scale of a Rayleigh distribution, from its median, which a few lines of hum do not move."""
    return sorted(depths)[len(depths) // 2] / math.sqrt(2 * math.log(2))


@kernel
def _goertzel(
    samples: np.ndarray, window: np.ndarray, radians: np.ndarray, lanes: np.ndarray, phasors: np.ndarray
) -> None:
    """A frequency to a lane. `lanes` is room for two vectors."""
    for first in range(0, len(radians), LANES):
        count = min(LANES, len(radians) - first)
        for k in range(count):
            lanes[k] = 2 * math.cos(radians[first + k])
        lanes[count:LANES] = 0
        gain, last, before = load(lanes, 0), splat(0), splat(0)
        for n in range(len(samples)):
            last, before = gain * last + (splat(2 * window[n] * samples[n]) - before), last
        store(lanes, 0, last)
        store(lanes, LANES, before)
        for k in range(count):
            turn = -1j * radians[first + k]
            at_end = lanes[k] - lanes[LANES + k] * np.exp(turn)
            phasors[first + k] = at_end * np.exp(turn * (len(samples) - 1) / 2)


@fast_kernel
def _subtract(samples: np.ndarray, radians: np.ndarray, phasors: np.ndarray) -> None:
    for k in range(len(radians)):
        tone, turn = phasors[k] * np.exp(-0.5j * radians[k] * (len(samples) - 1)), np.exp(1j * radians[k])
        for n in range(len(samples)):
            samples[n] -= tone.real
            tone *= turn
