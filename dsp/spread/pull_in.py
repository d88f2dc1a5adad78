"""Finds a carrier under unknown data bits, from prompts taken with the loop open.

Squaring removes the data and leaves a chirp at twice the carrier. One FFT for each frequency rate finds it,
so a loop can start in lock instead of pulling in, and the prompts before it can still be read.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

CHIRP_STEP = 0.8  # the rates tried lie this many cycles over the record's length squared apart


@dataclass(frozen=True)
class Carrier:
    """The carrier left in the prompts, as it stands at their end. Its phase is unknown by half a cycle.

    `significance` is the chirp's power over that of noise, in which it is exponential with mean 1.
    """

    phase_cycles: float
    frequency_hz: float
    rate_hzps: float
    variances: tuple[float, float, float]
    significance: float
    signal: float
    noise: float
    prompts: np.ndarray  # with this carrier taken out


def find_carrier(prompts: np.ndarray, period_s: float, summed: int, most_hzps: float) -> Carrier:
    """Summing prompts before squaring helps a weak signal, and narrows the reach to +-1/4 of the sums' rate."""
    count = len(prompts) // summed
    skipped = len(prompts) - count * summed
    squares = prompts[skipped:].reshape(count, summed).sum(axis=1) ** 2
    squares /= np.abs(squares).max() or 1.0
    step_s, length_s = summed * period_s, count * summed * period_s
    rate_step = CHIRP_STEP / length_s**2
    chirps = _chirps(count, int(most_hzps / rate_step))
    size = 1 << (3 * count).bit_length()
    heights = np.abs(np.fft.fft(chirps * squares.astype(np.complex64), size))
    row, column = divmod(int(heights.argmax()), size)
    inside = 0 < row < len(chirps) - 1
    rate_hzps = (
        row - len(chirps) // 2 + (vertex(*heights[row - 1 : row + 2, column]) if inside else 0)
    ) * rate_step
    column_between = column + vertex(*heights[row].take(range(column - 1, column + 2), mode="wrap"))
    frequency_hz = ((column_between / size + 0.5) % 1 - 0.5) / step_s / 2

    from_middle_s = (np.arange(len(prompts)) - skipped + 0.5) * period_s - length_s / 2
    turned = prompts * np.exp(-2j * np.pi * from_middle_s * (frequency_hz + from_middle_s * rate_hzps / 2))
    phase = float(np.angle(np.sum(turned[skipped:].reshape(count, summed).sum(axis=1) ** 2))) / 2
    turned *= np.exp(-1j * phase)
    noise = max(2 * float(np.mean(turned.imag**2)), 1e-300)
    signal = max(float(np.mean(turned.real**2)) - noise / 2, 0.01 * noise)
    significance = float(heights[row, column] ** 2 / max(np.sum(np.abs(squares) ** 2), 1e-300))
    ratio = signal / noise
    variance = (1 + 1 / (2 * ratio * summed)) / (ratio * len(prompts)) / (2 * math.pi) ** 2  # twice the bound
    end_s = length_s / 2
    return Carrier(
        phase / (2 * math.pi) + end_s * (frequency_hz + end_s * rate_hzps / 2),
        frequency_hz + end_s * rate_hzps,
        rate_hzps,
        (9 * variance, 192 * variance / length_s**2, 720 * variance / length_s**4),
        significance,
        signal,
        noise,
        turned,
    )


def vertex(before: float, top: float, after: float) -> float:
    """How far from the middle one of three heights their peak lies."""
    curve = float(2 * top - before - after)
    return min(max(float(after - before) / (2 * curve), -0.5), 0.5) if curve > 0 else 0.0


@lru_cache(maxsize=4)
def _chirps(count: int, either_way: int) -> np.ndarray:
    from_middle = (np.arange(count) + 0.5) / count - 0.5
    rates = np.arange(-either_way, either_way + 1)[:, None] * CHIRP_STEP
    return np.exp(-2j * np.pi * rates * from_middle**2).astype(np.complex64)
