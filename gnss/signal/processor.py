"""Runs the channels over each frame of samples, opens and closes them, and takes their measurements."""

from collections.abc import Callable
from dataclasses import replace

from dsp import Block, Event
from gnss.events import ClockError, InvertedSpectrum, Lost
from gnss.measurements import BIT_MS, L1_HZ, WEEK_MS, Epoch, Measurement, Subframe
from gnss.signal.channel import PATIENCE_S, Channel
from gnss.signal.codes import CHIP_RATE_HZ, PERIOD_S, PERIODS_PER_BIT
from gnss.signal.front_end import FrontEnd
from gnss.signal.orientation import UNSETTLED_SIGMA, Orientation
from gnss.signal.schedule import Aiding, Schedule
from gnss.signal.survey import Survey

DOPPLER_SPAN_S = 0.1  # the delta range of DO-316 appendix F
JOLTED_SHARE = 0.4  # if this share of the channels jump together, the samples did
GHOST_DB, GHOST_HZ = (
    15.0,
    3.0,
)  # a ghost is this much weaker than its source, and this near a multiple of 1 kHz
CERTAIN = 1e-10  # false alarms a cell: a peak above this needs no carrier lock when the samples run out
FEWEST_PROMPTS = 40  # a carrier cannot be shown with less
WEAK_DBHZ, PROBATION_S = (
    35.0,
    1.5,
)  # a weaker signal may be a ghost, which its code's speed shows in this time
STRAY_SPEED = 0.35 / CHIP_RATE_HZ  # a ghost 1 kHz from its source is off by 0.65 chips a second
TRAVEL_SPREAD_MS = 25  # no two satellites' signals differ in age by more
PLAIN_OFFSET_HZ = 5000.0  # satellites centred further out than this show a clock error without a fix
NOTABLE_OFFSET_HZ = 1e-6 * L1_HZ


