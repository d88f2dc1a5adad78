"""Runs the channels over each frame of samples, opens and closes them, and takes their measurements."""

from collections.abc import Callable
from dataclasses import replace

from dsp import Block, Event
from gnss.events import ClockError, Fix, InvertedSpectrum, Lost
from gnss.measurements import BIT_MS, L1_HZ, WEEK_MS, Epoch, Measurement, Subframe
from gnss.signal import ghosts, slips
from gnss.signal.channel import PATIENCE_S, Channel
from gnss.signal.front_end import FrontEnd
from gnss.signal.orientation import UNSETTLED_SIGMA, Orientation
from gnss.signal.schedule import Predictor, Schedule
from gnss.signal.survey import Survey
from gnss.timescale import gps_from_utc

DOPPLER_SPAN_S = 0.1  # the delta range of DO-316 appendix F
SHORTEST_PULL_IN_S = 0.012
TRAVEL_SPREAD_MS = 25  # no two satellites' signals differ in age by more
TIMELY_HFOM_M = 60.0  # a coarse-time fix this good has the time to well within half a word
PLAIN_OFFSET_HZ = 5000.0  # satellites centred further out than this show a clock error without a fix
NOTABLE_OFFSET_HZ = 1e-6 * L1_HZ


class SignalProcessor:
    def __init__(
        self, sample_rate_hz: float, offset_hz: float, predict: Predictor, clock_ppm: float | None
    ) -> None:
        self._sample_rate_hz, self._offset_hz = sample_rate_hz, offset_hz
        self._predict = predict
        self._schedule = Schedule(predict, clock_ppm)
        self._front_end: FrontEnd | None = None
        self._orientation = Orientation()
        self._channels: list[Channel] = []
        self._slips = slips.SlipDetector()
        self._rough_start_s: float | None = None  # GPS time at t = 0, by a coarse-time fix
        self._said_sign = 1
        self._said_offset_hz = 0.0

    def process(self, t: float, frame: Block, search: bool) -> list[Event]:
        """`t` dates the events. `search` says that the frame is long enough to be searched."""
        if self._front_end is None:
            self._front_end = FrontEnd(self._sample_rate_hz, self._offset_hz, frame.samples.dtype.kind == "f")
        events = self._close(t, self._channels) if frame.gap else []
        self._front_end.process(frame)
        for channel in self._channels:
            channel.track(self._front_end.planes)
        slipped = self._slips.process(self._announced())
        events += self._close(t, self._channels if slipped else self._spent())
        if (
            search
            and not slipped
            and self._schedule.is_due(t, any(channel.locked for channel in self._channels))
        ):
            survey = Survey(self._front_end, self._orientation, self._channels)
            survey = self._schedule.run(t, survey, self._mirror(self._front_end, frame))
            self._front_end, self._orientation = survey.front_end, survey.orientation
            self._channels = survey.channels
        if waiting := [each for each in self._channels if not each.announced and ghosts.can_be_judged(each)]:
            overdue = any(channel.age_s > PATIENCE_S for channel in self._channels)
            self._orient(last_chance=overdue)
            if self._orientation.settled or overdue:
                events += self._announce(t, waiting)
        return events

    def finish(self, t: float) -> list[Event]:
        """Announce what the samples have shown so far."""
        for channel in self._channels:
            if not channel.locked and channel.age_s >= SHORTEST_PULL_IN_S:
                channel.pull_in()
        self._channels = [c for c in self._channels if c.announced or ghosts.stands_out(c, self._channels)]
        expected_hz = {each.prn: each.doppler_hz for each in self._predict(t)}
        self._orientation.compare(
            [(c.frequency_hz, expected_hz[c.prn]) for c in self._channels if c.prn in expected_hz]
        )
        self._orient(last_chance=True)
        return self._announce(t, [channel for channel in self._channels if not channel.announced])

    def subframes(self) -> list[Subframe]:
        """Those that have ended since the last call, in order."""
        subframes = [each for channel in self._announced() for each in channel.subframes(self._rough_start_s)]
        self._rough_start_s = None
        return sorted(subframes, key=lambda subframe: subframe.t)

    def epoch(self, t: float) -> Epoch:
        """Call `subframes` first, which brings each channel's knowledge of time up to date."""
        self._orient(last_chance=False)
        channels = self._announced()
        if self._slips.in_doubt or slips.edges_moved(channels):
            return Epoch(t, (), DOPPLER_SPAN_S)
        taken = [(each, m) for each in channels if (m := each.measurement(t, DOPPLER_SPAN_S)) is not None]
        timed = [m for _, m in taken if m.ambiguity_ms == WEEK_MS]
        if slips.words_failed(channels):
            checked = [_untimed(m) for _, m in taken]
        else:
            checked = [m if each.headers > 1 or _is_seconded(m, timed) else _untimed(m) for each, m in taken]
        return Epoch(t, tuple(sorted(checked, key=lambda measurement: measurement.prn)), DOPPLER_SPAN_S)

    def learn(self, fix: Fix) -> list[Event]:
        """Take what a fix says of the clock."""
        self._schedule.note_fix(fix)
        if fix.coarse_time and fix.status != "alert" and fix.hpl_m and fix.hfom_m < TIMELY_HFOM_M:
            self._rough_start_s = gps_from_utc(fix.utc) - fix.t
        return self._report_radio(fix.t)

    def _announced(self) -> list[Channel]:
        return [channel for channel in self._channels if channel.announced]

    def _spent(self) -> list[Channel]:
        return [each for each in self._channels if each.lost or (not each.announced and self._is_ghost(each))]

    def _is_ghost(self, channel: Channel) -> bool:
        return ghosts.is_ghost(channel, self._channels, self._orientation)

    def _close(self, t: float, channels: list[Channel]) -> list[Event]:
        if not channels:
            return []
        known = [channel for channel in channels if channel.announced]
        for channel in known:
            self._schedule.note_loss(t, channel.prn, channel.frequency_hz)
        self._channels = [channel for channel in self._channels if channel not in channels]
        if not self._channels:
            self._rough_start_s = None
        return [Lost(t, channel.prn) for channel in known]

    def _mirror(self, front_end: FrontEnd, frame: Block) -> Callable[[], Survey] | None:
        """An inverted spectrum puts a signal that was tuned off centre on the other side of 0 Hz."""

        def survey() -> Survey:
            other_side = FrontEnd(self._sample_rate_hz, -front_end.offset_hz, real=False)
            other_side.process(frame)
            return Survey(other_side, Orientation(1 if other_side.offset_hz == self._offset_hz else -1), [])

        possible = front_end.offset_hz and frame.samples.dtype.kind == "c" and not self._orientation.settled
        return survey if possible else None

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
        return events + self._report_radio(t)

    def _report_radio(self, t: float) -> list[Event]:
        """Say what has been learnt of the radio's spectrum and crystal, when that is news."""
        sign = self._orientation.sign
        dopplers_hz = [sign * channel.frequency_hz for channel in self._announced()]
        if not dopplers_hz:
            return []
        events: list[Event] = [InvertedSpectrum(t)] if sign < self._said_sign else []
        self._said_sign = min(sign, self._said_sign)
        offset_hz, notable_hz = self._schedule.clock_offset_hz, NOTABLE_OFFSET_HZ
        if offset_hz is None:
            offset_hz, notable_hz = (min(dopplers_hz) + max(dopplers_hz)) / 2, PLAIN_OFFSET_HZ
        if abs(offset_hz - self._said_offset_hz) > notable_hz:
            self._said_offset_hz = offset_hz
            events.append(ClockError(t, -offset_hz / L1_HZ * 1e6, offset_hz))
        return events


def _is_seconded(measurement: Measurement, timed: list[Measurement]) -> bool:
    """Data can pass for one header, so a time from one alone needs another satellite's to agree."""
    apart_ms = ((other.transmit_ms - measurement.transmit_ms) % WEEK_MS for other in timed)
    return sum(min(ms, WEEK_MS - ms) <= TRAVEL_SPREAD_MS for ms in apart_ms) > 1


def _untimed(measurement: Measurement) -> Measurement:
    ambiguity_ms = min(measurement.ambiguity_ms, BIT_MS)
    return replace(measurement, transmit_ms=measurement.transmit_ms % ambiguity_ms, ambiguity_ms=ambiguity_ms)
