"""Sets a transmitter's pulses against the limits that the standards give them."""

import math
from dataclasses import dataclass

import numpy as np

from dme.events import Limit
from dsp.pulses.pairs import Batch, Pairs
from dsp.pulses.shape import Shape, WaveformWindow

NARROW_HZ, WIDE_HZ = 450e3, 3e6  # the mean pulse's bandwidth: the first shuts out the next channels
WIDE_NOISE = 0.004  # the wide one is used if it leaves less noise than this on the envelope
LEAST_SPECIMENS = 3
NOISE_PAIR_SNR, CONVINCING_SNR = 3.0, 8.0  # in 1 MHz: noise makes pairs of about 3.5, and needs 16 of them
CROWDED = 1.5  # times the usual crowding: another transmitter overlaps the pair
CLIPPED_SHARE = 0.25  # of the pulses, beyond which their figures and times are not to be trusted
DOUBT = 2.5  # standard deviations from a limit within which there is no verdict


@dataclass(frozen=True, eq=False)
class Specimens:
    """Pairs with their samples, one row each."""

    pairs: Pairs
    waveforms: np.ndarray

    @staticmethod
    def of(batches: list[Batch], window: WaveformWindow) -> "Specimens":
        return Specimens(
            Pairs.join([batch.pairs[: len(batch.waveforms)] for batch in batches]),
            np.concatenate([window.none, *(batch.waveforms for batch in batches)]),
        )

    def __getitem__(self, rows: np.ndarray) -> "Specimens":
        return Specimens(self.pairs[rows], self.waveforms[rows])

    def convincing(self, noise_density: float) -> bool:
        """Whether they are too many or too strong to be the pairs that noise now and then makes."""
        if len(self.pairs) < LEAST_SPECIMENS:
            return False
        snr = self.pairs.amplitude**2 / (noise_density * 1e6)
        return float(np.sum(snr - NOISE_PAIR_SNR)) > CONVINCING_SNR

    def alone(self) -> "Specimens":
        """Those that no other transmitter overlaps. There must be some to choose from."""
        usual = np.sort(self.pairs.crowding)[len(self.pairs) // 2]
        return self[self.pairs.crowding <= CROWDED * max(usual, 1.0)]

    def shape(self, window: WaveformWindow, noise_density: float) -> Shape:
        noise = math.sqrt(noise_density * WIDE_HZ / float(np.sum(self.pairs.amplitude**2)))
        flat_hz = WIDE_HZ if noise < WIDE_NOISE else NARROW_HZ
        return window.shape(self.pairs, self.waveforms, flat_hz, noise_density)


def known(value: float, digits: int) -> float | None:
    return round(float(value), digits) if math.isfinite(value) else None


def levels_db(peak: float, noise_density: float) -> tuple[float | None, float | None]:
    """A pulse's peak in dBFS, and over the noise in 1 MHz."""
    if not peak > 0:
        return None, None
    level_db = 20 * math.log10(peak)
    return known(level_db, 1), known(level_db - 10 * math.log10(noise_density * 1e6), 1)


def judge(name: str, value: float, sigma: float, low: float | None, high: float | None, source: str) -> Limit:
    """`sigma` is the standard deviation of the measurement."""
    margin = min(math.inf if low is None else value - low, math.inf if high is None else high - value)
    within = bool(margin >= 0) if math.isfinite(value) and abs(margin) >= DOUBT * sigma else None
    return Limit(name, known(value, 3), low, high, within, source)


def shape_limits(shape: Shape, spacing_s: float, sources: dict[str, str], fast: bool) -> list[Limit]:
    """Spacing, width, rise and decay. `fast` takes the rise of DME/P, which needs a band of 1.5 MHz."""
    sigma_us = 3.6 * shape.noise  # between two points at half amplitude; twice that at 10 and 90%
    nominal_us = round(spacing_s * 1e6)
    rise_low, rise_high = (0.8, 1.2) if fast else (None, 3.0)
    rise_sigma_us = 2 * sigma_us * (1 if not fast else 0.4 if shape.flat_hz >= 1.5e6 else math.inf)
    return [
        judge(
            "spacing_us",
            shape.spacing_s * 1e6,
            sigma_us,
            nominal_us - 0.25,
            nominal_us + 0.25,
            sources["spacing"],
        ),
        judge("width_us", shape.width_s * 1e6, sigma_us, 3.0, 4.0, sources["width"]),
        judge("rise_us", shape.rise_s * 1e6, rise_sigma_us, rise_low, rise_high, sources["rise"]),
        judge("decay_us", shape.decay_s * 1e6, 2 * sigma_us, None, 3.5, sources["decay"]),
    ]


def frequency_limit(shape: Shape, tolerance_hz: float, source: str) -> Limit:
    return judge(
        "frequency_error_hz", shape.frequency_hz, 1e5 * shape.noise, -tolerance_hz, tolerance_hz, source
    )
