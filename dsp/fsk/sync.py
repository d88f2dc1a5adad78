"""Tells a weak sync word from noise by coherent correlation, over a grid of timings, carriers and indices."""

import itertools
from typing import NamedTuple

import numpy as np

from dsp.fsk.waveform import SAMPLES_PER_BIT, phase_pulse
from dsp.jit import fast_kernel
from dsp.simd import LANES, greater, load, splat, store, where

# Each grid loses at most 0.9 dB half way between its points, and so does the carrier's turn within a piece.
DELAYS_SAMPLES = (-1.2, -0.6, 0.0, 0.6, 1.2)
CARRIER_STEP_CYCLES = 0.5  # over the length of the sync word
PIECE_SAMPLES = 4  # summed before the carrier is taken out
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
        shapes = list(itertools.product(DELAYS_SAMPLES, indices))
        if len(shapes) > LANES or SAMPLES_PER_BIT * len(sync) % PIECE_SAMPLES:
            raise ValueError("at most three indices can be tried, on a sync word of even length")
        self._delays, self._indices = np.resize(shapes, (LANES, 2)).T.copy()
        t_bits = (np.arange(1, SAMPLES_PER_BIT * len(sync) + 1)[:, None] - self._delays) / SAMPLES_PER_BIT
        turns = phase_pulse(t_bits[..., None] - np.arange(len(sync)) - 0.5, roll_off) @ np.where(sync, 1, -1)
        self._templates = _cosines_and_sines(np.pi * self._indices * turns)
        self._step_cycles = CARRIER_STEP_CYCLES / len(sync)
        carriers = self._step_cycles * np.arange(round(max_cycles_per_bit / self._step_cycles) + 1)
        pieces_bits = np.arange(0, len(sync), PIECE_SAMPLES / SAMPLES_PER_BIT)
        self._carriers = _cosines_and_sines(2 * np.pi * np.outer(carriers, pieces_bits))

    def match(self, excerpts: np.ndarray, positions: np.ndarray, inverted: np.ndarray) -> Matches:
        """Each row of `excerpts` starts one sample after the sample nearest to its position."""
        if excerpts.shape != (len(positions), len(self._templates)):
            raise ValueError("each position needs an excerpt as long as the sync word")
        found = np.empty((4, len(positions)))
        work = np.empty((self._carriers.shape[2] + 1, 2, LANES), np.float32)
        _correlate(
            excerpts, inverted, self._templates, self._carriers, self._delays, self._indices, work, found
        )
        return Matches(found[0], np.floor(positions + 0.5) + found[1], self._step_cycles * found[2], found[3])


def _cosines_and_sines(phase: np.ndarray) -> np.ndarray:
    return np.stack((np.cos(phase), np.sin(phase)), axis=1).astype(np.float32)


@fast_kernel
def _correlate(
    excerpts: np.ndarray,
    inverted: np.ndarray,
    templates: np.ndarray,
    carriers: np.ndarray,
    delays: np.ndarray,
    indices: np.ndarray,
    work: np.ndarray,
    found: np.ndarray,
) -> None:
    """A lane is one delay and index. Carriers above and below 0 Hz share their sums."""
    pieces = carriers.shape[2]
    for row in range(len(excerpts)):
        sense = np.float32(-1 if inverted[row] else 1)  # the complement is the conjugate
        for piece in range(pieces):
            real = imag = splat(0)
            for n in range(piece * PIECE_SAMPLES, (piece + 1) * PIECE_SAMPLES):
                z = excerpts[row, n]
                scale = np.float32(1) / np.sqrt(z.real * z.real + z.imag * z.imag + TINY_POWER)
                i, q = splat(z.real * scale), splat(z.imag * scale * sense)
                cosine, sine = load(templates, 2 * n * LANES), load(templates, (2 * n + 1) * LANES)
                real, imag = real + (i * cosine + q * sine), imag + (q * cosine - i * sine)
            store(work, 2 * piece * LANES, real)
            store(work, (2 * piece + 1) * LANES, imag)
        highest = steps = splat(0)
        for step in range(len(carriers)):
            real_cos = real_sin = imag_cos = imag_sin = splat(0)
            for piece in range(pieces):
                real, imag = load(work, 2 * piece * LANES), load(work, (2 * piece + 1) * LANES)
                cosine, sine = splat(carriers[step, 0, piece]), splat(carriers[step, 1, piece])
                real_cos, real_sin = real_cos + real * cosine, real_sin + real * sine
                imag_cos, imag_sin = imag_cos + imag * cosine, imag_sin + imag * sine
            for side in (1, -1):
                real, imag = real_cos + splat(side) * imag_sin, imag_cos - splat(side) * real_sin
                energy = real * real + imag * imag
                higher = greater(energy, highest)
                highest, steps = where(higher, energy, highest), where(higher, splat(side * step), steps)
        store(work, 2 * pieces * LANES, highest)
        store(work, (2 * pieces + 1) * LANES, steps)
        best = 0
        for lane in range(LANES):
            if work[pieces, 0, lane] > work[pieces, 0, best]:
                best = lane
        found[0, row] = work[pieces, 0, best] / excerpts.shape[1] ** 2
        found[1, row], found[2, row], found[3, row] = (
            delays[best],
            sense * work[pieces, 1, best],
            indices[best],
        )
