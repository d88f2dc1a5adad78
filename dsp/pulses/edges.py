"""Times a pulse's leading edge between samples, in the two ways that DO-189 1.6 defines.

The half-amplitude point is where the envelope crosses half of the pulse's first peak, so it depends on
neither width nor shape. The virtual origin is where the straight foot of the edge meets zero. It is found
by delay and compare: on a ramp from t, s(t + EARLY) / s(t + LATE) has one value whatever the slope.

The earlier a point, the safer from echoes and the noisier. So a weak pulse's point is taken partly as a
later, steadier one (its middle, or its half-amplitude point) less the lead that is usual among its fellows.
"""

import math

import numpy as np

from dsp.frontend.filters import low_pass
from dsp.jit import kernel
from dsp.pulses.probe import Probe, gaussian

BEFORE_S, AFTER_S = 5.5e-6, 2.5e-6  # the envelope that is read, around the middle of the pulse
FLAT_HZ, STOP_HZ = 330e3, 700e3  # passes a 3 us pulse unchanged, and stops the next channel
FAST_SIGMA_S = 0.28e-6  # 12 dB down at +-0.95 MHz (DO-189 2.3.9 a); it does not ring ahead of an echo
ORIGIN_SIGMA_S = 0.09e-6  # 12 dB down at +-2.95 MHz (DO-189 2.3.9 b)
ORIGIN_RATE_HZ = 8e6  # the least sample rate that resolves the foot of the edge
EARLY_S, LATE_S = 0.09e-6, 0.24e-6  # within the 0.3 us that are straight, and ahead of most echoes
FOOT_S = 2e-6  # how far ahead of the half-amplitude point the origin may lie
EDGE_JITTER_S, ORIGIN_JITTER_S = 90e-9, 20e-9  # with this much noise, a pulse's own lead counts for half


def _smoothed_ramp(time_s: float) -> float:
    z = time_s / ORIGIN_SIGMA_S
    return z * (1 + math.erf(z / math.sqrt(2))) / 2 + math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


RAMP_RATIO = _smoothed_ramp(EARLY_S) / _smoothed_ramp(LATE_S)


