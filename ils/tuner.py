"""The front of every ILS receiver: select the channel, watch the input's level, and transform each hop."""

from dataclasses import dataclass

import numpy as np

from dsp import Block, UnusableInput
from dsp.am.channelizer import HOPS_PER_S, Channelizer, Hop
from dsp.frontend.channel import NARROWEST_TRANSITION, ChannelSelector, check_band
from ils.scales import ENVELOPE_RATE_HZ, SEARCH_HZ, SIGNAL_WIDTH_HZ
from ils.settings import Settings

CHANNEL_RATES_KHZ = (8, 16, 32, 48, 64, 96, 120, 128, 160, 192, 200, 240, 256)  # each makes a quick FFT
RATE_OVER_BAND = 1.85  # more makes the channel filter shorter and the FFT longer
ATTENUATION_DB = 85
LEAK = 10 ** (-78 / 10)  # a line this far under the input's whole power may have come through the filter
ENVELOPE_AUDIO_HZ = 3200
SPIKE_WIDTH_HZ = 12
WATCH_RATE_HZ = 10_000  # the level is judged from about this many samples a second
RAIL = (0.99, 1.001)  # where the last step of 8-bit and wider samples lies


@dataclass(frozen=True)
class Tuned:
    """`clipped` is the share of the input at full scale. Lines under `least_power` are not to be believed."""

    hop: Hop
    clipped: float
    least_power: float


class Tuner:
    """Keeps the band in which a facility's signal may lie, as far as the input holds it.

    `low_hz`, `high_hz` and `spike_hz` count from the channel: where a carrier may be, and the radio's 0 Hz.
    """

    def __init__(self, sample_rate_hz: float, settings: Settings, depth: int) -> None:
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
        return [Tuned(hop, *self._watch.judge(hop.index)) for hop in hops]


def _channel_rate_hz(sample_rate_hz: float, least_hz: float) -> int:
    """A slightly higher rate is worth it if it divides the input's, which saves resampling."""
    rates_hz = [1000 * khz for khz in CHANNEL_RATES_KHZ if 1000 * khz >= least_hz][:3]
    return next((rate_hz for rate_hz in rates_hz if sample_rate_hz % rate_hz == 0), rates_hz[0])


class _LevelWatch:
    """Keeps a thin comb of the input until its hop is judged."""

    def __init__(self, sample_rate_hz: float) -> None:
        self._stride = int(sample_rate_hz / WATCH_RATE_HZ) | 1
        self._per_hop = sample_rate_hz / self._stride / HOPS_PER_S
        self._held: list[tuple[int, np.ndarray]] = []

    def add(self, block: Block) -> None:
        if block.gap:  # gaps that come too often for any hop to end must not pile samples up
            del self._held[:-1000]
        comb = block.samples[-block.start % self._stride :: self._stride]
        if len(comb):
            self._held.append((-(-block.start // self._stride), comb.copy()))

    def judge(self, hop_index: int) -> tuple[float, float]:
        """The share of a hop that is clipped, and the power that may leak from it."""
        first, end = round(hop_index * self._per_hop), round((hop_index + 1) * self._per_hop)
        pieces = [comb[max(first - at, 0) : end - at] for at, comb in self._held if at < end]
        self._held = [(at, comb) for at, comb in self._held if at + len(comb) > end]
        values = abs(np.concatenate([*pieces, np.zeros(1, np.float32)]).view(np.float32)).astype(float)
        clipped = (
            np.count_nonzero(values > RAIL[0]) / len(values) if RAIL[0] < values.max() < RAIL[1] else 0.0
        )
        return float(clipped), LEAK * float(values @ values) / self._per_hop
