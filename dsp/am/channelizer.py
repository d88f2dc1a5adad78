"""An overlap-save filter bank: one FFT a hop, from which any narrow band can be cut afterwards.

A carrier that is found in the newest spectrum can so be demodulated over the hops before it too, and nothing
has to acquire or stay locked. A frame is a hop of 0.1 s and a margin of 12.5 ms on each side, so bins are 8 Hz.
"""

import cmath
from dataclasses import dataclass

import numpy as np

from dsp.am.fft import Fft
from dsp.block import Block
from dsp.frontend.filters import low_pass
from dsp.jit import kernel

HOPS_PER_S = 10
BIN_HZ = 8
HOP_MARGINS = 8  # a hop is this many margins long, and a frame two more
FRAME_MARGINS = HOP_MARGINS + 2
BAND_ATTENUATION_DB = 100


@dataclass(frozen=True, eq=False)
class Hop:
    """The spectra of consecutive frames, up to hop `index`. There are none for a hop that a gap has cut."""

    index: int
    spectra: tuple[np.ndarray, ...]

    @property
    def end_s(self) -> float:
        return (self.index + 1) / HOPS_PER_S


class Channelizer:
    """Complex samples in; a `Hop` that remembers `depth` frames out, each 0.1 s.

    The rate is 320 S/s times a product of 2s, 3s and 5s.
    """

    def __init__(self, sample_rate_hz: int, depth: int) -> None:
        self._margin, remainder = divmod(sample_rate_hz, FRAME_MARGINS * BIN_HZ)
        if remainder:
            raise ValueError("a margin must be a whole number of samples")
        self._hop = HOP_MARGINS * self._margin
        self._depth = depth
        self._frame = np.zeros(FRAME_MARGINS * self._margin, np.complex64)
        self._fft = Fft(len(self._frame))
        self._spectra: tuple[np.ndarray, ...] = ()
        self._index = self._end = self._unbroken_from = 0

    def process(self, block: Block) -> list[Hop]:
        hops = []
        if block.breaks_from(self._end):
            hops = self.finish()
            self._index = max(self._index, block.start // self._hop)
            self._frame[:] = 0
            self._spectra = ()
            self._end = self._unbroken_from = block.start
        while self._end < block.end:
            at = self._end - (self._index * self._hop - self._margin)
            piece = block.samples[self._end - block.start :][: len(self._frame) - at]
            self._frame[max(at, 0) : max(at + len(piece), 0)] = piece[max(-at, 0) :]
            self._end += len(piece)
            if at + len(piece) == len(self._frame):
                hops.append(self._transform())
        return hops

    def finish(self) -> list[Hop]:
        """The last hop, if only its margin is missing."""
        filled = self._end - (self._index * self._hop - self._margin)
        if filled < self._margin + self._hop:
            return []
        self._frame[filled:] = 0
        return [self._transform()]

    def _transform(self) -> Hop:
        if self._index * self._hop >= self._unbroken_from:
            spectrum = self._fft(self._frame)
            usable = cmath.isfinite(spectrum[0])  # one NaN or infinity reaches every bin
            self._spectra = (*self._spectra, spectrum)[-self._depth :] if usable else ()
        self._frame[: 2 * self._margin] = self._frame[self._hop :]
        self._index += 1
        return Hop(self._index - 1, self._spectra)


class Band:
    """Cuts +-`pass_hz` from a hop's spectra, as samples at `rate_hz`, a multiple of 80."""

    def __init__(self, rate_hz: int, pass_hz: float) -> None:
        self.rate_hz = rate_hz
        size = rate_hz // BIN_HZ
        self._margin = size // FRAME_MARGINS
        taps = low_pass(2 * rate_hz, pass_hz, rate_hz / 2, BAND_ATTENUATION_DB)
        if len(taps) > 4 * self._margin + 1:
            raise ValueError("a filter this sharp is longer than the frame's margins")
        self._response = np.roll(abs(np.fft.fft(taps, 2 * size)), size // 2)[:size]
        self._turns = np.exp(-2j * np.pi / FRAME_MARGINS * np.arange(FRAME_MARGINS)).tolist()

    def cut(self, hop: Hop, center_bin: int, hops: int) -> np.ndarray:
        """The last `hops` hops around a bin, which may be negative, in one piece of continuous phase."""
        rows = np.empty((hops, len(self._response)), np.complex128)
        for row, spectrum in enumerate(hop.spectra[-hops:]):
            start = HOP_MARGINS * (hop.index + 1 - hops + row) - 1
            _weigh(
                spectrum,
                center_bin,
                self._response,
                self._turns[center_bin * start % FRAME_MARGINS],
                rows[row],
            )
        return np.fft.ifft(rows, norm="forward", out=rows)[:, self._margin : -self._margin].ravel()


@kernel
def _weigh(spectrum: np.ndarray, center: int, response: np.ndarray, turn: complex, out: np.ndarray) -> None:
    """The bins around `center` times `response`, in an inverse FFT's order."""
    half = len(out) // 2
    source = (center - half) % len(spectrum)
    for k in range(len(out)):
        out[k + half if k < half else k - half] = spectrum[source] * response[k] * turn
        source = source + 1 if source + 1 < len(spectrum) else 0
