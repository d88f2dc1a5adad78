"""The front of every ILS receiver: select the channel, watch the input's level, and transform each hop."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from dsp import Block, UnusableInput
from dsp.am.channelizer import HOPS_PER_S, Channelizer, Hop
from dsp.frontend.channel import NARROWEST_TRANSITION, ChannelSelector, check_band
from dsp.jit import kernel
from ils.scales import ENVELOPE_RATE_HZ, SEARCH_HZ, SIGNAL_WIDTH_HZ
from ils.settings import IlsSettings

CHANNEL_RATES_KHZ = (8, 16, 32, 48, 64, 96, 120, 128, 160, 192, 200, 240, 256)  # each makes a quick FFT
RATE_OVER_BAND = 1.85  # more makes the channel filter shorter and the FFT longer
ATTENUATION_DB = 85
LEAK = 10 ** (-78 / 10)  # a line this far under the input's whole power may have come through the filter
RESAMPLING_SPURS = 10 ** (-56 / 10)  # and this far under the channel's, out of the resampler
ENVELOPE_AUDIO_HZ = 3200
SPIKE_WIDTH_HZ = 12
WATCH_RATE_HZ = 8_000  # the level is judged from about this many samples a second
RAIL = (0.9995, 1.001)  # integer samples end here


@dataclass(frozen=True)
class Tuned:
    """`clipped` is the share of the input's values at full scale, and `power` the whole input's."""

    hop: Hop
    clipped: float
    power: float
    least_power: float  # a weaker line is not to be believed


class Tuner:
    """Keeps the band in which a facility's signal may lie, as far as the input holds it.

    `low_hz`, `high_hz` and `spike_hz` count from the channel: where a carrier may be, and the radio's 0 Hz.
    """

    def __init__(self, sample_rate_hz: float, settings: IlsSettings, depth: int) -> None:
        facility, offset_hz = settings.facility, settings.offset_hz
        self.envelope = settings.envelope
        search_hz = ENVELOPE_AUDIO_HZ if self.envelope else SEARCH_HZ[facility]
        signal_hz = (ENVELOPE_RATE_HZ if self.envelope else SIGNAL_WIDTH_HZ)[facility]
        check_band(sample_rate_hz, offset_hz, signal_hz, f"a {facility.replace('_', ' ')}")
        band_hz = min(2 * search_hz + signal_hz, sample_rate_hz)
        rate_hz = _channel_rate_hz(sample_rate_hz, min(RATE_OVER_BAND * band_hz, sample_rate_hz))
        if rate_hz != sample_rate_hz:
            band_hz = min(band_hz, (1 - NARROWEST_TRANSITION) * min(rate_hz, sample_rate_hz))
        self._selector = ChannelSelector(
            sample_rate_hz,
            offset_hz,
            band_hz,
            stop_hz=rate_hz - band_hz / 2,
            output_rate_hz=rate_hz,
            attenuation_db=ATTENUATION_DB,
        )
        self._resampled = sample_rate_hz % rate_hz != 0
        self._channelizer = Channelizer(rate_hz, depth)
        reach_hz = max(0.0, band_hz - signal_hz) / 2
        edge_hz = (sample_rate_hz - signal_hz) / 2
        self.low_hz, self.high_hz = max(-reach_hz, -edge_hz - offset_hz), min(reach_hz, edge_hz - offset_hz)
        self.spike_hz = -offset_hz
        self._real = False
        self._watch = _LevelWatch(sample_rate_hz)

    def process(self, block: Block) -> list[Tuned]:
        if len(block):
            self._real = not np.iscomplexobj(block.samples)
            if self.envelope and not self._real:
                raise UnusableInput("an AM envelope is real samples, and these are complex")
        self._watch.add(block)
        return self._tuned(self._channelizer.process(self._selector.process(block)))

    def finish(self) -> list[Tuned]:
        return self._tuned(self._channelizer.process(self._selector.finish()) + self._channelizer.finish())

    def is_mirror(self, frequency_hz: float) -> bool:
        """Real samples show every line twice. The one on the channel's side of 0 Hz is the true one."""
        side = -1 if self.spike_hz > 0 else 1
        return self._real and side * (frequency_hz - self.spike_hz) < -SPIKE_WIDTH_HZ

    def is_spike(self, frequency_hz: float) -> bool:
        return abs(frequency_hz - self.spike_hz) < SPIKE_WIDTH_HZ

    def _tuned(self, hops: list[Hop]) -> list[Tuned]:
        tuned = []
        for hop in hops:
            clipped, power = self._watch.judge(hop.index)
            least_power = LEAK * power
            if self._resampled and hop.spectra:
                least_power += RESAMPLING_SPURS * float(np.vdot(hop.spectra[-1], hop.spectra[-1]).real)
            tuned.append(Tuned(hop, clipped, power, least_power))
        return tuned


def _channel_rate_hz(sample_rate_hz: float, least_hz: float) -> int:
    """A slightly higher rate is worth it if it divides the input's, which saves resampling."""
    rates_hz = [1000 * khz for khz in CHANNEL_RATES_KHZ if 1000 * khz >= least_hz][:3]
    return next((rate_hz for rate_hz in rates_hz if sample_rate_hz % rate_hz == 0), rates_hz[0])


class _LevelWatch:
    """Tallies a thin comb of the input, hop by hop."""

    def __init__(self, sample_rate_hz: float) -> None:
        # A round stride would meet a carrier of round frequency at only a few phases, and miss its peaks.
        strides = itertools.count(max(1, int(sample_rate_hz / WATCH_RATE_HZ)))
        self._stride = next(stride for stride in strides if math.gcd(stride, 2 * 3 * 5) == 1)
        self._per_hop = sample_rate_hz / HOPS_PER_S
        self._tallies: dict[int, np.ndarray] = {}
        self._end = 0

    def add(self, block: Block) -> None:
        if block.breaks_from(self._end):  # hops that a gap passes over are never judged
            self._tallies = dict(list(self._tallies.items())[-HOPS_PER_S:])
        self._end = block.end
        floats, width = block.samples.view(np.float32), block.samples.itemsize // 4
        at, end = block.start + -block.start % self._stride, block.end
        while at < end:
            index = math.floor(at / self._per_hop)
            stop = min(end, max(at + 1, math.ceil((index + 1) * self._per_hop)))
            if index not in self._tallies:
                self._tallies[index] = np.zeros(4)
            span = floats[(at - block.start) * width : (stop - block.start) * width]
            _tally(span, width, self._stride, self._tallies[index])
            at = stop + -stop % self._stride

    def judge(self, hop_index: int) -> tuple[float, float]:
        """The share of a hop's values that is clipped, and its power."""
        tally = self._tallies.pop(hop_index, None)
        count, energy, on_rail, beyond = (1, 0, 0, 0) if tally is None else tally.tolist()
        return 0.0 if beyond else on_rail / count, energy / count


@kernel
def _tally(floats: np.ndarray, width: int, stride: int, tally: np.ndarray) -> None:
    """Adds to the count, the energy, and the counts on the rail and beyond it: floats may have no rail."""
    count, energy, on_rail, beyond = tally[0], tally[1], tally[2], tally[3]
    for first in range(0, len(floats), stride * width):
        count += 1
        for part in range(width):
            size = abs(float(floats[first + part]))
            energy += size * size
            on_rail, beyond = on_rail + (size > RAIL[0]) / width, beyond + (size > RAIL[1])
    tally[0], tally[1], tally[2], tally[3] = count, energy, on_rail, beyond
