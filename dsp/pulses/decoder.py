"""The pulse-pair decoder: matched filter, noise floor, pulses, pairs, and the times of their edges."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from dsp.block import Block
from dsp.jit import kernel
from dsp.pulses.edges import EdgeTimer
from dsp.pulses.floor import constant_offset, noise_floors, quiet_power
from dsp.pulses.pairing import PULSE_SIGMA_S, find_pulses, keep_own, mark_clipped, pair_up, to_power
from dsp.pulses.pairs import CENTRE, COLUMNS, EDGE, ORIGIN, Batch, Pairs
from dsp.pulses.probe import Probe, gaussian
from dsp.pulses.shape import WaveformWindow

FRAME_S, LONGEST_FRAME = 0.1, 2**19  # longer hides Python's cost; shorter stays in the cache
MATCHED_STEP_S = 1.7e-6  # the filter's output is smooth enough to be read this seldom
AHEAD_S = 150e-6  # samples needed after the start of a pair, and kept before it
GUARD_S = 20e-6  # at each end of the buffer, for the filters' reach
SEGMENT_POINTS, FLOOR_STRIDE = 4096, 8  # each segment has a noise floor of its own, from every 8th point
LEAST_FLOOR_POINTS = 1024  # a frame with fewer keeps the floor before it, if that is higher
DC_SIGMA_S, DC_POINTS = 2e-6, 256
RETUNE_HZ, PULL_HZ = 20e3, 150e3  # the filter follows a carrier that costs it 0.1 dB, up to 130 ppm away
LEAST_TUNING_PAIRS, TUNING_PAIRS, LEAST_TUNING_PER_S = 25, 200, 500  # a beacon's, not several aircraft's
LARGEST_SAMPLE = 1e12  # anything larger, or not a number, is taken as silence


class PulsePairDecoder:
    """Finds pairs of 3.5 us pulses `spacings_s` apart (ascending) on a carrier at `offset_hz`.

    Their edges are timed if there is a `timer`. Up to `waveforms_per_s` pairs of each second come with
    their samples. `complete_s` is the time up to which every pair has been given.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        offset_hz: float,
        spacings_s: Sequence[float],
        timer: EdgeTimer | None = None,
        waveforms_per_s: int = 0,
    ) -> None:
        self.complete_s = 0.0
        self.window = WaveformWindow(sample_rate_hz, offset_hz, max(spacings_s))
        self._rate_hz = sample_rate_hz
        self._spacings_s = np.array(spacings_s, np.float64)
        self._timer = timer
        self._waveforms_per_s = waveforms_per_s
        self._waveform_second, self._waveforms_left = -1, 0
        self._frame = min(2 ** round(math.log2(FRAME_S * sample_rate_hz)), LONGEST_FRAME)
        stride = max(1, int(MATCHED_STEP_S * sample_rate_hz))
        self._taps = gaussian(sample_rate_hz, PULSE_SIGMA_S, 3.3)
        self._offset_hz = self._tuned_hz = offset_hz
        self._matched = Probe(self._taps, sample_rate_hz, offset_hz, stride)
        self._near_dc = Probe(gaussian(sample_rate_hz, DC_SIGMA_S, 3), sample_rate_hz, 0.0, 1)
        self._guard = stride * math.ceil(GUARD_S * sample_rate_hz / stride)
        self._ahead = math.ceil(AHEAD_S * sample_rate_hz)
        self._kept = 2 * self._ahead + self._guard
        self._buffer = self._matched.memory(self._kept + self._frame + self._ahead, self._guard)
        self._floats = self._buffer.view(np.float32)
        self._start = self._end = 0  # the stream's indices of the frame being gathered
        self._fresh = True  # nothing comes before it
        self._floor, self._dc = 0.0, 0j

    def process(self, block: Block) -> list[Batch]:
        """Frames end on fixed indices, as a Framer's do, but are gathered in place to spare two copies."""
        batches = []
        if block.breaks_from(self._end):
            batches = self.finish()
            self._start = self._end = block.start
        floats = block.samples.astype(np.complex64, copy=False).view(np.float32)
        while len(floats):
            count = min(len(floats) // 2, self._frame - self._end % self._frame)
            at = 2 * (self._kept + self._end - self._start)
            _copy_finite(floats, self._floats[at : at + 2 * count])
            floats, self._end = floats[2 * count :], self._end + count
            if self._end % self._frame == 0:
                batches.append(self._decode(0))
        return batches

    def finish(self) -> list[Batch]:
        """The pairs that were waiting for samples beyond the end."""
        if self._fresh and self._end == self._start:
            return []
        batch = self._decode(self._ahead)
        self._fresh = True
        return [batch]

    def _decode(self, padding: int) -> Batch:
        """Times count from the first sample in the buffer until the pairs are handed over."""
        rate_hz, matched, fresh = self._rate_hz, self._matched, self._fresh
        filled = self._kept + self._end - self._start
        samples = self._buffer[: filled + padding]
        self._find_dc(samples[:filled])
        samples[filled:] = self._dc
        if fresh:
            samples[: self._kept] = self._dc
        count = (len(samples) - 2 * self._guard) // matched.stride
        outputs = matched.read(samples, np.array([self._guard]), count, self._dc)
        powers = np.empty(count, np.float32)
        to_power(outputs[0].view(np.float32), powers)
        floors = self._noise_floors(powers)

        pulses = np.empty((count // 2 + 1, 3))
        pulses = pulses[: find_pulses(powers, floors, matched.step_s, pulses)]
        table = np.empty((len(pulses) // 2, COLUMNS))
        table = table[: pair_up(pulses, self._spacings_s, table)]
        table[:, CENTRE] += self._guard / rate_hz
        span = (self._kept - (0 if fresh else self._ahead)) / rate_hz, (len(samples) - self._ahead) / rate_hz
        if len(table):
            spread = samples[:: max(1, len(samples) // DC_POINTS)]
            band_noise = quiet_power(spread.real**2 + spread.imag**2)
            table = table[: keep_own(table, samples.view(np.float32), rate_hz, band_noise, span)]
            mark_clipped(table, samples.view(np.float32), rate_hz)
        pairs, density = Pairs(table), self._floor / matched.noise_bandwidth_hz
        if len(table) >= max(LEAST_TUNING_PAIRS, LEAST_TUNING_PER_S * (span[1] - span[0])):
            self._follow_carrier(outputs[0], pairs.centre_s[:TUNING_PAIRS] - self._guard / rate_hz)

        first = self._start - self._kept
        if self._timer and len(table):
            snr_hz = pairs.amplitude**2 / density
            edges_s = self._timer.edges_s(samples, pairs.centre_s, snr_hz, self._dc)
            origins_s = self._timer.origins_s(samples, edges_s, snr_hz, self._dc)
            table[:, EDGE], table[:, ORIGIN] = edges_s + first / rate_hz, origins_s + first / rate_hz
        table[:, CENTRE] += first / rate_hz
        start_s = (self._start if fresh else self._start - self._ahead) / rate_hz
        self.complete_s = max(start_s, (self._end + padding - self._ahead) / rate_hz)
        batch = Batch(start_s, self.complete_s, pairs, self._waveforms(samples, first, pairs), density)
        self._buffer[: self._kept] = samples[-self._kept :].copy()
        self._start, self._fresh = self._end, False
        return batch

    def _follow_carrier(self, outputs: np.ndarray, centres_s: np.ndarray) -> None:
        """A matched pulse comes out half way between its own frequency and the filter's."""
        matched = self._matched
        before = (centres_s / matched.step_s).astype(np.int64)
        turn = np.vdot(outputs[before], outputs[before + 1]) * cmath.exp(
            -2j * np.pi * self._tuned_hz * matched.step_s
        )
        error_hz = cmath.phase(turn) / (np.pi * matched.step_s)
        if abs(error_hz) > RETUNE_HZ:
            away_hz = min(max(self._tuned_hz + error_hz - self._offset_hz, -PULL_HZ), PULL_HZ)
            self._tuned_hz = self._offset_hz + away_hz
            self._matched = Probe(self._taps, self._rate_hz, self._tuned_hz, matched.stride)

    def _find_dc(self, samples: np.ndarray) -> None:
        room = len(samples) - self._kept - 2 * self._guard
        if room >= 8 * DC_POINTS:
            places = np.arange(DC_POINTS) * (room // DC_POINTS) + (self._kept + self._guard)
            self._dc = constant_offset(self._near_dc.read(samples, places, 1).ravel())

    def _noise_floors(self, powers: np.ndarray) -> np.ndarray:
        floors = np.empty(max(1, len(powers) // SEGMENT_POINTS))
        noise_floors(powers, min(1 + len(floors) // 2, FLOOR_STRIDE), floors)
        if len(powers) < LEAST_FLOOR_POINTS:
            floors[0] = max(floors[0], self._floor)
        self._floor = floors[len(floors) // 2]
        return floors

    def _waveforms(self, samples: np.ndarray, first: int, pairs: Pairs) -> np.ndarray:
        if len(pairs) and int(pairs.centre_s[0]) != self._waveform_second:
            self._waveform_second, self._waveforms_left = int(pairs.centre_s[0]), self._waveforms_per_s
        count = min(len(pairs), self._waveforms_left)
        if not count:
            return self.window.none
        self._waveforms_left -= count
        starts = self.window.starts(pairs.centre_s[:count]) - first
        return samples[starts[:, None] + np.arange(self.window.length)] - self._dc


@kernel
def _copy_finite(floats: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = floats[i] if abs(floats[i]) < np.float32(LARGEST_SAMPLE) else np.float32(0)
