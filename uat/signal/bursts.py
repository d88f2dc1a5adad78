"""Finds bursts and reads them: with a slicer where that is enough, else with the sequence detector."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsp.block import Block, Framer
from dsp.fsk.discriminator import Discriminator
from dsp.fsk.sequence import REACH_SAMPLES, SequenceDetector, Tracks, start_tracks
from dsp.fsk.sync import SyncMatcher
from dsp.fsk.waveform import SAMPLES_PER_BIT
from uat.frame import Frame
from uat.signal import fec
from uat.signal.air import ADSB_SYNC, BIT_RATE_HZ, SAMPLE_RATE_HZ, SYNC_BITS
from uat.signal.tuner import Tuner

FRAME_SAMPLES = 131072  # at two a bit, 63 ms: trades Python's cost against the 200 ms of DO-282B 2.2.10.4
LARGEST_FRAME_SAMPLES = 1 << 20

PEAK_SCORE = 0.36  # noise reaches it some 500 times a second; lower hears deeper and costs more
SLICER_SCORE = 0.62  # noise never reaches it, and below it the slicer would fail
TRIGGER_QUALITY = 0.44  # keeps noise under the trigger rates of DO-282B 2.2.8.2.6
MAX_CARRIER_ERROR_HZ = 130e3  # a transmitter's 20 ppm and a cheap radio's 100
TRIAL_INDICES = (0.6, 0.675, 0.75)
ROLL_OFF = 0.6  # real transmitters fit 0.5 to 0.7, and the detectors hardly care
STRONGER = 1.5  # a sync word inside a message is that message's data, unless it has this much more power
LEVEL_BITS = SYNC_BITS + 8 * fec.BASIC.length  # every burst lasts this long
TINY_POWER = 1e-30

# The sequence detector's (memory, limit), in turn: while its estimates settle; for depth; for interference.
READINGS = ((0.85, 4.0), (0.94, 4.0), (0.6, 2.0))


class Kind(NamedTuple):
    name: str
    inverted: bool
    coded_bytes: int
    accept: Callable[[np.ndarray], list[fec.Accepted]]


KINDS = (
    Kind("adsb", False, fec.LONG.length, fec.accept_adsb),
    Kind("uplink", True, fec.UPLINK_BYTES, fec.accept_uplinks),
)
SYNC_SAMPLES = SAMPLES_PER_BIT * SYNC_BITS
BEFORE_SAMPLES = REACH_SAMPLES + 4
AFTER_SAMPLES = SYNC_SAMPLES + SAMPLES_PER_BIT * 8 * fec.UPLINK_BYTES + REACH_SAMPLES + 4


class BurstReceiver:
    """Samples in, frames out in order of time. A frame's `t` is the leading edge of its first sync bit.

    `start_unix_s` is the UTC of the first sample, if that is known. `triggers` counts the sync words that
    were taken up, as "adsb" and "uplink".
    """

    def __init__(
        self, sample_rate_hz: float, offset_hz: float = 0.0, *, start_unix_s: float | None = None
    ) -> None:
        self._start_unix_s = start_unix_s
        self._tuner = Tuner(sample_rate_hz, offset_hz, BEFORE_SAMPLES, AFTER_SAMPLES)
        doublings = round(math.log2(sample_rate_hz / SAMPLE_RATE_HZ))
        self._framer = Framer(min(int(FRAME_SAMPLES * 2.0**doublings), LARGEST_FRAME_SAMPLES))
        self._discriminator = Discriminator(ADSB_SYNC)
        self._matcher = SyncMatcher(ADSB_SYNC, TRIAL_INDICES, ROLL_OFF, MAX_CARRIER_ERROR_HZ / BIT_RATE_HZ)
        self._detector = SequenceDetector(ADSB_SYNC, ROLL_OFF)
        self._spans = np.empty((0, 3))  # of the messages read lately: first sample, last, power
        self._frames: list[Frame] = []
        self.triggers: Counter[str] = Counter()

    def process(self, block: Block) -> list[Frame]:
        for frame in self._framer.process(block):
            self._take(frame)
        return self._deliver()

    def finish(self) -> list[Frame]:
        for frame in self._framer.finish():
            self._take(frame)
        self._search(self._tuner.finish())
        return self._deliver()

    def _take(self, frame: Block) -> None:
        if frame.gap:
            self._search(self._tuner.finish())
            self._spans = self._spans[:0]
        self._search(self._tuner.process(frame))

    def _deliver(self) -> list[Frame]:
        frames, self._frames = self._frames, []
        return sorted(frames, key=lambda frame: frame.t)

    def _search(self, window: Block) -> None:
        if len(window) <= BEFORE_SAMPLES + AFTER_SAMPLES:
            return
        self._spans = self._spans[self._spans[:, 1] > window.start]
        positions, scores = self._discriminator.search(
            window.samples, BEFORE_SAMPLES, len(window) - AFTER_SAMPLES, PEAK_SCORE
        )
        inverted, strong = scores < 0, abs(scores) >= SLICER_SCORE
        if strong.any():
            self._slice(window, positions[strong], inverted[strong])
        excerpts, powers = self._discriminator.filtered(window.samples, positions, SYNC_BITS)
        if len(self._spans):
            rest = self._unexplained(window, positions, powers)
            excerpts, positions, inverted, strong = (
                excerpts[rest],
                positions[rest],
                inverted[rest],
                strong[rest],
            )
        matches = self._matcher.match(excerpts, positions, inverted)
        triggered = matches.quality >= TRIGGER_QUALITY
        if triggered.any():
            levels = np.partition(abs(excerpts), SYNC_BITS, axis=1)[:, SYNC_BITS]  # a median ignores pulses
            tracks = start_tracks(matches, inverted, np.square(levels, dtype=float) + TINY_POWER)
            self.triggers.update(KINDS[flag].name for flag in inverted[triggered & ~strong].tolist())
            self._detect(window, tracks.select(triggered))

    def _slice(self, window: Block, positions: np.ndarray, inverted: np.ndarray) -> None:
        for kind in KINDS:
            own = positions[inverted == kind.inverted]
            if len(own):
                self.triggers[kind.name] += len(own)
                self._accept(
                    window, kind, own, self._discriminator.slice(window.samples, own, kind.coded_bytes)
                )

    def _detect(self, window: Block, tracks: Tracks) -> None:
        for memory, limit in READINGS:
            for kind in KINDS:
                tracks = tracks.select(self._unexplained(window, tracks.positions, tracks.powers))
                chosen = tracks.inverted == kind.inverted
                if chosen.any():
                    own = tracks.select(chosen)
                    words = self._detector.read(window.samples, own, kind.coded_bytes, memory, limit)
                    tracks.estimates[chosen] = own.estimates
                    self._accept(window, kind, own.positions, words)

    def _accept(self, window: Block, kind: Kind, positions: np.ndarray, words: np.ndarray) -> None:
        messages = kind.accept(words)
        if not messages:
            return
        messages.sort()
        positions = positions[[message.row for message in messages]]
        powers = self._discriminator.filtered(window.samples, positions, LEVEL_BITS)[1] + TINY_POWER
        starts = positions + window.start
        lengths = np.array([fec.CODED_BYTES[len(message.payload)] for message in messages])
        # A span stops half a sync word early, where a weaker burst could begin and still be heard.
        ends = starts + SYNC_SAMPLES / 2 + SAMPLES_PER_BIT * 8 * lengths
        self._spans = np.concatenate((self._spans, np.stack((starts, ends, powers), axis=1)))
        times, levels = np.maximum(starts, 0) / self._tuner.rate_hz, 10 * np.log10(powers)
        epoch = self._start_unix_s
        self._frames += [
            Frame(t, message.payload, message.corrected, rssi_dbfs, None if epoch is None else epoch + t)
            for t, message, rssi_dbfs in zip(times.tolist(), messages, levels.tolist(), strict=True)
        ]

    def _unexplained(self, window: Block, positions: np.ndarray, powers: np.ndarray) -> np.ndarray:
        """Which sync words are neither that of a message already read, nor a chance pattern in its data."""
        starts = (positions + window.start)[:, None]
        first, last, power = self._spans.T
        same = starts < first + SYNC_SAMPLES / 2
        inside = (starts > first - SYNC_SAMPLES / 2) & (starts < last)
        return ~(inside & (same | (powers[:, None] < STRONGER * power))).any(axis=1)