class SignalProcessor:
    def __init__(
        self, sample_rate_hz: float, offset_hz: float, aiding: Aiding, clock_ppm: float | None
    ) -> None:
        self._input = sample_rate_hz, offset_hz
        self._aiding = aiding
        self._schedule = Schedule(aiding, clock_ppm)
        self._front_end: FrontEnd | None = None
        self._orientation = Orientation()
        self._channels: list[Channel] = []
        self._jolted: set[int] = set()
        self._in_doubt = False
        self._said_sign = 1
        self._said_offset_hz = 0.0

    def process(self, t: float, frame: Block, search: bool) -> list[Event]:
        """`t` dates the events. `search` says that the frame is long enough to be searched."""
        if self._front_end is None:
            self._front_end = FrontEnd(*self._input, real=frame.samples.dtype.kind == "f")
        events = self._close(t, self._channels) if frame.gap else []
        self._front_end.process(frame)
        for channel in self._channels:
            channel.track(self._front_end.planes)
        events += self._close(t, self._channels if self._samples_slipped() else self._spent())
        if search and self._schedule.is_due(t, any(channel.locked for channel in self._channels)):
            survey = Survey(self._front_end, self._orientation, self._channels)
            survey = self._schedule.run(t, survey, self._mirror(frame))
            self._front_end, self._orientation, self._channels = (
                survey.front_end,
                survey.orientation,
                survey.channels,
            )
        waiting = [channel for channel in self._channels if not channel.announced and _is_proven(channel)]
        if waiting:
            self._orient(last_chance=any(channel.age_s > PATIENCE_S for channel in waiting))
            if self._orientation.settled or any(channel.age_s > PATIENCE_S for channel in self._channels):
                events += self._announce(t, waiting)
        return events + self._report_radio(t)

    def finish(self, t: float) -> list[Event]:
        """Announce what the samples have shown so far."""
        for channel in self._channels:
            if not channel.locked and channel.age_s >= FEWEST_PROMPTS * PERIOD_S:
                channel.pull_in()
        self._channels = [each for each in self._channels if each.locked or each.peak.exceeds(CERTAIN)]
        self._orient(last_chance=True)
        waiting = [channel for channel in self._channels if not channel.announced]
        return self._announce(t, waiting) + self._report_radio(t)

    def subframes(self) -> list[Subframe]:
        """Those that have ended since the last call, in order."""
        subframes = [each for channel in self._channels if channel.announced for each in channel.subframes()]
        return sorted(subframes, key=lambda subframe: subframe.t)

    def epoch(self, t: float) -> Epoch:
        """Call `subframes` first, which brings each channel's knowledge of time up to date."""
        self._orient(last_chance=False)
        channels = [channel for channel in self._channels if channel.announced and not self._in_doubt]
        taken = [(each, m) for each in channels if (m := each.measurement(t, DOPPLER_SPAN_S)) is not None]
        measurements = [measurement for _, measurement in taken]
        checked = (m if each.headers > 1 else _seconded(m, measurements) for each, m in taken)
        return Epoch(t, tuple(sorted(checked, key=lambda measurement: measurement.prn)), DOPPLER_SPAN_S)

    def _samples_slipped(self) -> bool:
        """Whether samples went missing unannounced. Whole code periods of them leave every channel in lock."""
        locked = [channel for channel in self._channels if channel.announced]
        jolted = {channel.prn for channel in locked if channel.jolted}
        together, self._jolted = jolted | self._jolted, jolted
        self._in_doubt = len(jolted) > 1
        return len(together) >= max(JOLTED_SHARE * len(locked), 2)

    def _spent(self) -> list[Channel]:
        return [each for each in self._channels if each.lost or (not each.announced and self._is_ghost(each))]

    def _is_ghost(self, channel: Channel) -> bool:
        """A cross-correlation has its source's code speed and bit edges, and its carrier but for whole kHz."""
        if not channel.locked:
            return False
        if self._orientation.settled and channel.cn0_dbhz < WEAK_DBHZ:
            slide = channel.slide()
            if abs(slide.speed_up - self._orientation.speed_up(slide.frequency_hz)) > max(
                STRAY_SPEED, 4 * slide.sigma
            ):
                return True
        line_hz, bit_s = 1 / PERIOD_S, PERIODS_PER_BIT * PERIOD_S
        for source in self._channels:
            apart_hz = (channel.frequency_hz - source.frequency_hz + line_hz / 2) % line_hz - line_hz / 2
            if abs(apart_hz) < GHOST_HZ and source.cn0_dbhz > channel.cn0_dbhz + GHOST_DB:
                ours, theirs = channel.bit_edge_s, source.bit_edge_s
                if ours is None or theirs is None:
                    return channel.confirmed
                if abs((ours - theirs + bit_s / 2) % bit_s - bit_s / 2) < 1.5 * PERIOD_S:
                    return True
        return False

    def _close(self, t: float, channels: list[Channel]) -> list[Event]:
        if not channels:
            return []
        known = [channel for channel in channels if channel.announced]
        for channel in known:
            self._schedule.note_loss(t, channel.prn, channel.frequency_hz)
        self._channels = [channel for channel in self._channels if channel not in channels]
        self._jolted = set() if not self._channels else self._jolted
        return [Lost(t, channel.prn) for channel in known]

    def _mirror(self, frame: Block) -> Callable[[], Survey] | None:
        """An inverted spectrum puts a signal that was tuned off centre on the other side of 0 Hz."""
        front_end = self._front_end
        if (
            front_end is None
            or not front_end.offset_hz
            or frame.samples.dtype.kind == "f"
            or self._orientation.settled
        ):
            return None

        def survey() -> Survey:
            other_side = FrontEnd(self._input[0], -front_end.offset_hz, real=False)
            other_side.process(frame)
            return Survey(other_side, Orientation(1 if other_side.offset_hz == self._input[1] else -1), [])

        return survey

    def _orient(self, last_chance: bool) -> None:
        slides = [channel.slide() for channel in self._channels if channel.locked]
        self._orientation.update([each for each in slides if each.sigma < UNSETTLED_SIGMA], last_chance)
        for channel in self._channels:
            channel.follow_orientation()

    def _announce(self, t: float, channels: list[Channel]) -> list[Event]:
        events: list[Event] = []
        for channel in sorted(channels, key=lambda channel: channel.prn):
            if not self._is_ghost(channel):
                channel.announced = True
                self._schedule.note_lock(channel.prn)
                events.append(channel.announcement(t))
        return events

    def _report_radio(self, t: float) -> list[Event]:
        """Say what has been learnt of the radio's spectrum and crystal, when that is news."""
        sign = self._orientation.sign
        dopplers_hz = [sign * channel.frequency_hz for channel in self._channels if channel.announced]
        if not dopplers_hz:
            return []
        events: list[Event] = [InvertedSpectrum(t)] if sign < self._said_sign else []
        self._said_sign = min(sign, self._said_sign)
        offset_hz, notable_hz = self._aiding.clock_offset_hz, NOTABLE_OFFSET_HZ
        if offset_hz is None:
            offset_hz, notable_hz = (min(dopplers_hz) + max(dopplers_hz)) / 2, PLAIN_OFFSET_HZ
        if abs(offset_hz - self._said_offset_hz) > notable_hz:
            self._said_offset_hz = offset_hz
            events.append(ClockError(t, -offset_hz / L1_HZ * 1e6, offset_hz))
        return events


def _is_proven(channel: Channel) -> bool:
    return channel.confirmed and (channel.cn0_dbhz > WEAK_DBHZ or channel.age_s > PROBATION_S)


def _seconded(measurement: Measurement, others: list[Measurement]) -> Measurement:
    """Data can pass for one header, so a time from one alone needs another satellite's to agree."""
    if measurement.ambiguity_ms != WEEK_MS:
        return measurement
    apart_ms = (
        (other.transmit_ms - measurement.transmit_ms) % WEEK_MS
        for other in others
        if other.ambiguity_ms == WEEK_MS
    )
    if sum(min(ms, WEEK_MS - ms) <= TRAVEL_SPREAD_MS for ms in apart_ms) > 1:
        return measurement
    return replace(measurement, transmit_ms=measurement.transmit_ms % BIT_MS, ambiguity_ms=BIT_MS)
