"""Tells a weak sync word from noise by coherent correlation, over a grid of timings, carriers and indices."""

from typing import NamedTuple

import numpy as np

from dsp.fsk.waveform import SAMPLES_PER_BIT, phase_pulse
from dsp.jit import fast_kernel

# Each grid loses at most 0.9 dB half way between its points.
DELAYS_SAMPLES = (-1.2, -0.6, 0.0, 0.6, 1.2)
CARRIER_STEP_CYCLES = 0.5  # over the length of the sync word
TINY_POWER = np.float32(1e-30)


class Matches(NamedTuple):
    """The best point of the grid for each burst. `quality` is the share of the energy that it explains."""

    quality: np.ndarray
    positions: np.ndarray
    cycles_per_bit: np.ndarray
    indices: np.ndarray


class SyncMatcher:
    """Looks for a carrier up to `max_cycles_per_bit` off. Samples are limited first, to disarm pulses."""

    def __init__(
        self, sync: np.ndarray, indices: tuple[float, ...], roll_off: float, max_cycles_per_bit: float
    ) -> None:
        steps = round(max_cycles_per_bit * len(sync) / CARRIER_STEP_CYCLES)
        carriers = np.arange(-steps, steps + 1) * CARRIER_STEP_CYCLES / len(sync)
        self._grid = np.array(np.meshgrid(DELAYS_SAMPLES, carriers, indices)).reshape(3, -1)
        delay, carrier, index = self._grid[:, :, None]
        t_bits = (np.arange(1, SAMPLES_PER_BIT * len(sync) + 1) - delay) / SAMPLES_PER_BIT
        turns = phase_pulse(t_bits[..., None] - np.arange(len(sync)) - 0.5, roll_off) @ np.where(sync, 1, -1)
        phase = np.pi * (index * turns + 2 * carrier * t_bits)
        self._templates = np.ascontiguousarray(np.stack((np.cos(phase.T), np.sin(phase.T))), np.float32)

    def match(self, excerpts: np.ndarray, positions: np.ndarray, inverted: np.ndarray) -> Matches:
        """Each row of `excerpts` starts one sample after the sample nearest to its position."""
        if excerpts.shape[1] != self._templates.shape[1]:
            raise ValueError("an excerpt must be as long as the sync word")
        quality = np.empty(len(positions))
        best = np.empty(len(positions), np.int64)
        sums = np.empty((2, self._grid.shape[1]), np.float32)
        _correlate(excerpts, inverted, self._templates, sums, quality, best)
        delay, carrier, index = self._grid[:, best]
        return Matches(
            quality, np.floor(positions + 0.5) + delay, np.where(inverted, -carrier, carrier), index
        )


@fast_kernel
def _correlate(
    excerpts: np.ndarray,
    inverted: np.ndarray,
    templates: np.ndarray,
    sums: np.ndarray,
    quality: np.ndarray,
    best: np.ndarray,
) -> None:
    real, imag = sums[0], sums[1]
    length = excerpts.shape[1]
    for row in range(len(excerpts)):
        for j in range(len(real)):
            real[j] = imag[j] = 0
        for n in range(length):
            i, q = excerpts[row, n].real, excerpts[row, n].imag
            scale = np.float32(1) / np.sqrt(i * i + q * q + TINY_POWER)
            i, q = i * scale, (-q if inverted[row] else q) * scale  # the complement is the conjugate
            for j in range(len(real)):
                cosine, sine = templates[0, n, j], templates[1, n, j]
                real[j] += i * cosine + q * sine
                imag[j] += q * cosine - i * sine
        highest, best[row] = np.float32(0), 0
        for j in range(len(real)):
            energy = real[j] * real[j] + imag[j] * imag[j]
            if energy > highest:
                highest, best[row] = energy, j
        quality[row] = highest / length**2
