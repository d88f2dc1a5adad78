"""The receiving half of a DME interrogator (DO-189), and a beacon analyser.

replies -> pair decoder -> trains -+-> beacon analyser -> statistics, ident, bearing
                                   +-> rounds -> search, track, memory -> range
interrogations -> pair decoder ----+-> interrogator checks
"""

import math

import numpy as np

from dme.beacon.analyser import BeaconAnalyser
from dme.beacon.trains import CONTEXT_S, sort_pairs
from dme.channels import LEAST_BANDWIDTH_HZ, LEAST_RATE_HZ
from dme.heard import Heard
from dme.interrogations import Interrogations
from dme.ranging.overheard import Overhearer
from dme.ranging.ranger import Ranger
from dme.ranging.rounds import LISTEN_S, RoundMaker
from dme.settings import DmeSettings
from dsp import Block, Event, UnusableInput
from dsp.frontend.channel import check_band
from dsp.pulses.decoder import PulsePairDecoder
from dsp.pulses.edges import EdgeTimer

STEPS_PER_S, RANGING_STEPS_PER_S = 2, 5  # longer steps hide Python's cost, and delay the readings
WAVEFORMS_PER_S = 128  # more give a smoother mean pulse, and cost time
LOST_S = 0.02  # a step that lacks more than this may have lost part of the ident


class DmeReceiver:
    """Reply samples in, and with them the interrogations of the same span, if the settings expect some."""

    def __init__(self, sample_rate_hz: float, settings: DmeSettings) -> None:
        check_band(sample_rate_hz, 0.0, LEAST_RATE_HZ, "DME")
        check_band(sample_rate_hz, settings.offset_hz, LEAST_BANDWIDTH_HZ, f"channel {settings.channel}")
        ranging = settings.interrogations != "none"
        timer = (
            EdgeTimer(sample_rate_hz, settings.offset_hz, settings.is_precision, alike=True)
            if ranging
            else None
        )
        spacings_s = [settings.channel.code.reply_s]
        self._replies = Heard(
            PulsePairDecoder(sample_rate_hz, settings.offset_hz, spacings_s, timer, WAVEFORMS_PER_S)
        )
        self._analyser = BeaconAnalyser(settings, self._replies.decoder.window)
        self._interrogations = Interrogations(sample_rate_hz, settings) if ranging else None
        self._rounds = RoundMaker(settings)
        self._ranger = Overhearer(settings) if settings.interrogations == "overheard" else Ranger(settings)
        self._rate_hz = sample_rate_hz
        self._steps, self._steps_per_s = 0, RANGING_STEPS_PER_S if ranging else STEPS_PER_S
        self._reported_s = self._end_s = 0.0

    def process(self, block: Block, interrogations: Block | np.ndarray | None = None) -> list[Event]:
        """`interrogations` are samples, or times in seconds, which must not come after their replies' block.

        Times may have a second column, 1 for final approach. Samples that have ended are passed as None.
        """
        self._replies.process(block)
        self._end_s = block.end / self._rate_hz
        complete_s = self._replies.decoder.complete_s - LISTEN_S - CONTEXT_S
        if self._interrogations:
            self._interrogations.process(interrogations)
            complete_s = min(complete_s, self._interrogations.complete_s)
        elif interrogations is not None:
            raise UnusableInput('to range, the settings must have interrogations="own" or "overheard"')
        events = []
        while self._steps + 1 <= complete_s * self._steps_per_s:
            events += self._step((self._steps + 1) / self._steps_per_s)
        return events

    def finish(self) -> list[Event]:
        self._replies.finish()
        if self._interrogations:
            self._interrogations.process(None)
        events = []
        while self._steps < round(self._end_s * self._steps_per_s, 9):
            events += self._step(min((self._steps + 1) / self._steps_per_s, self._end_s))
        if self._reported_s < self._end_s:
            events += self._report(self._end_s)
        return events + self._analyser.finish(self._end_s)

    def _step(self, end_s: float) -> list[Event]:
        start_s = self._steps / self._steps_per_s
        self._steps += 1
        pairs = self._replies.pairs(start_s - CONTEXT_S, end_s + LISTEN_S + CONTEXT_S)
        heard = sort_pairs(pairs, end_s - start_s)
        events = []
        if self._interrogations:
            rounds = self._rounds.process(self._interrogations.take(start_s, end_s), heard)
            events += self._ranger.process(rounds, start_s, end_s, heard.level)
        whole = self._replies.seconds(start_s, end_s) > end_s - start_s - LOST_S
        events += self._analyser.process(heard.between(start_s, end_s), start_s, end_s, whole)
        if end_s == math.floor(end_s):
            events += self._report(end_s)
        return events

    def _report(self, end_s: float) -> list[Event]:
        start_s, self._reported_s = self._reported_s, end_s
        replies = self._replies
        events = self._analyser.report(
            end_s,
            replies.seconds(start_s, end_s),
            replies.specimens(start_s, end_s),
            replies.noise_density(start_s, end_s),
        )
        replies.forget_before(end_s - CONTEXT_S)
        if self._interrogations:
            aircraft = self._ranger.lines if isinstance(self._ranger, Overhearer) else {}
            events += self._interrogations.report(start_s, end_s, aircraft)
            events.append(self._rounds.histogram(end_s, self._ranger.tracked_nm(end_s)))
        return events
