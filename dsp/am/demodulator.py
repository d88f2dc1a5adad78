"""AM detection of a stretch of samples around one carrier, with a radio's DC spike taken out.

An envelope detector shrinks the modulation of a noisy signal. The synchronous one, Re(z conj(u)) with u the
unit phasor of z smoothed, does not.
"""

from dataclasses import dataclass

import numpy as np

from dsp.jit import fast_kernel

SMOOTHING_S = 0.04  # follows a carrier within 20 Hz; longer adds less noise, and follows less phase noise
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

    def synchronous(self, samples: np.ndarray, carrier_hz: float, spike_hz: float) -> Demodulated:
        spike = self._spike(carrier_hz, spike_hz)
        if spike is not None:
            samples = samples - np.vdot(spike * self._window, samples) * spike
        carrier = np.empty_like(samples)
        turn = _follow(samples, self._smoothing, self._window, carrier)
        detected = samples * carrier
        skew = 0.0
        if spike is not None and abs(spike_hz - carrier_hz) > 2 / SMOOTHING_S:
            # A sideband under the spike went with it. AM has nothing across the carrier, which tells how much.
            spike *= carrier
            detected -= 2j * np.vdot(spike * self._window, detected.imag) * spike
        elif abs(spike_hz - carrier_hz) <= 2 / SMOOTHING_S:
            swing = detected.real - self._window @ detected.real
            skew = abs(self._window @ (swing * detected.imag)) / (self._window @ swing**2 + 1e-300)
        return Demodulated(detected.real, float(np.angle(turn)) * self._rate_hz / (2 * np.pi), float(skew))

    def _spike(self, carrier_hz: float, spike_hz: float) -> np.ndarray | None:
        if abs(spike_hz) < self._rate_hz / 2 and abs(spike_hz - carrier_hz) > self._resolution_hz:
            return np.exp(1j * spike_hz * self._radians_per_hz)
        return None


@fast_kernel
def _follow(samples: np.ndarray, smoothing: np.ndarray, window: np.ndarray, carrier: np.ndarray) -> complex:
    """Fills `carrier` with conj(u). The angle of the result is u's mean turn in a sample."""
    half, size = len(smoothing) // 2, len(samples)
    turn = last = 0j
    for n in range(size):
        first = max(0, n - half)
        near, weights = samples[first : n + half + 1], smoothing[first - n + half :]
        real = imag = 0.0
        for i in range(len(near)):
            real += weights[i] * near[i].real
            imag += weights[i] * near[i].imag
        length = np.sqrt(real * real + imag * imag) + 1e-150
        carrier[n] = complex(real / length, -imag / length)
        if half < n < size - half:
            turn += window[n] * carrier[n].conjugate() * last
        last = carrier[n]
    return turn
