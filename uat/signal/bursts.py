"""Finds bursts and reads them: with a slicer where that is enough, else with the sequence detector."""

import itertools
from collections import Counter
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from dsp.block import Block, Framer
from dsp.fsk.discriminator import Discriminator
from dsp.fsk.sequence import REACH_SAMPLES, SequenceDetector, Tracks, start_tracks
from dsp.fsk.sync import SyncMatcher
from dsp.fsk.waveform import SAMPLES_PER_BIT
from dsp.receiver import BLOCK_SAMPLES
from uat.frame import Frame
from uat.signal import fec
from uat.signal.air import ADSB_SYNC, BIT_RATE_HZ, SYNC_BITS
from uat.signal.spans import SAME_SAMPLES, Spans
from uat.signal.tuner import Tuner

WINDOW_SAMPLES = 3 * BLOCK_SAMPLES  # 94 ms: trades Python's cost against the 200 ms of DO-282B 2.2.10.4

PEAK_SCORE = 0.36  # noise reaches it some 500 times a second; lower hears deeper and costs more
SLICER_SCORE = 0.55  # noise hardly reaches it, and a strong burst still does with its carrier 170 kHz off
TRIGGER_QUALITY = 0.44  # keeps noise under the trigger rates of DO-282B 2.2.8.2.6
MAX_CARRIER_ERROR_HZ = 130e3  # a transmitter's 20 ppm and a cheap radio's 100
TRIAL_INDICES = (0.6, 0.675, 0.75)
ROLL_OFF = 0.6  # real transmitters fit 0.5 to 0.7, and the detectors hardly care
LEVEL_BITS = SYNC_BITS + 8 * fec.BASIC.length  # every burst lasts this long
TINY_POWER = 1e-30


class Reading(NamedTuple):
    """One try of the sequence detector; `SequenceDetector.read` explains the first two."""

    memory: float
    limit: float
    clock_error_ppm: float | None = None  # to assume, for uplinks alone


READINGS = (
    Reading(0.85, 4.0),  # while the estimates settle
    Reading(0.94, 4.0),  # for depth
    Reading(0.6, 2.0),  # for interference and phase noise
    # An idle uplink is a steady tone for 3 ms, in which the timing can slip by a whole bit unseen.
    Reading(0.9, 4.0, 120),
    Reading(0.9, 4.0, -120),
)


class Kind(NamedTuple):
    name: str
    inverted: bool
    coded_bytes: int
    accept: Callable[[np.ndarray], fec.Accepted]


ADSB = Kind("adsb", False, fec.LONG.length, fec.accept_adsb)
UPLINK = Kind("uplink", True, fec.UPLINK_BYTES, fec.accept_uplinks)
KINDS = (ADSB, UPLINK)
SYNC_SAMPLES = SAMPLES_PER_BIT * SYNC_BITS
BURST_SAMPLES = {size: SYNC_SAMPLES + SAMPLES_PER_BIT * 8 * coded for size, coded in fec.CODED_BYTES.items()}
BEFORE_SAMPLES = REACH_SAMPLES + 4
AFTER_SAMPLES = max(BURST_SAMPLES.values()) + REACH_SAMPLES + 4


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
        self._framer = Framer(BLOCK_SAMPLES)
        self._discriminator = Discriminator(ADSB_SYNC)
        self._matcher = SyncMatcher(ADSB_SYNC, TRIAL_INDICES, ROLL_OFF, MAX_CARRIER_ERROR_HZ / BIT_RATE_HZ)
        self._detector = SequenceDetector(ADSB_SYNC, ROLL_OFF)
        self._spans = Spans()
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
            self._spans = Spans()
        if self._tuner.add(frame) >= WINDOW_SAMPLES:
            self._search(self._tuner.window())

    def _deliver(self) -> list[Frame]:
        frames, self._frames = self._frames, []
        frames.sort(key=attrgetter("t"))
        return frames

    def _search(self, window: Block) -> None:
        stop = len(window) - AFTER_SAMPLES
        if stop <= BEFORE_SAMPLES:
            return
        self._spans.forget_before(window.start)
        positions, scores = self._discriminator.search(window.samples, BEFORE_SAMPLES, stop, PEAK_SCORE)
        inverted, strong = scores < 0, abs(scores) >= SLICER_SCORE
        if self._spans or np.count_nonzero(strong):
            powers = self._discriminator.powers(window.samples, positions, SYNC_BITS)
            self._slice(window, positions[strong], inverted[strong], powers[strong])
            rest = self._spans.unexplained(positions + window.start, powers)
            positions, inverted, strong = positions[rest], inverted[rest], strong[rest]
        excerpts = self._discriminator.filtered(window.samples, positions, SYNC_BITS)
        matches = self._matcher.match(excerpts, positions, inverted)
        triggered = matches.quality >= TRIGGER_QUALITY
        if np.count_nonzero(triggered):
            self.triggers.update(KINDS[flag].name for flag in inverted[triggered & ~strong].tolist())
            levels = np.partition(abs(excerpts), SYNC_BITS, axis=1)[:, SYNC_BITS]  # a median ignores pulses
            tracks = start_tracks(matches, inverted, np.square(levels, dtype=float) + TINY_POWER)
            self._detect(window, tracks.select(triggered))

    def _slice(self, window: Block, positions: np.ndarray, inverted: np.ndarray, powers: np.ndarray) -> None:
        for kind in KINDS:
            (own,) = (inverted == kind.inverted).nonzero()
            if len(own):
                self.triggers[kind.name] += len(own)
                words = self._discriminator.slice(window.samples, positions[own], kind.coded_bytes)
                self._keep(window, kind.accept(words), positions[own], powers[own])

    def _detect(self, window: Block, tracks: Tracks) -> None:
        """ADS-B goes first: it is short, and explains away what would be read as an uplink."""
        for (memory, limit, clock_error_ppm), kind in itertools.product(READINGS, KINDS):
            chosen = tracks.inverted == kind.inverted
            if not chosen.any() or (clock_error_ppm and kind is not UPLINK):
                continue
            own = tracks.select(chosen)
            if clock_error_ppm:
                own.assume_clock_error(clock_error_ppm)
            words = self._detector.read(window.samples, own, kind.coded_bytes, memory, limit)
            tracks.estimates[chosen] = own.estimates
            self._keep(window, kind.accept(words), own.positions, own.powers)
            tracks = tracks.select(self._spans.unexplained(tracks.positions + window.start, tracks.powers))

    def _keep(self, window: Block, accepted: fec.Accepted, positions: np.ndarray, powers: np.ndarray) -> None:
        """`positions` and `powers` are those of the sync words that were tried, in order."""
        if not accepted.payloads:
            return
        positions = positions[accepted.rows]
        starts = positions + window.start
        lengths = np.array([BURST_SAMPLES[len(payload)] for payload in accepted.payloads])
        self._spans.add(starts, lengths, powers[accepted.rows])
        levels = self._discriminator.powers(window.samples, positions, LEVEL_BITS)
        times = np.maximum(starts, 0) / self._tuner.rate_hz
        frames = map(
            Frame,
            times.tolist(),
            accepted.payloads,
            accepted.corrected,
            (10 * np.log10(levels + TINY_POWER)).tolist(),
            itertools.repeat(None) if self._start_unix_s is None else (self._start_unix_s + times).tolist(),
        )
        self._frames += itertools.compress(
            frames, [True, *(starts[1:] - starts[:-1] > SAME_SAMPLES).tolist()]
        )
