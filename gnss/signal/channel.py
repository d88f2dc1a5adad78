"""One satellite, from a search's peak to measurements and subframes.

It pulls in, locks the carrier, finds the bit edges and then the time. At any of these it may be lost.
"""

import math

import numpy as np

from dsp.facts.units import LIGHT_MPS
from dsp.spread.planes import Planes
from dsp.spread.pull_in import Carrier, find_carrier
from dsp.spread.replica import Replica
from dsp.spread.search import CodeSearch, Peak
from dsp.spread.tracking import Periods, Tracker
from gnss.events import Acquired
from gnss.measurements import BIT_MS, CODE_MS, WEEK_MS, Measurement, Subframe
from gnss.signal.bits import BitSync
from gnss.signal.codes import CHIP_RATE_HZ, CHIPS, PERIOD_S, PERIODS_PER_BIT, ca_code, ca_lines
from gnss.signal.frames import FrameSync
from gnss.signal.front_end import FrontEnd
from gnss.signal.orientation import Orientation, Slide
from gnss.solution.ranging import TYPICAL_TRAVEL_S

PEAK_SIGMA_CHIPS = 0.15
PULL_IN_PERIODS = (150, 350, 750)  # the carrier is looked for after each of these, and then given up
STEEPEST_HZPS = 140.0  # 2.5 g along the line of sight: the abnormal manoeuvres of DO-316 2.1.2.5
CARRIER_SIGNIFICANCE = 30.0  # noise reaches this once in 10^7 tries
SHORT_SHARE = 0.45  # significance cannot pass the number of sums, so a short record needs this share of it
UNSYNCED_SPAN = 5  # periods summed before the bit edges are known
SLOW_DATA = 0.5  # of the power that is left in sums of 10 ms: 0.84 for GPS, and 0.2 for SBAS's 500 baud
DOUBTFUL, ABSENT = 8.0, 25.0  # the `absence` that withholds a measurement, and that ends the channel
STEADY, UNLOCKED = 0.55, 0.3  # likewise its `coherence`
DEEP_FADE, FADE_SEARCH, FADE_FALSE_ALARMS = 8.0, (2, 4), 1e-9  # a power ratio; periods and blocks; per cell
FAINTEST_HZ = 10**2.3  # the C/N0 below which a lock is not trusted
SPIN_PERIODS = 400  # shorter notices a false lock sooner, and in a weak signal less surely
PATIENCE_S = 2.0  # a carrier that has held this long is a satellite, even if its data never change


