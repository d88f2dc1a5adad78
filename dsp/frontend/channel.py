"""Selects one channel from a recording: shift to 0 Hz, filter, and bring the rate down."""

import math

import numpy as np

from dsp.block import Block
from dsp.errors import UnusableInput
from dsp.facts.units import format_hz
from dsp.frontend.filters import Decimator, low_pass
from dsp.frontend.oscillator import Oscillator
from dsp.frontend.resampler import Resampler

NARROWEST_TRANSITION = 0.08  # of the rate: a channel that nearly fills the band gives up its edges instead
COARSE_OVERSAMPLING = 2.5  # a first, short filter leaves this much more rate than the sharp one needs


def check_band(
    sample_rate_hz: float, offset_hz: float, bandwidth_hz: float, signal: str = "the signal"
) -> None:
    """Refuse a rate too low for a signal, or a signal that lies outside the sampled band."""
    if not (math.isfinite(sample_rate_hz) and sample_rate_hz >= bandwidth_hz):
        raise UnusableInput(
            f"a sample rate of {format_hz(sample_rate_hz, 'S/s')} is too low for {signal}, "
            f"which needs at least {format_hz(bandwidth_hz, 'S/s')}"
        )
    if not abs(offset_hz) + bandwidth_hz / 2 <= sample_rate_hz / 2:
        raise UnusableInput(
            f"{signal} is outside the recording's band: it is {format_hz(bandwidth_hz)} wide and "
            f"{format_hz(offset_hz)} from the centre, and the band ends at +-{format_hz(sample_rate_hz / 2)}"
        )


class ChannelSelector:
    """Real or complex samples in; the band `bandwidth_hz` wide around `offset_hz` out, complex, at 0 Hz.

    Everything further than `stop_hz` from the carrier is rejected. The output rate is `output_rate_hz` if
    that is given, else the lowest whole fraction of the input rate that lets no alias into the channel and is
    at least `min_rate_hz`. Output sample k lies at k / `output_rate_hz` seconds: there is no delay to correct.
    """

    def __init__(
        self,
        sample_rate_hz: float,
        offset_hz: float,
        bandwidth_hz: float,
        *,
        stop_hz: float | None = None,
        min_rate_hz: float = 0.0,
        output_rate_hz: float | None = None,
        attenuation_db: float = 60,
    ) -> None:
        pass_hz = bandwidth_hz / 2
        stop_hz = 1.5 * pass_hz if stop_hz is None else stop_hz
        needed_hz = max(pass_hz + stop_hz, min_rate_hz, output_rate_hz or 0.0)
        self._stages: list[Decimator | Resampler | Oscillator] = []
        rate_hz = sample_rate_hz

        def decimate(factor: int, reject_from_hz: float) -> None:
            nonlocal rate_hz, offset_hz
            taps = low_pass(rate_hz, pass_hz, reject_from_hz, attenuation_db)
            if offset_hz and factor > 1:  # a band-pass filter first, so that the oscillator runs slowly
                middle = np.arange(len(taps)) - len(taps) // 2
                self._stages.append(
                    Decimator(taps * np.exp(2j * np.pi * offset_hz / rate_hz * middle), factor)
                )
                self._stages.append(Oscillator(rate_hz / factor, -offset_hz))
            else:
                self._stages += [Oscillator(rate_hz, -offset_hz), Decimator(taps, factor)]
            rate_hz, offset_hz = rate_hz / factor, 0.0

        coarse = int(rate_hz / (COARSE_OVERSAMPLING * needed_hz))
        whole = (
            output_rate_hz is None or abs(rate_hz / output_rate_hz - round(rate_hz / output_rate_hz)) < 1e-12
        )
        if coarse >= 3 and not (
            whole and stop_hz >= COARSE_OVERSAMPLING * pass_hz
        ):  # else one is short enough
            decimate(coarse, rate_hz / coarse - stop_hz)
        if (
            output_rate_hz is not None
            and abs(rate_hz / output_rate_hz - round(rate_hz / output_rate_hz)) > 1e-12
        ):
            slower_hz = min(rate_hz, output_rate_hz)
            pass_hz = min(pass_hz, (1 - NARROWEST_TRANSITION) / 2 * slower_hz)
            stop_hz = min(stop_hz, slower_hz - pass_hz)
            self._stages.append(Oscillator(rate_hz, -offset_hz))
            self._stages.append(Resampler(rate_hz, output_rate_hz, pass_hz, stop_hz, attenuation_db))
        else:
            factor = (
                max(1, int(rate_hz / needed_hz))
                if output_rate_hz is None
                else round(rate_hz / output_rate_hz)
            )
            if factor > 1 or pass_hz + stop_hz < rate_hz:
                pass_hz = min(pass_hz, (1 - NARROWEST_TRANSITION) / 2 * rate_hz / factor)
                decimate(factor, min(stop_hz, rate_hz / factor - pass_hz))
            else:  # the channel is the whole band
                self._stages.append(Oscillator(rate_hz, -offset_hz))
        self.output_rate_hz = output_rate_hz or rate_hz
        self._input_end = 0

    def process(self, block: Block) -> Block:
        self._input_end = block.end
        for stage in self._stages:
            block = stage.process(block)
        return block

    def finish(self) -> Block:
        """The outputs that were waiting for samples beyond the end."""
        tail = Block(np.zeros(0, np.float32), self._input_end)
        for stage in self._stages:
            tail = stage.process(tail)
            if not isinstance(stage, Oscillator):
                tail = Block(np.concatenate((tail.samples, stage.finish().samples)), tail.start)
        return tail
