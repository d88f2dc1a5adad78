"""A spreading code as the sampler sees it: band-limited, at any fraction of a sample.

A replica without aliases has the same correlation peak wherever the samples fall on the chips, so a rate that
is a multiple of the chip rate is no special case.
"""

import math

import numpy as np

from dsp.jit import kernel
from dsp.simd import LANES, aligned_floats, load, splat, store
from dsp.spread.planes import Planes

PHASES = 8  # rows a sample; the slope makes up the rest of a fraction
FINE_POINTS = 32768  # the waveform is drawn this finely, and read between the points along straight lines


def spectral_lines(chips: np.ndarray, harmonics: np.ndarray) -> np.ndarray:
    """The Fourier series of a periodic code of rectangular chips, +1 or -1, whose first chip starts at 0."""
    per_chip = harmonics / len(chips)
    shape = np.sinc(per_chip) * np.exp(-1j * np.pi * per_chip)
    return np.fft.fft(chips)[harmonics % len(chips)] / len(chips) * shape


class Replica:
    """One period of a code, `period` samples long, with its lines up to `bandwidth` cycles a sample.

    `rows[p, 0]` is the code for an edge p / PHASES of a sample before the first sample. `rows[p, 1]` is its
    slope: early minus late, with the spacing taken to zero.
    """

    def __init__(self, chips: np.ndarray, period: float, bandwidth: float) -> None:
        self.period = period
        harmonics = np.arange(int(bandwidth * period) + 1)
        lines = spectral_lines(chips, harmonics)
        slopes = lines * (2j * np.pi * harmonics / period)
        self.power = float(2 * np.sum(np.abs(lines) ** 2))  # the share of the code's power inside the band
        self.slope_power = float(2 * np.sum(np.abs(slopes) ** 2))
        length = math.ceil(period / LANES) * LANES
        position = (np.arange(length) + np.arange(PHASES)[:, None] / PHASES) * (FINE_POINTS / period)
        below = np.minimum(position.astype(np.intp), FINE_POINTS - 1)
        self.rows = aligned_floats(PHASES, 2, length)
        for row, series in enumerate((lines, slopes)):
            fine = np.fft.irfft(series, FINE_POINTS, norm="forward")
            rise = np.roll(fine, -1) - fine
            self.rows[:, row] = (fine[below] + (position - below) * rise[below]) * (position < FINE_POINTS)

    def add_to(
        self, planes: Planes, edges: np.ndarray, amplitudes: np.ndarray, cycles_per_sample: np.ndarray
    ) -> None:
        """Add a period at each of `edges`, which count from the window's start, unless it sticks out.

        Each has its own carrier frequency, and its complex amplitude holds at the middle of the period.
        """
        amplitudes = amplitudes.astype(np.complex128)
        _add(planes.rows, planes.count, self.rows, self.period, edges, amplitudes, cycles_per_sample)


@kernel
def _add(
    planes: np.ndarray,
    count: int,
    rows: np.ndarray,
    period: float,
    edges: np.ndarray,
    amplitudes: np.ndarray,
    cycles_per_sample: np.ndarray,
) -> None:
    length, imag_row = rows.shape[2], planes.shape[1]
    lanes = np.empty(2 * LANES, np.float32)
    for k in range(len(edges)):
        steps = int(np.floor(edges[k] * PHASES + 0.5))
        first = -(-steps // PHASES)
        if first < 0 or first + period > count:
            continue
        row = (first * PHASES - steps) * 2 * length
        early = splat(steps / PHASES - edges[k])
        angle = 2 * np.pi * cycles_per_sample[k]
        turn, stride = complex(np.cos(angle), np.sin(angle)), 1 + 0j
        for lane in range(LANES):
            lanes[lane], lanes[LANES + lane] = stride.real, stride.imag
            stride *= turn
        angle *= first - edges[k] - period / 2
        base = amplitudes[k] * complex(np.cos(angle), np.sin(angle))
        cosine, sine = load(lanes, 0), load(lanes, LANES)
        for i in range(0, length, LANES):
            code = load(rows, row + i) + early * load(rows, row + length + i)
            real, imag, at = splat(base.real), splat(base.imag), first + i
            store(planes, at, load(planes, at) + code * (real * cosine - imag * sine))
            store(planes, imag_row + at, load(planes, imag_row + at) + code * (real * sine + imag * cosine))
            base *= stride
