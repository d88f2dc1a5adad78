"""Joins the interrogations, however they come, to the replies on their way into the DME receiver."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path

import numpy as np

import dme
from dme import Channel, DmeSettings
from dme.channels import LEAST_BANDWIDTH_HZ
from dsp import Block, Event, UnusableInput
from dsp.facts.units import format_hz
from navrx.feeds.base import Feed, SignalFeed, Step
from navrx.feeds.dme.times import read_times
from navrx.outputs.console import warn
from navrx.sources import Signal, Source, SourceOptions, is_radio, open_pair, open_source, peek_text

RADIO_RATE_HZ, PRECISION_RATE_HZ = 2.4e6, 10e6
SECOND_CHANNEL = "second"
BOTH_CHANNELS_HZ = 63e6 + LEAST_BANDWIDTH_HZ
SAME_START_S = 1.0  # recorders stamp their files coarsely


def signal(carrier_hz: float, settings: DmeSettings) -> Signal:
    rate_hz = PRECISION_RATE_HZ if settings.is_precision else RADIO_RATE_HZ
    return Signal("dme", carrier_hz, LEAST_BANDWIDTH_HZ, rate_hz)


def open_ranging(
    spec: str, options: SourceOptions, settings: DmeSettings, other: str, other_center_hz: float | None
) -> Feed:
    """`other` is a recording, a CSV, the word for SOURCE's second channel, or SOURCE itself."""
    channel = settings.channel
    wanted = signal(channel.reply_hz, settings), signal(channel.interrogation_hz, settings)
    same = _is_same(spec, other)
    if not same and other != SECOND_CHANNEL and (is_radio(spec) or is_radio(other)):
        raise UnusableInput(
            "a radio shares no clock with another input, and 1 us between them is 150 m; for two channels "
            f"of one radio give --interrogations {SECOND_CHANNEL}"
        )
    with ExitStack() as opened:
        if other == SECOND_CHANNEL or (same and _is_narrow(spec, options)):
            try:
                source, second = open_pair(spec, options, *wanted, other_center_hz)
            except UnusableInput as error:
                if not same:
                    raise
                raise UnusableInput(
                    f"one input needs two channels, or {format_hz(BOTH_CHANNELS_HZ, 'S/s')}, to hold the "
                    f"interrogations too: {error}"
                ) from None
            opened.callback(source.close)
            feed: Feed = two_sources(source, opened.enter_context(closing(second)), settings)
        elif same:
            source = opened.enter_context(closing(open_source(spec, options, wanted[0])))
            feed = _wideband(source, channel, settings)
        elif _is_list(other):
            times = read_times(other) - (options.start_s, 0)
            source = opened.enter_context(closing(open_source(spec, options, wanted[0])))
            receiver = dme.DmeReceiver(source.rate_hz, replace(settings, offset_hz=source.offset_hz))
            waiting = [times]
            feed = SignalFeed(source, _Paired(receiver, lambda _: waiting.pop() if waiting else None))
        else:
            own = replace(options, center_hz=other_center_hz, if_hz=None, record=None, input_channel=0)
            second = opened.enter_context(closing(open_source(other, own, wanted[1])))
            source = opened.enter_context(closing(open_source(spec, options, wanted[0])))
            feed = two_sources(source, second, settings)
        opened.pop_all()
    return feed


def _is_same(spec: str, other: str) -> bool:
    try:
        return spec == other or Path(spec).samefile(other)
    except OSError:
        return False


def _is_list(spec: str) -> bool:
    """Whether an input is text, other than a SigMF description. A SigMF name may lack its suffix."""
    text = peek_text(spec) if spec == "-" or Path(spec).exists() else None
    return text is not None and not text.lstrip().startswith("{")


def _is_narrow(spec: str, options: SourceOptions) -> bool:
    """Whether one channel of the input is known to be too narrow to hold both frequencies."""
    if options.rate_hz is not None or is_radio(spec) or not Path(spec).is_file():
        return is_radio(spec) if options.rate_hz is None else options.rate_hz < BOTH_CHANNELS_HZ
    with closing(open_source(spec, replace(options, record=None), None)) as source:
        return source.rate_hz < BOTH_CHANNELS_HZ


