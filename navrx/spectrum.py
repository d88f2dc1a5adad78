"""What a source is delivering, whatever the receiver makes of it: spectrum, level and clipping."""

import math
from dataclasses import dataclass

import numpy as np

from dsp import Block

BINS = 256
PERIOD_S = 0.25  # of signal in a reading
SEGMENTS_PER_READING = 32  # more gives a smoother noise floor, for more FFTs
CLIPPED = 0.99  # of full scale; the largest 8-bit sample is 127/128
FLOOR_DB = -200.0


@dataclass(frozen=True, eq=False)
class Levels:
    """A complex tone at full scale reads 0 dBFS, in the level and in its bin.

    The bins run from `low_hz` in steps of `step_hz`, relative to 0 Hz of the samples. `strongest_dbfs` is the
    spectrum around the largest sample, which shows the pulses and bursts that a mean hides.
    """

    t: float
    level_dbfs: float
    peak_dbfs: float
    clipped_fraction: float
    low_hz: float
    step_hz: float
    mean_dbfs: np.ndarray
    strongest_dbfs: np.ndarray


class SpectrumMeter:
    """Level and clipping count every sample. The spectrum comes from a few segments, which keeps it cheap."""

    def __init__(self, rate_hz: float, period_s: float = PERIOD_S) -> None:
        self._rate_hz = rate_hz
        self._period = max(round(rate_hz * period_s), 2 * BINS)
        self._reset()

    def process(self, block: Block) -> Levels | None:
        """A reading, if this block completes one."""
        if len(block):
            self._add(block.samples)
            self._end = block.end
        return self.finish() if self._count >= self._period else None

    def finish(self) -> Levels | None:
        """A reading of what has come since the last one."""
        if self._strongest is None:
            return None
        segments = np.vstack([*self._segments, self._strongest])
        real = not np.iscomplexobj(segments)
        power = _bin_powers(segments)
        levels = Levels(
            t=self._end / self._rate_hz,
            level_dbfs=float(_decibels(self._energy / self._count)),
            peak_dbfs=float(_decibels(self._peak**2)),
            clipped_fraction=self._clipped / self._count,
            low_hz=0.0 if real else -self._rate_hz / 2,
            step_hz=self._rate_hz / segments.shape[1],
            mean_dbfs=_decibels(power[:-1].mean(axis=0)),
            strongest_dbfs=_decibels(power[-1]),
        )
        self._reset()
        return levels

    def _reset(self) -> None:
        self._count = self._clipped = self._end = 0
        self._energy = self._peak = 0.0
        self._segments: list[np.ndarray] = []
        self._strongest: np.ndarray | None = None

    def _add(self, samples: np.ndarray) -> None:
        parts = samples.view(np.float32)  # I and Q clip separately
        with np.errstate(over="ignore", invalid="ignore"):
            energy = float(parts @ parts)
        if not math.isfinite(energy):
            parts = np.clip(np.nan_to_num(parts), -1e6, 1e6)
            samples, energy = parts.view(samples.dtype), float(parts @ parts)
        per_sample = len(parts) // len(samples)
        largest = int(max(parts.argmax(), parts.argmin(), key=lambda index: abs(parts[index])))
        peak = abs(float(parts[largest]))
        if peak >= CLIPPED:
            over = np.abs(parts) >= CLIPPED
            self._clipped += int(np.count_nonzero(over.view(np.uint16) if per_sample == 2 else over))
        self._count += len(samples)
        self._energy += energy

        size = BINS if per_sample == 2 else 2 * BINS
        wanted = min(math.ceil(SEGMENTS_PER_READING * len(samples) / self._period), SEGMENTS_PER_READING)
        if len(samples) < size:
            samples = np.pad(samples, (0, size - len(samples)))
        whole = samples[: len(samples) // size * size].reshape(-1, size)
        self._segments.append(whole[:: max(1, len(whole) // wanted)][:wanted].copy())
        if self._strongest is None or peak > self._peak:
            start = min(max(largest // per_sample - size // 2, 0), len(samples) - size)
            self._peak, self._strongest = peak, samples[start : start + size].copy()


def _bin_powers(segments: np.ndarray) -> np.ndarray:
    window = np.hanning(segments.shape[1] + 1)[:-1]
    windowed = segments * (window / window.sum())
    if np.iscomplexobj(segments):
        return np.abs(np.fft.fftshift(np.fft.fft(windowed), axes=1)) ** 2
    return 2 * np.abs(np.fft.rfft(windowed)[:, :BINS]) ** 2


def _decibels(power: float | np.ndarray) -> np.ndarray:
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))
