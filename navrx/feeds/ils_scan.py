"""`navrx ils --scan`: one pass over a recording, or a radio stepped across the band."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dsp import Event, UnusableInput
from dsp.facts.units import format_hz
from ils.channels import GLIDE_SLOPES, LOCALIZERS, Channel
from ils.scan import Scanner, channels_in_band
from navrx.feeds.base import Feed, SignalFeed, Step
from navrx.sources import Source, SourceOptions, is_radio, open_source

RADIO_RATE_HZ = 2.4e6
FLAT_SHARE = 0.85  # of a radio's band: its edges droop and alias
BETWEEN_CHANNELS_HZ = 25e3  # a tuning this far off the raster keeps the DC spike away from every carrier
DWELL_S = 2.0
IDENT_DWELL_S = 20.0  # an ident comes every 10 s and lasts up to 7, and the first may be cut


def open_scan(spec: str, options: SourceOptions, glide_slopes_only: bool) -> Feed:
    if is_radio(spec) and options.center_hz is None:
        band = list((GLIDE_SLOPES if glide_slopes_only else LOCALIZERS).values())
        rate_hz = options.rate_hz or RADIO_RATE_HZ
        first_hz = _next_tuning_hz(band, rate_hz)
        return SteppedScan(
            open_source(spec, replace(options, center_hz=first_hz, rate_hz=rate_hz), None), band
        )
    if is_radio(spec):
        options = replace(options, rate_hz=options.rate_hz or RADIO_RATE_HZ)
    source = open_source(spec, options, None)
    try:
        return SignalFeed(source, _scanner(source, glide_slopes_only))
    except BaseException:
        source.close()
        raise


def _scanner(source: Source, glide_slopes_only: bool) -> Scanner:
    if source.center_hz is None:
        raise UnusableInput(f"a scan needs the frequency that {source.name} was recorded at; give --center")
    plan = [*GLIDE_SLOPES.values(), *(() if glide_slopes_only else LOCALIZERS.values())]
    channels = channels_in_band(plan, source.center_hz, source.rate_hz)
    if source.real:
        channels = [channel for channel in channels if channel.frequency_hz > source.center_hz]
    if not channels:
        raise UnusableInput(
            f"{source.name} holds no {'glide slope' if glide_slopes_only else 'localizer or glide slope'} "
            f"channel: it is {format_hz(source.rate_hz)} wide around {format_hz(source.center_hz)}"
        )
    return Scanner(source.rate_hz, source.center_hz, channels)


def _next_tuning_hz(waiting: Sequence[Channel], rate_hz: float) -> float:
    """The tuning that has the lowest waiting channel at the low end of its band."""
    steps = max(0, (FLAT_SHARE * rate_hz / 2 - 2 * BETWEEN_CHANNELS_HZ) // (2 * BETWEEN_CHANNELS_HZ))
    return min(channel.frequency_hz for channel in waiting) + (2 * steps + 1) * BETWEEN_CHANNELS_HZ


class SteppedScan(Feed):
    """Retunes a radio until it has heard every channel of `band`, and lists each tuning's stations."""

    source: Source

    def __init__(self, source: Source, band: Sequence[Channel]) -> None:
        self.name = source.name
        self.source = source
        self._band = band
        self._waiting = list(band)
        self._scanner = self._next_scanner()

    def steps(self) -> Iterator[Step]:
        tuned_s = None
        for block in self.source.blocks():
            t = block.end / self.source.rate_hz
            tuned_s = t if tuned_s is None else tuned_s
            self._scanner.process(block)
            if t - tuned_s < (IDENT_DWELL_S if self._scanner.awaits_ident else DWELL_S):
                yield Step(t, [], block)
                continue
            yield Step(t, self.finish(), block)
            if not self._waiting:
                return
            self.source.retune(_next_tuning_hz(self._waiting, self.source.rate_hz))
            self._scanner, tuned_s = self._next_scanner(), None

    def finish(self) -> Sequence[Event]:
        stations, self._scanner = self._scanner.finish(), Scanner(self.source.rate_hz, 0.0, [])
        return stations

    @property
    def fraction_done(self) -> float:
        return 1 - len(self._waiting) / len(self._band)

    def _next_scanner(self) -> Scanner:
        center_hz, rate_hz = self.source.center_hz or 0.0, self.source.rate_hz
        channels = channels_in_band(self._waiting, center_hz, FLAT_SHARE * rate_hz)
        if not channels:
            raise UnusableInput(f"{format_hz(rate_hz, 'S/s')} is too low a rate for a scan")
        self._waiting = [channel for channel in self._waiting if channel not in channels]
        return Scanner(rate_hz, center_hz, channels)
