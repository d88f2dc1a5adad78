"""The interrogation channel: samples or a list of times in; times, and checks of the transmitter, out."""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from dme.channels import LEAST_BANDWIDTH_HZ, LEAST_RATE_HZ
from dme.heard import Heard
from dme.interrogator import InterrogatorAnalyser
from dme.limits import Specimens
from dme.ranging.rounds import TIME
from dme.ranging.search import Line
from dme.settings import DmeSettings
from dsp import Block, Event, UnusableInput
from dsp.frontend.channel import check_band
from dsp.pulses.decoder import PulsePairDecoder
from dsp.pulses.edges import ORIGIN_RATE_HZ, EdgeTimer

WAVEFORMS_PER_S = {"own": 40, "overheard": 400, "none": 160}
OWN_SHARE = 0.3  # of the usual amplitude of one's own interrogations: anything weaker is someone else's
LEVEL_STEPS = 15  # over which that usual amplitude is the median
SAME_S = 5e-6


class Interrogations:
    def __init__(self, reply_rate_hz: float, settings: DmeSettings) -> None:
        offset_hz, code = settings.interrogation_offset_hz, settings.channel.code
        sample_rate_hz = settings.interrogation_rate_hz or reply_rate_hz
        check_band(sample_rate_hz, 0.0, LEAST_RATE_HZ, "the interrogation channel")
        check_band(sample_rate_hz, offset_hz, LEAST_BANDWIDTH_HZ, "the interrogation channel")
        self._settings = settings
        self._origins = min(sample_rate_hz, reply_rate_hz) >= ORIGIN_RATE_HZ
        self._heard = Heard(
            PulsePairDecoder(
                sample_rate_hz,
                offset_hz,
                (code.interrogation_s, code.final_interrogation_s),
                EdgeTimer(sample_rate_hz, offset_hz, settings.is_precision, alike=False),
                WAVEFORMS_PER_S[settings.interrogations],
            )
        )
        self._listed: np.ndarray = np.empty((0, 4))
        self._sampled = False
        self._peaks: deque[float] = deque(maxlen=LEVEL_STEPS)
        self._analysers: dict[int | None, InterrogatorAnalyser] = {}

    @property
    def complete_s(self) -> float:
        """The time up to which the interrogations are known. A list is known as soon as it is given."""
        return self._heard.decoder.complete_s if self._sampled else math.inf

    def process(self, given: Block | np.ndarray | None) -> None:
        """None says that the samples have ended."""
        if isinstance(given, Block):
            self._heard.process(given)
        elif self._sampled:
            self._heard.finish()
        self._sampled = isinstance(given, Block)
        if isinstance(given, np.ndarray) and given.size:
            if np.iscomplexobj(given) or given.ndim > 2:
                raise UnusableInput("interrogations are a Block of samples, or an array of times in seconds")
            given = given.reshape(len(given), -1)
            final = given[:, 1] > 0 if given.shape[1] > 1 else np.zeros(len(given), bool)
            rows = np.column_stack((given[:, 0], final, final & self._origins, np.zeros(len(given))))
            rows = np.concatenate((self._listed, rows[np.isfinite(rows[:, TIME])]))
            self._listed = rows[np.unique(rows[:, TIME], return_index=True)[1]]

    def take(self, start_s: float, end_s: float) -> np.ndarray:
        """A row for each interrogation of a span: its time, and whether final, an origin, and clipped."""
        first, end = self._listed[:, TIME].searchsorted((start_s, end_s))
        listed, self._listed = self._listed[first:end], self._listed[end:]
        pairs = self._heard.pairs(start_s, end_s)
        if not len(pairs):
            return listed
        if self._settings.interrogations == "own":
            self._peaks.append(float(pairs.amplitude.max()))
            pairs = pairs[pairs.amplitude > OWN_SHARE * sorted(self._peaks)[len(self._peaks) // 2]]
        precise = pairs.code * self._origins
        rows = np.column_stack(
            (np.where(precise, pairs.origin_s, pairs.edge_s), pairs.code, precise, pairs.clipped)
        )
        return rows[rows[:, TIME] < end_s]

    def report(self, start_s: float, end_s: float, aircraft: Mapping[int, Line]) -> list[Event]:
        """Check the transmitter, or each one where several `aircraft` are told apart by their replies."""
        seconds, amplitudes = self._heard.seconds(start_s, end_s), self._heard.pairs(start_s, end_s).amplitude
        if len(amplitudes) and len(aircraft) < 2:  # leave out what noise and distant aircraft add
            amplitudes = amplitudes[amplitudes > OWN_SHARE * np.sort(amplitudes)[len(amplitudes) // 2]]
        count = len(amplitudes)
        specimens, density = self._heard.specimens(start_s, end_s), self._heard.noise_density(start_s, end_s)
        self._heard.forget_before(end_s)
        groups: dict[int | None, tuple[float, Specimens]] = {}
        if len(aircraft) < 2:
            groups[None] = count, specimens
        answered = {n: line.times_s[line.times_s >= start_s] for n, line in aircraft.items() if not groups}
        for number, times_s in answered.items():
            pairs = specimens.pairs
            own = times_s.searchsorted(pairs.edge_s - SAME_S) != times_s.searchsorted(pairs.edge_s + SAME_S)
            # A beacon answers every aircraft about equally often, so the rest are shared out alike.
            share = len(times_s) / max(sum(map(len, answered.values())), 1)
            groups[number] = (count * share, specimens[own])
        window = self._heard.decoder.window
        self._analysers = {
            number: self._analysers.get(number) or InterrogatorAnalyser(self._settings, window, number)
            for number in groups
        }
        return [
            event
            for number, (sent, own_specimens) in groups.items()
            for event in self._analysers[number].report(end_s, seconds, sent, own_specimens, density)
        ]


class InterrogatorMonitor:
    """The interrogation channel alone in, at `settings.interrogation_offset_hz`; `dme.interrogator` out."""

    def __init__(self, sample_rate_hz: float, settings: DmeSettings) -> None:
        self._rate_hz = sample_rate_hz
        self._interrogations = Interrogations(sample_rate_hz, settings)
        self._reported_s = self._end_s = 0.0

    def process(self, block: Block) -> list[Event]:
        self._interrogations.process(block)
        self._end_s = block.end / self._rate_hz
        return self._report_until(math.floor(self._interrogations.complete_s))

    def finish(self) -> list[Event]:
        self._interrogations.process(None)
        return self._report_until(self._end_s)

    def _report_until(self, time_s: float) -> list[Event]:
        events = []
        while self._reported_s < time_s:
            start_s, self._reported_s = self._reported_s, min(self._reported_s + 1, time_s)
            events += self._interrogations.report(start_s, self._reported_s, {})
        return events
