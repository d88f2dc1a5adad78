"""The mean shape of many pulse pairs, and the figures that an oscilloscope would give for it.

Each pair is moved to a common time, each of its pulses is turned to a common phase, and then they are
added. Noise and other channels average away, and no envelope detector's bias is left at the foot.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dsp.jit import kernel
from dsp.pulses.pairs import Pairs

MARGIN_S = 9e-6  # of a waveform, beyond the middle of each pulse
TAPER_S = 2e-6  # the outer part of the margin, which fades out
PULSE_REACH_S = 5.8e-6  # of one pulse, from its middle
PLOT_STEP_S = 0.03e-6  # at most, between the points of the envelope
BAND_HZ = 0.5e6  # of a spectrum measurement (DO-189 2.2.2)


@dataclass(frozen=True)
class Shape:
    """`envelope` has a peak of 1, and its point k lies `start_s` + k `step_s` after the first edge.

    Rise and decay run between 10 and 90%, and the partial rise from 5 to 30%. `top` is the lowest value
    between the two 95% points. `noise` is the RMS noise left on the envelope, and `flat_hz` the band
    that it was measured in. A figure may be NaN.
    """

    envelope: np.ndarray
    start_s: float
    step_s: float
    peak: float
    noise: float
    flat_hz: float
    spacing_s: float
    width_s: float
    rise_s: float
    partial_rise_s: float
    decay_s: float
    top: float
    second_peak: float
    frequency_hz: float


class WaveformWindow:
    """Which samples make a pair's waveform, and what can be measured on a set of them."""

    def __init__(self, sample_rate_hz: float, offset_hz: float, longest_spacing_s: float) -> None:
        self.length = 32 * math.ceil((longest_spacing_s + 2 * MARGIN_S) * sample_rate_hz / 32)
        self.none = np.empty((0, self.length), np.complex64)
        self._rate_hz = sample_rate_hz
        self._room_hz = sample_rate_hz / 2 - abs(offset_hz)
        self._lead = round(MARGIN_S * sample_rate_hz)
        index = np.arange(self.length)
        fade = np.clip(np.minimum(index + 1, self.length - index) / (TAPER_S * sample_rate_hz), 0, 1)
        to_baseband = np.exp(-2j * np.pi * offset_hz / sample_rate_hz * index)
        self._weights = (np.sin(np.pi / 2 * fade) ** 2 * to_baseband).astype(np.complex64)
        self._bins_hz = np.fft.fftfreq(self.length, 1 / sample_rate_hz)

    def starts(self, centres_s: np.ndarray) -> np.ndarray:
        """The index of each waveform's first sample."""
        return np.floor(centres_s * self._rate_hz).astype(np.int64) - self._lead

    def shape(self, pairs: Pairs, waveforms: np.ndarray, flat_hz: float, noise_density: float) -> Shape:
        """The mean of pairs of one code, through a filter that is flat to +-`flat_hz`."""
        rate_hz, spacing_s = self._rate_hz, float(np.mean(pairs.spacing_s))
        stop_hz = min(1.5 * flat_hz, rate_hz / 2)
        flat_hz = min(flat_hz, 0.8 * stop_hz)
        gain = np.sin(np.pi / 2 * np.clip((stop_hz - abs(self._bins_hz)) / (stop_hz - flat_hz), 0, 1)) ** 2
        firsts_s = pairs.centre_s + (pairs.spacing_s - spacing_s) / 2  # both pulses help to place a pair
        late = firsts_s * rate_hz - self.starts(pairs.centre_s) - self._lead
        angles = np.outer(late, 2 * np.pi / rate_hz * self._bins_hz).astype(np.float32)
        ramps = np.empty(angles.shape, np.complex64)
        ramps.real, ramps.imag = np.cos(angles), np.sin(angles)
        aligned = np.fft.ifft(np.fft.fft(waveforms * self._weights) * ramps * gain.astype(np.float32))

        times_s = (np.arange(self.length) - self._lead) / rate_hz
        mean = np.zeros(self.length, complex)
        for centre_s, side in ((0, times_s < spacing_s / 2), (spacing_s, times_s >= spacing_s / 2)):
            template = np.exp(-(((times_s - centre_s) / 2e-6) ** 2)).astype(np.float32)
            turns = np.sign(np.einsum("pk,k->p", aligned, template)).conj()
            mean += side * np.einsum("p,pk->k", turns, aligned) / len(pairs)
        one_step = (mean[1:] * mean[:-1].conj() * abs(mean[1:] * mean[:-1])).sum()
        noise = math.sqrt(noise_density * (flat_hz + stop_hz) / 2 / len(pairs))
        return self._measure(
            mean, spacing_s, noise, flat_hz, float(np.angle(one_step)) * rate_hz / (2 * np.pi)
        )

    def bands_db(
        self, waveforms: np.ndarray, offsets_hz: Iterable[float], noise_density: float
    ) -> list[tuple[float, float]]:
        """The least and the most that the power at each offset from the carrier can be, over the carrier's.

        Both are for the stronger side, in a band 0.5 MHz wide; they are NaN if the samples do not reach it.
        """
        spectrum = (abs(np.fft.fft(waveforms * self._weights)) ** 2).sum(axis=0) / len(waveforms)
        noise = noise_density * self._rate_hz * float(np.vdot(self._weights, self._weights).real)
        doubt = noise * (0.1 + 3 / math.sqrt(len(waveforms) * BAND_HZ * self.length / self._rate_hz))

        def power(at_hz: float) -> float:
            shares = np.clip(0.5 + (BAND_HZ / 2 - abs(self._bins_hz - at_hz)) / self._bins_hz[1], 0, 1)
            return float(shares @ spectrum / shares.sum()) - noise

        centre, bands = power(0), []
        for offset_hz in offsets_hz:
            low = high = math.nan
            if offset_hz + BAND_HZ / 2 <= self._room_hz and centre > doubt:
                side = max(power(-offset_hz), power(offset_hz))
                low, high = (10 * math.log10(max((side + d) / centre, 1e-12)) for d in (-doubt, doubt))
            bands.append((low, high))
        return bands

    def _measure(
        self, mean: np.ndarray, spacing_s: float, noise: float, flat_hz: float, frequency_hz: float
    ) -> Shape:
        finer = math.ceil(1 / (self._rate_hz * PLOT_STEP_S))
        step_s = 1 / (self._rate_hz * finer)
        envelope = abs(np.fft.ifft(np.fft.fftshift(np.fft.fft(mean)), finer * self.length)) * finer
        reach = round(PULSE_REACH_S / step_s)
        middles = self._lead * finer, self._lead * finer + round(spacing_s / step_s)
        one, two = (envelope[middle - reach : middle + reach] for middle in middles)
        peak = float(one.max()) or math.nan
        up = {level: _crossing(one, level) * step_s for level in (0.05, 0.1, 0.3, 0.5, 0.9)}
        backward = one[::-1].copy()
        down = {level: (len(one) - 1 - _crossing(backward, level)) * step_s for level in (0.1, 0.5, 0.9)}
        near_top = np.flatnonzero(one >= 0.95 * one.max())
        return Shape(
            envelope[: middles[1] + round((MARGIN_S - TAPER_S) / step_s)] / peak,
            -(middles[0] - reach) * step_s - up[0.5],
            step_s,
            peak,
            noise / peak,
            flat_hz,
            spacing_s=(middles[1] - middles[0] + _crossing(two, 0.5)) * step_s - up[0.5],
            width_s=down[0.5] - up[0.5],
            rise_s=up[0.9] - up[0.1],
            partial_rise_s=up[0.3] - up[0.05],
            decay_s=down[0.1] - down[0.9],
            top=float(one[near_top[0] : near_top[-1] + 1].min()) / peak,
            second_peak=float(two.max()) / peak,
            frequency_hz=frequency_hz,
        )


@kernel
def _crossing(pulse: np.ndarray, fraction: float) -> float:
    """Where the leading edge passes a fraction of the peak, in points; NaN if it never is that low."""
    peak = 0.0
    for value in pulse:
        peak = max(peak, value)
    at = 0
    while at < len(pulse) - 1 and pulse[at] < max(fraction, 0.5) * peak:
        at += 1
    while at >= 0 and pulse[at] >= fraction * peak:
        at -= 1
    if not 0 <= at < len(pulse) - 1:
        return math.nan
    return at + (fraction * peak - pulse[at]) / (pulse[at + 1] - pulse[at])
