"""Reads a recording through and says what it is: the facts with their origins, and what the samples measure."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from typing import ClassVar

import numpy as np

from dsp import Block
from dsp.frontend.convert import SampleFormat, zero_invalid
from dsp.receiver import BLOCK_SAMPLES
from navrx.sources.base import SourceOptions
from navrx.sources.files import guess
from navrx.sources.files.recording import Fact, Recording
from navrx.sources.files.source import check_channels, first_bytes, no_rate, past_the_end, sample_range
from navrx.sources.intake import CLIPPED_FRACTION, count_clipped, is_dead


@dataclass(frozen=True)
class Info:
    """`origins` says where each of the five facts came from. The levels are of the part that was read."""

    type: ClassVar[str] = "source.info"
    name: str
    kind: str
    compression: str | None = None
    format: str | None = None
    rate_hz: float | None = None
    center_hz: float | None = None
    start_time: datetime | None = None
    local_time: str | None = None
    origins: dict[str, str] = field(default_factory=dict)
    complex: bool | None = None
    channels: int | None = None
    captures: int | None = None
    samples: int | None = None
    seconds: float | None = None
    level_dbfs: float | None = None  # RMS, with DC
    peak_dbfs: float | None = None  # of I or Q
    dc: tuple[float, ...] | None = None  # I and Q, with full scale 1
    dc_dbfs: float | None = None
    clipped_fraction: float | None = None
    invalid_samples: int | None = None
    notes: tuple[str, ...] = ()


class _Meter:
    def __init__(self, format: SampleFormat) -> None:
        self._format = format
        self.samples = self._clipped = self._invalid = 0
        self._total, self._energy, self._peak = 0j, 0.0, 0.0
        self._dead = True

    def process(self, stored: np.ndarray) -> np.ndarray:
        samples = self._format.decode(stored)
        self._invalid += zero_invalid(samples)
        self._clipped += count_clipped(stored, self._format)
        self._dead = self._dead and is_dead(stored, self._format)
        values = samples.view(np.float32)
        self.samples += len(samples)
        self._total += complex(samples.sum())
        self._energy += float(values @ values)
        self._peak = max(self._peak, float(values.max()), -float(values.min()))
        return samples

    def added_to(self, info: Info) -> Info:
        dc = self._total / self.samples
        clipped = self._clipped / (self.samples * self._format.parts)
        return replace(
            info,
            level_dbfs=_db(self._energy / self.samples),
            peak_dbfs=_db(self._peak**2),
            dc=(dc.real, dc.imag)[: self._format.parts],
            dc_dbfs=_db(abs(dc) ** 2),
            clipped_fraction=clipped,
            invalid_samples=self._invalid,
            notes=(*info.notes, *self._remarks(clipped)),
        )

    def _remarks(self, clipped: float) -> Iterator[str]:
        if self._dead:
            yield "the input is dead: its samples do not change"
        elif clipped >= CLIPPED_FRACTION:
            yield "the input is clipping; record with less gain"
        if self._invalid:
            yield f"{self._invalid} samples are NaN, infinite or absurdly large, and are read as zero"


def survey(recording: Recording, options: SourceOptions, watch: Callable[[Block], None]) -> Info:
    """`watch` sees every block that is read."""
    start = first_bytes(recording)
    if recording.facts.format is None and (evident := guess.evident_format(start)):
        guessed = Fact(
            SampleFormat.named(f"c{evident}"), "a guess from the samples; a receiver needs --format"
        )
        recording.facts = replace(recording.facts, format=guessed)
    info = _described(recording, start)
    if recording.facts.format is None:
        return info
    check_channels(recording, options.input_channel + 1)
    if info.rate_hz is None and (options.start_s or options.seconds):
        raise no_rate(recording)
    first, end = sample_range(recording, options, info.rate_hz or 1.0)
    meter = _Meter(recording.format)
    for piece in recording.pieces(BLOCK_SAMPLES, first, end):
        samples = meter.process(recording.channel(piece, options.input_channel))
        watch(Block(samples.conj() if options.conjugate else samples, piece.start - first, piece.gap))
    if not meter.samples:
        raise past_the_end(recording, options)
    length = recording.length or (meter.samples if not first and end is None else None)
    seconds = length / info.rate_hz if length and info.rate_hz else None
    return meter.added_to(replace(info, samples=length, seconds=seconds))


def _described(recording: Recording, start: bytes) -> Info:
    facts = recording.facts
    known = {each.name: fact for each in fields(facts) if (fact := getattr(facts, each.name))}
    notes = list(recording.notes)
    if facts.format and recording.channels == 1 and (doubt := guess.doubt(start, recording.format)):
        notes.append(doubt)
    if gaps := sum(capture.lost_before != 0 for capture in recording.captures):
        notes.append(f"samples are missing before {gaps} of its captures")
    if len(centers := {capture.center_hz for capture in recording.captures if capture.center_hz}) > 1:
        notes.append(f"its captures are tuned to {len(centers)} frequencies")
    return Info(
        name=recording.stream.name,
        kind=recording.kind,
        compression=recording.stream.compression,
        format=facts.format.value.name if facts.format else None,
        rate_hz=facts.rate_hz.value if facts.rate_hz else None,
        center_hz=facts.center_hz.value if facts.center_hz else None,
        start_time=facts.start_time.value if facts.start_time else None,
        local_time=facts.local_time.value.isoformat() if facts.local_time else None,
        origins={name: fact.origin for name, fact in known.items()},
        complex=facts.format.value.is_complex if facts.format else None,
        channels=recording.channels,
        captures=len(recording.captures),
        notes=tuple(notes),
    )


def _db(power: float) -> float | None:
    return 10 * math.log10(power) if power > 0 else None