class EdgeTimer:
    """`fast` suits edges that rise in a microsecond. `alike` says that the pulses are one transmitter's."""

    def __init__(self, sample_rate_hz: float, offset_hz: float, fast: bool, alike: bool) -> None:
        self._rate_hz = sample_rate_hz
        self._steady = alike and not fast  # a fast edge is timed as well as a middle is
        if fast:
            taps, step_s = gaussian(sample_rate_hz, FAST_SIGMA_S), 0.25e-6
        else:
            taps, step_s = low_pass(sample_rate_hz, FLAT_HZ, min(STOP_HZ, sample_rate_hz / 2), 50), 0.45e-6
        self._envelope = Probe(taps, sample_rate_hz, offset_hz, max(1, int(step_s * sample_rate_hz)))
        self._foot = None
        if sample_rate_hz >= ORIGIN_RATE_HZ:
            taps = gaussian(sample_rate_hz, ORIGIN_SIGMA_S)
            self._foot = Probe(taps, sample_rate_hz, offset_hz, max(1, int(0.1e-6 * sample_rate_hz)))
            self._turn = 2 * np.pi * offset_hz * self._foot.step_s

    def edges_s(
        self, samples: np.ndarray, centres_s: np.ndarray, snr_hz: np.ndarray, dc: complex
    ) -> np.ndarray:
        """Half-amplitude points, or NaN. Times count from the first of `samples`.

        `snr_hz` is each pulse's peak power over the noise density.
        """
        probe = self._envelope
        firsts = ((centres_s - BEFORE_S) * self._rate_hz).astype(np.int64)
        rows = probe.read(samples, firsts, math.ceil((BEFORE_S + AFTER_S) / probe.step_s) + 2, dc)
        steps = np.empty(len(rows))
        _half_amplitude(rows, int((BEFORE_S - AFTER_S) / probe.step_s), steps)
        edges_s = firsts / self._rate_hz + steps * probe.step_s
        if not self._steady:
            return edges_s
        jitter_s = 3e-6 * math.sqrt(probe.noise_bandwidth_hz / 2 / _strong(snr_hz))  # for a rise of 2.5 us
        return centres_s - _steadied(centres_s - edges_s, snr_hz, 1 / (1 + (jitter_s / EDGE_JITTER_S) ** 2))

    def origins_s(
        self, samples: np.ndarray, edges_s: np.ndarray, snr_hz: np.ndarray, dc: complex
    ) -> np.ndarray | float:
        """Virtual origins, or NaN."""
        probe, timed = self._foot, np.isfinite(edges_s)
        if probe is None or not timed.any():
            return math.nan
        firsts = ((edges_s[timed] - FOOT_S) * self._rate_hz).astype(np.int64)
        count = math.ceil((FOOT_S + LATE_S) / probe.step_s) + 3
        rows = probe.read(samples, firsts, count, dc) * np.exp(-1j * self._turn * np.arange(count))
        phases = np.exp(-1j * np.angle(rows[:, -count // 4 :].sum(axis=1, keepdims=True)))
        steps = np.empty(len(rows))
        _compare(
            (rows * phases).real.astype(np.float32), EARLY_S / probe.step_s, LATE_S / probe.step_s, steps
        )
        leads_s = np.full(len(edges_s), np.nan)
        leads_s[timed] = edges_s[timed] - firsts / self._rate_hz - steps * probe.step_s
        jitter_s = 2e-6 * math.sqrt(probe.noise_bandwidth_hz / 2 / _strong(snr_hz))  # for a rise of 1 us
        return edges_s - _steadied(leads_s, snr_hz, 1 / (1 + (jitter_s / ORIGIN_JITTER_S) ** 4))


def _strong(snr_hz: np.ndarray) -> float:
    """That of the strongest transmitter's pulses, when no echo weakens them."""
    return float(np.sort(snr_hz)[len(snr_hz) * 9 // 10])


def _steadied(leads_s: np.ndarray, snr_hz: np.ndarray, trust: float) -> np.ndarray:
    """Draw each lead toward the strongest transmitter's median, as far as it is not trusted."""
    typical_s = np.sort(leads_s[np.isfinite(leads_s) & (snr_hz >= _strong(snr_hz) / 4)])
    if not len(typical_s):
        return leads_s
    usual_s = (typical_s[len(typical_s) // 2] + typical_s[(len(typical_s) - 1) // 2]) / 2
    return usual_s + trust * (leads_s - usual_s)


@kernel
def _between(values: np.ndarray, at: float) -> float:
    """The cubic through the four values around a position."""
    i = min(max(int(at), 1), len(values) - 3)
    x = at - i
    a, b, c, d = values[i - 1], values[i], values[i + 1], values[i + 2]
    return b + x * (c - a / 3 - b / 2 - d / 6 + x * ((a + c) / 2 - b + x * ((d - a) / 6 + (b - c) / 2)))


@kernel
def _half_amplitude(rows: np.ndarray, peak_from: int, out: np.ndarray) -> None:
    envelope = np.empty(rows.shape[1], np.float32)
    for row in range(len(rows)):
        top = peak_from
        for i in range(len(envelope)):
            envelope[i] = math.sqrt(rows[row, i].real ** 2 + rows[row, i].imag ** 2)
            if peak_from < i < len(envelope) - 1 and envelope[i] > envelope[top]:
                top = i
        first = top  # back to half of the highest peak, then up to the first: an echo may add a higher one
        while first > 1 and envelope[first - 1] > envelope[top] / 2:
            first -= 1
        while first < top and envelope[first + 1] > envelope[first]:
            first += 1
        rise, fall = envelope[first] - envelope[first - 1], envelope[first] - envelope[first + 1]
        half = envelope[first] / 2
        if rise > 0 and fall >= 0:
            half += (rise - fall) ** 2 / (16 * (rise + fall))
        below = first - 1
        while below >= 0 and envelope[below] > half:
            below -= 1
        out[row] = np.nan
        if below >= 0 and envelope[below + 1] > half:
            slope = envelope[below + 1] - envelope[below]
            at = below + (half - envelope[below]) / slope
            for _ in range(2):
                at = min(max(at + (half - _between(envelope, at)) / slope, below), below + 1)
            out[row] = at


@kernel
def _compare(rows: np.ndarray, early: float, late: float, out: np.ndarray) -> None:
    """Walk back from the middle of each edge until the early value is no more than a ramp's would be."""
    for row in range(len(rows)):
        out[row] = np.nan
        at, later = rows.shape[1] - 3 - late, 0.0
        while at > 0:
            excess = _between(rows[row], at + early) - RAMP_RATIO * _between(rows[row], at + late)
            if excess <= 0 < later:
                out[row] = at + 0.25 * excess / (excess - later)
                break
            at, later = at - 0.25, excess
