"""From a frame of the radio's samples to a clean window at baseband: blank, select, excise."""

from dsp import Block, UnusableInput
from dsp.facts.units import format_hz
from dsp.frontend.channel import ChannelSelector, check_band
from dsp.spread.interference import blank_pulses, excise_tones, has_tones
from dsp.spread.planes import Planes
from gnss.signal.codes import PERIOD_S

LOWEST_RATE_HZ = 2.0e6
NARROWEST_HZ = 1.5e6  # holds 88% of the code's power; the main lobe holds 90%
FASTEST_HZ = 5.2e6  # a faster stream is cheaper to decimate than to correlate
KEPT_HZ, REJECTED_FROM_HZ, REJECTION_DB = 2.6e6, 2.0e6, 50  # the channel of a faster stream
BAND_EDGE = 0.49  # of the rate: the code's lines beyond this are left out
FRAMES_PER_GLANCE = 5  # how often a clean band is looked at for tones


def check_input(sample_rate_hz: float, offset_hz: float) -> None:
    """Refuse samples that cannot hold the signal."""
    check_band(sample_rate_hz, 0.0, LOWEST_RATE_HZ, "GPS")
    check_band(sample_rate_hz, offset_hz, NARROWEST_HZ, "GPS")


class FrontEnd:
    """`planes` holds the latest frame at `rate_hz`. The signal in it reaches `bandwidth` cycles a sample."""

    def __init__(self, sample_rate_hz: float, offset_hz: float, real: bool) -> None:
        self._input_rate_hz = sample_rate_hz
        self.offset_hz = offset_hz
        reach_hz = sample_rate_hz / 2 - abs(offset_hz)
        if real:  # they have an image below 0 Hz
            reach_hz = min(reach_hz, abs(offset_hz))
            if reach_hz < NARROWEST_HZ / 2:
                raise UnusableInput(
                    f"real samples hold GPS only at an intermediate frequency of {format_hz(NARROWEST_HZ / 2)} "
                    f"or more, not {format_hz(abs(offset_hz))}"
                )
        if sample_rate_hz > FASTEST_HZ:
            self._selector = ChannelSelector(
                sample_rate_hz, offset_hz, KEPT_HZ, stop_hz=REJECTED_FROM_HZ, attenuation_db=REJECTION_DB
            )
            reach_hz = min(reach_hz, (KEPT_HZ / 2 + REJECTED_FROM_HZ) / 2)
        else:
            self._selector = ChannelSelector(sample_rate_hz, offset_hz, sample_rate_hz)
        self.rate_hz = self._selector.output_rate_hz
        self.bandwidth = min(reach_hz / self.rate_hz, BAND_EDGE)
        self.planes = Planes()
        self._until_glance = 0

    def process(self, frame: Block) -> None:
        blanked = Block(blank_pulses(frame.samples, self._input_rate_hz), frame.start, frame.gap)
        channel = self._selector.process(blanked)
        if self._until_glance:
            self._until_glance -= 1
        elif has_tones(channel.samples):
            # What is left of a very strong tone gathers at the frame's ends, where it is a pulse.
            cleaned = blank_pulses(excise_tones(channel.samples), self.rate_hz)
            channel = Block(cleaned, channel.start, channel.gap)
        else:
            self._until_glance = FRAMES_PER_GLANCE - 1
        self.planes.slide(channel, keep=round(1.1 * PERIOD_S * self.rate_hz))
