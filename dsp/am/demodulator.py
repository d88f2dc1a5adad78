"""AM detection of a stretch of samples around one carrier, with a radio's DC spike taken out.

The envelope |z| is deaf to phase noise, but added noise shrinks its modulation. Synchronous detection,
Re(z conj(u)) with u the unit phasor of z smoothed, is the other way round. What lies across the carrier shows
which of the two is at work: phase noise grows with the envelope there, and added noise does not.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np

from dsp.jit import fast_kernel

SMOOTHING_S = 1 / 30  # follows a carrier within 20 Hz, and has nulls at 60, 90, 120... Hz
RESOLVED_CYCLES = 2.4  # a spike is told from the carrier if they beat this often in a stretch


def hann(size: int) -> np.ndarray:
    """A Hann window, symmetric about (size - 1) / 2, whose sum is 1."""
    return np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2 * (2 / size)


@dataclass(frozen=True, eq=False)
class Demodulated:
    """`audio` holds the carrier's level as its mean.

    `skew` is the share of the modulation that lies across the carrier, for one that sits on the spike:
    it shows that something else has added to the carrier.
    """

    audio: np.ndarray
    frequency_hz: float
    skew: float


class AmDemodulator:
    """For stretches of `size` samples. Frequencies are counted from the samples' 0 Hz."""

    def __init__(self, sample_rate_hz: float, size: int) -> None:
        self._rate_hz = sample_rate_hz
        self._window = hann(size)
        self._radians_per_hz = 2 * np.pi * np.arange(size) / sample_rate_hz
        self._resolution_hz = RESOLVED_CYCLES * sample_rate_hz / size
        self._smoothing = hann(round(SMOOTHING_S * sample_rate_hz) | 1)

    def envelope(self, samples: np.ndarray, carrier_hz: float, spike_hz: float) -> np.ndarray:
        """For wide audio, where a little shrinking does no harm."""
        spike = self._spike(carrier_hz, spike_hz)
        return abs(samples if spike is None else samples - np.vdot(spike * self._window, samples) * spike)

    def detect(self, samples: np.ndarray, carrier_hz: float, spike_hz: float) -> Demodulated:
        """For measuring: by whichever detector keeps the depth of modulation better."""
        spike = self._spike(carrier_hz, spike_hz)
        if spike is not None:
            samples = samples - np.vdot(spike * self._window, samples) * spike
        carrier = np.zeros(len(samples), np.complex128)
        _smooth(samples.view(np.float64), self._smoothing, carrier.view(np.float64))
        turn = _follow(carrier, self._window, len(self._smoothing) // 2 + 1)
        detected = samples * carrier
        skew = 0.0
        if spike is not None and abs(spike_hz - carrier_hz) > 2 / SMOOTHING_S:
            # A sideband under the spike went with it. AM has nothing across the carrier, which tells how much.
            spike *= carrier
            detected -= 2j * np.vdot(spike * self._window, detected.imag) * spike
        elif abs(spike_hz - carrier_hz) <= 2 / SMOOTHING_S:
            swing = detected.real - self._window @ detected.real
            skew = abs(self._window @ (swing * detected.imag)) / (self._window @ swing**2 + 1e-300)
        audio = abs(detected) if _phase_noise_share(detected, self._window) > 0.5 else detected.real
        return Demodulated(audio, cmath.phase(turn) * self._rate_hz / (2 * np.pi), float(skew))

    def _spike(self, carrier_hz: float, spike_hz: float) -> np.ndarray | None:
        if abs(spike_hz) < self._rate_hz / 2 and abs(spike_hz - carrier_hz) > self._resolution_hz:
            return np.exp(1j * spike_hz * self._radians_per_hz)
        return None


@fast_kernel
def _phase_noise_share(detected: np.ndarray, window: np.ndarray) -> float:
    """How much of the power across the carrier is in step with the envelope's, by least squares."""
    power = across = squares = products = 0.0
    for n in range(len(detected)):
        across_n = detected[n].imag ** 2
        power_n = detected[n].real ** 2 + across_n
        power += window[n] * power_n
        across += window[n] * across_n
        squares += window[n] * power_n * power_n
        products += window[n] * power_n * across_n
    return (products - power * across) * power / ((squares - power * power) * across + 1e-300)


@fast_kernel
def _smooth(pairs: np.ndarray, smoothing: np.ndarray, out: np.ndarray) -> None:
    """Adds to `out` the convolution of complex samples, seen as pairs."""
    for tap in range(len(smoothing)):
        shift, weight = 2 * (tap - len(smoothing) // 2), smoothing[tap]
        source, target = pairs[max(shift, 0) :], out[max(-shift, 0) :]
        for n in range(len(pairs) - abs(shift)):
            target[n] += weight * source[n]


@fast_kernel
def _follow(carrier: np.ndarray, window: np.ndarray, edge: int) -> complex:
    """Turns the smoothed samples into conj(u). The angle of the result is u's mean turn in a sample."""
    for n in range(len(carrier)):
        real, imag = carrier[n].real, carrier[n].imag
        scale = 1 / math.sqrt(real * real + imag * imag + 1e-300)
        carrier[n] = complex(real * scale, -imag * scale)
    turn = 0j
    for n in range(edge, len(carrier) - edge):
        turn += window[n] * carrier[n].conjugate() * carrier[n - 1]
    return turn
