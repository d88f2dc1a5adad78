"""A recording as a source: one or two of its channels, cut to --start and --seconds, at one steady tuning."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

import numpy as np

from dsp import Block, UnusableInput
from dsp.facts.units import format_hz
from dsp.frontend.convert import COMMON_FORMATS
from dsp.receiver import BLOCK_SAMPLES
from navrx.outputs.console import warn
from navrx.sources.band import check_signal, holds
from navrx.sources.base import Signal, SourceOptions
from navrx.sources.channels import Band, Channels, Wanted
from navrx.sources.files import guess
from navrx.sources.files.recording import FROM_NAME, Fact, Recording
from navrx.sources.intake import Intake
from navrx.sources.text import PEEK_BYTES, as_text

FILE_BLOCK_SAMPLES = 2 * BLOCK_SAMPLES  # less Python for each sample, where nobody waits for the next
LONGEST_BLOCK_S = 0.125  # slow recordings still move the displays smoothly


def first_bytes(recording: Recording) -> bytes:
    """The start of the samples, which must exist."""
    stream, first = recording.stream, recording.captures[0]
    stream.skip(first.position - stream.position)
    start = stream.peek(guess.EVIDENCE_BYTES, at_least=guess.LEAST_BYTES * 4)
    if not start:
        raise UnusableInput(f"{stream.name} is empty{': it has no samples' * bool(first.position)}")
    if recording.facts.format is None and as_text(start[:PEEK_BYTES]):
        raise UnusableInput(f"{stream.name} is text, not a recording of samples")
    if recording.facts.format is not None and len(start) < recording.frame_bytes:
        raise UnusableInput(f"{stream.name} is empty: it is shorter than one sample")
    return start if len(recording.captures) == 1 else start[: first.size]


def sample_range(recording: Recording, options: SourceOptions, rate_hz: float) -> tuple[int, int | None]:
    """The first index to read, and the one to stop before."""
    first, span = round(options.start_s * rate_hz), recording.span
    if span is not None and first >= span:
        raise past_the_end(recording, options, f", which lasts {span / rate_hz:.6g} s")
    return first, None if options.seconds is None else first + max(1, round(options.seconds * rate_hz))


def no_rate(recording: Recording) -> UnusableInput:
    return UnusableInput(
        f"the sample rate of {recording.stream.name} is unknown; give --rate, such as --rate 2.4M"
    )


def past_the_end(recording: Recording, options: SourceOptions, detail: str = "") -> UnusableInput:
    if not options.start_s:
        return UnusableInput(f"{recording.stream.name} is empty: it has no samples")
    return UnusableInput(f"--start {options.start_s:g} is past the end of {recording.stream.name}{detail}")


def check_channels(recording: Recording, needed: int) -> None:
    if needed > recording.channels:
        raise UnusableInput(
            f"{recording.stream.name} has {recording.channels} channel{'s' * (recording.channels > 1)}, "
            f"so no channel {needed - 1} (they count from 0)"
        )


class FileChannels(Channels):
    """A capture that is tuned elsewhere is shifted to match, or left out if it misses the signal."""

    def __init__(self, recording: Recording, options: SourceOptions, wanted: Sequence[Wanted]) -> None:
        self._recording, self._options, self._wanted = recording, options, wanted
        self.name = recording.stream.name
        start = first_bytes(recording)
        facts = recording.facts
        if facts.format is None or facts.rate_hz is None:
            raise self._unknown(start)
        check_channels(recording, options.input_channel + len(wanted))
        self._clock = 1 + options.ppm * 1e-6
        self.rate_hz = facts.rate_hz.value * self._clock
        self.real = not recording.format.is_complex
        self.format = recording.format.name
        if self.format not in COMMON_FORMATS:
            self.format = "f32" if self.real else "cf32"
        self._first, self._end = sample_range(recording, options, self.rate_hz)
        span = recording.span
        self._done, self._total = 0, None if span is None else min(span, self._end or span) - self._first
        self.start_time = _later(facts.start_time, options.start_s)
        self.local_time = _later(facts.local_time, options.start_s)
        self._stated_hz = self._stated_center(wanted[0].signal)
        self.bands = [self._band(each, number) for number, each in enumerate(wanted)]
        self._notes = [*recording.notes, *self._remarks(start)]

    def blocks(self) -> Iterator[Sequence[Block]]:
        recording, first_channel = self._recording, self._options.input_channel
        for note in self._notes:
            warn(f"{self.name}: {note}")
        intakes = [
            Intake(self.name, recording.format, self.rate_hz, self._options.conjugate) for _ in self._wanted
        ]
        most = BLOCK_SAMPLES if recording.stream.is_pipe else FILE_BLOCK_SAMPLES
        size = min(most, 1 << max(8, int(self.rate_hz * LONGEST_BLOCK_S).bit_length() - 1))
        tuned_hz, read_any = None, False
        for piece in recording.pieces(size, self._first, self._end):
            shift_hz = self._shift_for(piece.center_hz)
            retuned, tuned_hz, read_any = read_any and shift_hz != tuned_hz, shift_hz, True
            self._done = piece.start + len(piece.stored) - self._first
            if shift_hz is None:
                continue
            blocks = []
            for number, intake in enumerate(intakes):
                samples = intake.process(recording.channel(piece, first_channel + number))
                blocks.append(Block(samples, piece.start - self._first, piece.gap or retuned))
            yield [self._shifted(block, shift_hz) for block in blocks] if shift_hz else blocks
        if not read_any and recording.span is None:
            raise past_the_end(recording, self._options)
        for intake in intakes:
            intake.finish()

    @property
    def fraction_done(self) -> float | None:
        return self._recording.stream.fraction_done if self._total is None else self._done / self._total

    def close(self) -> None:
        self._recording.stream.close()

    def _unknown(self, start: bytes) -> UnusableInput:
        facts = self._recording.facts
        if facts.format is not None:
            return no_rate(self._recording)
        evident = guess.evident_format(start)
        choice = f"it looks like c{evident}" if evident else ", ".join(COMMON_FORMATS)
        if facts.rate_hz is None:
            return UnusableInput(
                f"the sample format and rate of {self.name} are unknown; give --format ({choice}) and --rate"
            )
        return UnusableInput(f"the sample format of {self.name} is unknown; give --format ({choice})")

    def _stated_center(self, signal: Signal | None) -> float | None:
        """The recording's frequency, or that of its first capture to hold the signal."""
        stated = self._recording.facts.center_hz
        if stated is None:
            return None
        centers = [capture.center_hz or stated.value for capture in self._recording.captures]
        if signal is None or self._options.if_hz is not None:
            return stated.value
        return next((c for c in centers if holds(signal, self.rate_hz, signal.carrier_hz - c)), stated.value)

    def _band(self, wanted: Wanted, number: int) -> Band:
        signal, if_hz = wanted.signal, None if number else self._options.if_hz
        center_hz = wanted.center_hz or self._stated_hz
        if signal is None:
            return Band(center_hz and center_hz * self._clock, if_hz or 0.0)
        if number and not wanted.center_hz and center_hz:  # metadata has one frequency, for the first channel
            center_hz = center_hz if holds(signal, self.rate_hz, signal.carrier_hz - center_hz) else None
        if if_hz is not None or center_hz is None:
            offset_hz = (if_hz or 0.0) - (signal.carrier_hz - (if_hz or 0.0)) * (self._clock - 1)
        else:
            offset_hz = signal.carrier_hz - center_hz * self._clock
        if self.real and self._options.conjugate:  # real samples hold both signs: take the mirror image
            offset_hz = -offset_hz
        check_signal(signal, self.name, self.rate_hz, offset_hz, self.real)
        return Band(signal.carrier_hz - offset_hz, offset_hz)

    def _remarks(self, start: bytes) -> Iterator[str]:
        facts, options = self._recording.facts, self._options
        inferred = []
        if facts.rate_hz and facts.rate_hz.origin == FROM_NAME:
            inferred.append(f"rate {format_hz(facts.rate_hz.value, 'S/s')}")
        if facts.center_hz and facts.center_hz.origin == FROM_NAME and options.if_hz is None:
            inferred.append(f"centre {format_hz(facts.center_hz.value)}")
        if inferred:
            yield f"{' and '.join(inferred)} taken from {FROM_NAME}"
        if self._recording.channels == 1 and (doubt := guess.doubt(start, self._recording.format)):
            yield doubt
        if self._recording.channels > len(self._wanted) and not options.input_channel:
            yield f"reading the first of {self._recording.channels} channels; --input-channel picks another"
        if options.gain_db is not None or options.bias_tee or options.reconnect:
            yield "--gain, --bias-tee and --reconnect apply only to a radio"
        if any(self._shift_for(capture.center_hz) is None for capture in self._recording.captures):
            yield "captures that are tuned away from the signal are left out"

    def _shift_for(self, center_hz: float | None) -> float | None:
        """What brings a capture to the tuning of the source, or None if nothing does."""
        stated = self._recording.facts.center_hz
        if stated is None or self._stated_hz is None:
            return 0.0
        shift_hz = ((center_hz or stated.value) - self._stated_hz) * self._clock
        usable = not self.real and all(
            wanted.signal and holds(wanted.signal, self.rate_hz, band.offset_hz - shift_hz)
            for wanted, band in zip(self._wanted, self.bands, strict=True)
        )
        return shift_hz if usable or not shift_hz else None

    def _shifted(self, block: Block, shift_hz: float) -> Block:
        turns = shift_hz / self.rate_hz * np.arange(block.start, block.end)
        return Block(block.samples * np.exp(2j * np.pi * (turns % 1)), block.start, block.gap)


def _later(time: Fact[datetime] | None, seconds: float) -> datetime | None:
    try:
        return None if time is None else time.value + timedelta(seconds=seconds)
    except OverflowError:
        return None