def _wideband(source: Source, channel: Channel, settings: DmeSettings) -> Feed:
    offset_hz = source.offset_hz + channel.interrogation_hz - channel.reply_hz
    if abs(offset_hz) + LEAST_BANDWIDTH_HZ / 2 > source.rate_hz / 2:
        raise UnusableInput(
            f"{source.name} does not span both {format_hz(channel.reply_hz)} and "
            f"{format_hz(channel.interrogation_hz)}; check --center and --rate"
        )
    settings = replace(settings, offset_hz=source.offset_hz, interrogation_offset_hz=offset_hz)
    return SignalFeed(source, _Paired(dme.DmeReceiver(source.rate_hz, settings), lambda block: block))


def two_sources(source: Source, second: Source, settings: DmeSettings) -> Feed:
    starts = source.start_time, second.start_time
    if starts[0] and starts[1] and abs((starts[0] - starts[1]).total_seconds()) > SAME_START_S:
        warn(f"{source.name} and {second.name} say that they start at different times; range needs one start")
    settings = replace(
        settings,
        offset_hz=source.offset_hz,
        interrogation_offset_hz=second.offset_hz,
        interrogation_rate_hz=second.rate_hz,
    )
    return _TwoSources(source, second, dme.DmeReceiver(source.rate_hz, settings))


class _Paired:
    """A DME receiver that finds its own interrogations for each block of replies."""

    def __init__(
        self, receiver: "dme.DmeReceiver", interrogations_for: Callable[[Block], Block | np.ndarray | None]
    ) -> None:
        self._receiver = receiver
        self._interrogations_for = interrogations_for

    def process(self, block: Block) -> Sequence[Event]:
        return self._receiver.process(block, self._interrogations_for(block))

    def finish(self) -> Sequence[Event]:
        return self._receiver.finish()


class _TwoSources(SignalFeed):
    second_source: Source

    def __init__(self, source: Source, second: Source, receiver: "dme.DmeReceiver") -> None:
        self._in_step = _InStep(source, second, receiver)
        super().__init__(source, self._in_step)
        self.second_source = second

    def steps(self) -> Iterator[Step]:
        for step in super().steps():
            yield Step(step.t, step.events, step.block, second_blocks=self._in_step.last_read)

    def close(self) -> None:
        with closing(self.second_source):
            super().close()


class _InStep:
    """Reads the interrogations up to the end of each block of replies, while the two stay on one clock."""

    def __init__(self, source: Source, second: Source, receiver: "dme.DmeReceiver") -> None:
        self._receiver = receiver
        self._rates_hz = source.rate_hz, second.rate_hz
        self._name = second.name
        self._blocks = second.blocks()
        self._ends = [0, 0]
        self._unmatched_gaps_s: set[float] = set()
        self._in_step = True
        self.last_read: list[Block] = []

    def process(self, block: Block) -> Sequence[Event]:
        events: list[Event] = []
        before, end_s, other = self._ends[0], block.end / self._rates_hz[0], None
        self._note(0, block)
        self.last_read = []
        while self._is_in_step(end_s) and (reached_s := self._ends[1] / self._rates_hz[1]) < end_s:
            if other is not None:
                events += self._receiver.process(Block(block.samples[:0], before), other)
            if (other := next(self._blocks, None)) is None:
                self._stop(f"{self._name} ends at {reached_s:.3f} s, before the replies")
            else:
                self._note(1, other)
                self.last_read.append(other)
        if other is None:
            other = Block(block.samples[:0], self._ends[1])
        return events + self._receiver.process(block, other if self._in_step else None)

    def finish(self) -> Sequence[Event]:
        return self._receiver.finish()

    def _is_in_step(self, end_s: float) -> bool:
        both_read_s = min(end_s, self._ends[1] / self._rates_hz[1])
        if self._in_step and min(self._unmatched_gaps_s, default=end_s) < both_read_s:
            self._stop("one input lost an unknown number of samples, so the two no longer share a clock")
        return self._in_step

    def _note(self, side: int, block: Block) -> None:
        if block.gap and block.start == self._ends[side] and block.start:
            self._unmatched_gaps_s ^= {block.start / self._rates_hz[side]}
        self._ends[side] = block.end

    def _stop(self, reason: str) -> None:
        warn(f"{reason}; there is no range after this")
        self._in_step = False