class Channel:
    """`lost` says that it is of no more use."""

    def __init__(self, prn: int, peak: Peak, front_end: FrontEnd, orientation: Orientation) -> None:
        """`peak.edge` counts from the start of the front end's window."""
        self.prn = prn
        self.peak = peak
        self.lost = self.announced = False
        self._rate_hz = front_end.rate_hz
        self._orientation = orientation
        self._sign = orientation.sign
        period = PERIOD_S * self._rate_hz * (1 - orientation.speed_up(peak.frequency_hz))
        self.tracker = Tracker(
            Replica(ca_code(prn), period, front_end.bandwidth),
            self._rate_hz,
            front_end.planes.start,
            edge=peak.edge % period,
            edge_sigma=PEAK_SIGMA_CHIPS * period / CHIPS,
            stretch_sigma=orientation.sigma * period,
            frequency_hz=peak.frequency_hz,
            coupling=orientation.coupling,
            amplitude=peak.amplitude,
            cn0_hz=peak.cn0_hz,
            span=min(peak.coherent_periods, UNSYNCED_SPAN),
        )
        self._state = self.tracker.state
        self.periods = Periods(np.zeros(0, complex), np.zeros(0), np.zeros(0))  # of the last frame
        self._prompts: list[np.ndarray] = []
        self._tries = 0
        self._vouched = 0.0  # the strongest that the signal has been since it was last checked
        self._bits = BitSync()
        self._frames = FrameSync()
        self._subframes: list[Subframe] = []
        self._unbroken_from = 0  # the period since which the carrier has not slipped

    @property
    def locked(self) -> bool:
        return bool(self._state["locked"])

    @property
    def confirmed(self) -> bool:
        return self._bits.edge is not None or (self.locked and self.age_s > PATIENCE_S)

    @property
    def age_s(self) -> float:
        return int(self._state["periods"]) * PERIOD_S

    @property
    def frequency_hz(self) -> float:
        """In the samples, which is minus the Doppler if the spectrum is inverted."""
        return float(self._state["frequency"])

    @property
    def cn0_dbhz(self) -> float:
        return 10 * math.log10(self.tracker.cn0_hz if self.locked else self.peak.cn0_hz)

    @property
    def bit_edge_s(self) -> float | None:
        """When a recent bit began."""
        return None if self._bits.edge is None else self._time_of(self._periods_into_bit(self._bits.edge))

    @property
    def fading(self) -> bool:
        return bool(self._state["absence"] > DOUBTFUL)

    @property
    def surprise(self) -> float:
        return float(self._state["surprise"])

    @property
    def bad_words(self) -> int:
        return self._frames.bad_words

    @property
    def bits_moved(self) -> bool:
        return self._bits.moved

    @property
    def headers(self) -> int:
        return self._frames.headers

    def track(self, planes: Planes) -> None:
        self.periods = self.tracker.run(planes)
        self._prompts.append(self.periods.prompts)
        if not self.locked and self._state["periods"] >= PULL_IN_PERIODS[self._tries]:
            self.pull_in()
            self._tries += 1
            self.lost = not self.locked and self._tries == len(PULL_IN_PERIODS)
        if self.locked:
            self.lost |= bool(self._state["absence"] > ABSENT or self._state["coherence"] < UNLOCKED)
            self.lost |= self.tracker.cn0_hz < FAINTEST_HZ or self._is_on_side_lobe(planes)
            if self._bits.edge is None:
                self._demodulate()

    def pull_in(self) -> None:
        """Lock on to the carrier, if the prompts so far show one."""
        prompts = np.concatenate(self._prompts)
        summed = 1 if self.peak.coherent_periods < UNSYNCED_SPAN else 2  # a short search may be 200 Hz off
        carrier = find_carrier(prompts, self.tracker.period / self._rate_hz, summed, STEEPEST_HZPS)
        needed = min(CARRIER_SIGNIFICANCE, SHORT_SHARE * len(prompts) / summed)
        if carrier.significance > needed and _has_slow_data(carrier):
            self.tracker.lock(carrier, UNSYNCED_SPAN)
            self._prompts = [carrier.prompts]

    def subframes(self, rough_start_s: float | None) -> list[Subframe]:
        """Those that have ended since the last call. `rough_start_s` is GPS time at t = 0, to a tenth of a second."""
        if self.locked:
            self._demodulate()
        if rough_start_s is not None and self._bits.edge is not None:
            first_bit_s = self._time_of(int(self._state["periods"]) - self._bits.edge)
            self._frames.sharpen((rough_start_s + first_bit_s - TYPICAL_TRAVEL_S) * 1000)
        subframes, self._subframes = self._subframes, []
        return subframes

    def follow_orientation(self) -> None:
        if self._sign != self._orientation.sign:
            self._sign, self._unbroken_from = self._orientation.sign, int(self._state["periods"])
            self.tracker.couple(self._orientation.coupling)

    def slide(self) -> Slide:
        """The code's speed as the code loop has measured it."""
        nominal = PERIOD_S * self._rate_hz
        sigma = 1.5 * math.sqrt(self._state["stretch_variance"]) / nominal  # a narrow filter dulls the loop
        # Unfiltered chips sampled in step with them move by whole samples, whatever the replica does.
        in_step = abs(nominal / CHIPS - round(nominal / CHIPS)) < 1e-3
        unmodelled = (0.3 if in_step else 0.02) / CHIP_RATE_HZ / min(max(self.age_s, PERIOD_S), PATIENCE_S)
        return Slide(self.frequency_hz, 1 - self.tracker.period / nominal, math.hypot(sigma, unmodelled))

    def announcement(self, t: float) -> Acquired:
        period_s = PERIOD_S * (1 - self._orientation.speed_up(self.frequency_hz))
        middle = min(int(self._state["periods"]), 1000) // 2  # there the code's speed matters least
        doppler_hz = self._sign * self.frequency_hz
        return Acquired(t, self.prn, doppler_hz, self._time_of(middle) % period_s * 1e3, self.cn0_dbhz)

    def measurement(self, t: float, doppler_span_s: float) -> Measurement | None:
        """The signal at `t`, which lies in or just after the last frame. None while the lock is in doubt."""
        state = self._state
        if self.fading or self.lost:
            return None
        ahead_s = t - self._time_of(0)
        ahead = ahead_s * self._rate_hz / self.tracker.period
        whole, fraction = divmod(ahead, 1)
        transmit_ms, ambiguity_ms = self._transmit_ms(int(state["periods"]) + int(whole))
        frequency_hz = float(state["frequency"] + ahead_s * state["rate"])
        phase = float(state["phase"] + ahead_s * (state["frequency"] + frequency_hz) / 2)
        sigma_hz = 0.25 / (self.peak.coherent_periods * PERIOD_S)
        steady = self.locked and state["coherence"] > STEADY
        if steady:
            frequency_hz -= float(state["rate"]) * doppler_span_s / 2
            sigma_hz = 2 * self.tracker.phase_sigma_cycles / min(doppler_span_s, self.age_s)
        return Measurement(
            self.prn,
            fraction * PERIOD_S,
            transmit_ms,
            ambiguity_ms,
            self.tracker.edge_sigma(ahead) / self._rate_hz * LIGHT_MPS,
            self.cn0_dbhz,
            self._sign * frequency_hz,
            sigma_hz,
            -self._sign * phase + self._frames.inverted / 2 if steady else None,
            (int(state["periods"]) - self._unbroken_from) * PERIOD_S if steady else 0.0,
            self.bad_words,
        )

    def _is_on_side_lobe(self, planes: Planes) -> bool:
        """A code that jumps can leave a side lobe in its place, 24 dB down, with the right carrier and data.

        So each deep fade is checked against a search of the newest samples.
        """
        signal = float(self._state["signal"])
        self._vouched = max(self._vouched, signal)
        if signal * DEEP_FADE > self._vouched:
            return False
        self._vouched, period = signal, self.tracker.period
        samples = planes.samples(-round(math.prod(FADE_SEARCH) * period))
        search = CodeSearch(samples, self._rate_hz, lambda _: period, *FADE_SEARCH)
        (peak,) = search.best([ca_lines(self.prn)], self.frequency_hz, self.frequency_hz)
        return peak.exceeds(FADE_FALSE_ALARMS) and peak.amplitude**2 > signal * DEEP_FADE / 2

    def _demodulate(self) -> None:
        state, synced, inverted = self._state, self._bits.edge is not None, self._frames.inverted
        prompts, self._prompts = np.concatenate([np.zeros(0, complex), *self._prompts]), []
        self.lost |= _is_spinning(prompts[-SPIN_PERIODS:], float(state["signal"]), float(state["noise"]))
        soft = prompts.real * (2 * math.sqrt(state["signal"]) / state["noise"])
        bits = self._bits.process(soft)
        if self._bits.edge is None:
            return
        self.lost |= self._bits.moved
        if not synced:
            self.tracker.set_span(PERIODS_PER_BIT, self._bits.edge)
        for words in self._frames.process(bits):
            ago = int(state["periods"]) - self._bits.edge - words.end * PERIODS_PER_BIT
            self._subframes.append(Subframe(self._time_of(ago), self.prn, words.data, words.parity_ok))
        if self._frames.inverted != inverted:
            self._unbroken_from = int(state["periods"])

    def _transmit_ms(self, period: int) -> tuple[int, int]:
        """The satellite's time at the start of a period, and modulo what it is known."""
        if self._bits.edge is None:
            return 0, CODE_MS
        first_ms = self._frames.first_bit_ms
        ambiguity_ms = BIT_MS if first_ms is None else WEEK_MS
        return ((first_ms or 0) + period - self._bits.edge) % ambiguity_ms, ambiguity_ms

    def _periods_into_bit(self, edge: int) -> int:
        return (int(self._state["periods"]) - edge) % PERIODS_PER_BIT

    def _time_of(self, periods_ago: int) -> float:
        """When a period began, counting back from the next one."""
        edge = float(self._state["edge"]) - periods_ago * self.tracker.period
        return self.tracker.origin / self._rate_hz + edge / self._rate_hz


def _has_slow_data(carrier: Carrier) -> bool:
    span = PERIODS_PER_BIT // 2
    means = np.convolve(carrier.prompts.real, np.full(span, 1 / span), "valid")
    return float(np.mean(means**2)) - carrier.noise / (2 * span) > SLOW_DATA * carrier.signal


def _is_spinning(prompts: np.ndarray, signal: float, noise: float) -> bool:
    """A loop that sums whole bits can also lock 25 Hz off, where the prompts turn half a cycle in each."""
    lag = PERIODS_PER_BIT // 4
    if len(prompts) <= lag:
        return False
    turn = np.vdot(prompts[:-lag], prompts[lag:]) / len(prompts)
    sigma = math.sqrt(noise * (signal + noise / 2) / len(prompts))
    return bool(abs(turn.imag) > max(turn.real / 4, 0) + 3.5 * sigma)
