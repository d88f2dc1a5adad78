"""`--scan`: every beacon in a recording's band, or in the whole band with a radio that steps across it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace

import dme
from dme.channels import CHANNELS, LEAST_BANDWIDTH_HZ
from dsp import Block, Event, UnusableInput
from navrx.feeds.base import Feed, SignalFeed, Step
from navrx.feeds.dme.ranging import RADIO_RATE_HZ
from navrx.sources import Source, SourceOptions, is_radio, open_source

DWELL_S = 0.3  # on each tuning: four TACAN main bursts, and 200 pairs of the quietest beacon
FLAT_SHARE = 0.8  # of a radio's band; the edges are weak and hold aliases


def open_scan(spec: str, options: SourceOptions) -> Feed:
    stepping = is_radio(spec) and options.center_hz is None
    if is_radio(spec):
        rate_hz = options.rate_hz or RADIO_RATE_HZ
        options = replace(options, rate_hz=rate_hz, center_hz=options.center_hz or tunings_hz(rate_hz)[0])
    with ExitStack() as opened:
        source = opened.enter_context(closing(open_source(spec, options, None)))
        if source.center_hz is None:
            raise UnusableInput(f"--scan needs to know the frequency of {source.name}; give --center")
        scanner = dme.Scanner(source.rate_hz, source.center_hz, source.real)
        opened.pop_all()
    return SteppedScan(source) if stepping else SignalFeed(source, scanner)


def tunings_hz(rate_hz: float) -> list[float]:
    """Centres that share out the reply frequencies, each tuning's lying evenly around it."""
    count = max(1, math.floor((FLAT_SHARE * rate_hz - LEAST_BANDWIDTH_HZ) / 1e6) + 1)
    replies_hz = sorted({channel.reply_hz for channel in CHANNELS})
    return [first_hz + (count - 1) * 0.5e6 for first_hz in replies_hz[::count]]


class SteppedScan(Feed):
    """One pass over the band. Each tuning's beacons are given as it is left."""

    source: Source

    def __init__(self, source: Source) -> None:
        self.name = source.name
        self.source = source
        self._tunings_hz = tunings_hz(source.rate_hz)
        self._done = 0
        self._scanner: dme.Scanner | None = None
        self._now_s = 0.0

    @property
    def fraction_done(self) -> float:
        return self._done / len(self._tunings_hz)

    def steps(self) -> Iterator[Step]:
        rate_hz, first = self.source.rate_hz, 0
        if self.source.center_hz != self._tunings_hz[0]:
            self.source.retune(self._tunings_hz[0])
        for block in self.source.blocks():
            if self._scanner is None:
                self._scanner, first = dme.Scanner(rate_hz, self._tunings_hz[self._done]), block.start
            self._scanner.process(Block(block.samples, block.start - first, block.gap))
            self._now_s = block.end / rate_hz
            leaving = block.end - first >= DWELL_S * rate_hz
            yield Step(self._now_s, self.finish() if leaving else [], block)
            if leaving:
                self._done += 1
                if self._done == len(self._tunings_hz):
                    return
                self.source.retune(self._tunings_hz[self._done])

    def finish(self) -> Sequence[Event]:
        scanner, self._scanner = self._scanner, None
        reach_mhz = max(FLAT_SHARE * self.source.rate_hz - LEAST_BANDWIDTH_HZ, 0) / 2e6
        return [
            replace(station, t=self._now_s)
            for station in (scanner.finish() if scanner else [])
            if abs(station.reply_mhz - self._tunings_hz[self._done] / 1e6) <= reach_mhz
        ]
