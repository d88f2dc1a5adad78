"""Follows one code and its carrier: the correlator, and the two loops that steer it.

    samples -> carrier wipe-off -> prompt, early minus late -> sums over a span -> carrier loop -> code loop

Both loops are Kalman filters, so they start wide, settle by themselves, and narrow when the signal is weak.
The carrier's state is phase, frequency and frequency rate; its discriminator ignores the sign of the data.
The code is driven by the carrier, and its state is the edge of the next period and the `stretch`: the samples
a period by which the code is longer than the carrier says.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsp.jit import kernel
from dsp.simd import LANES, load, splat, total
from dsp.spread.planes import Planes
from dsp.spread.pull_in import Carrier
from dsp.spread.replica import PHASES, Replica

# Process noise of the carrier, in cycles squared over s, s^3 and s^5. More follows a rougher crystal and a
# sharper manoeuvre, and lets in more noise. With these the loop is 9 Hz wide at 27 dB-Hz and 18 Hz at 40.
PHASE_NOISE = 5e-4
FREQUENCY_NOISE = 0.25
JERK_NOISE = 15.0
AGILE_FROM_HZ, MOST_AGILE = 1500.0, 10.0  # above this C/N0 the jerk term grows with it, up to this factor
CODE_NATURAL_RPS = 0.6  # a code loop 0.3 Hz wide
AVERAGING_S = 0.4  # of the signal's and the noise's power, and of the lock indicator
FAINTEST_HZ = 10**2.45  # `absence` weighs a signal of this C/N0 against none
STEADIEST_CYCLES, STEADIEST_SAMPLES = 0.02, 0.08  # errors this small are never a surprise
LAG_SIGMAS = 3.0
RETUNE_HZ = 10.0  # the wipe-off table may be this far off within a period, at a loss of 0.001 dB
GOLDEN = (math.sqrt(5) - 1) / 2

_FLOATS = """edge stretch coupling nominal edge_variance edge_stretch_covariance stretch_variance edge_scatter
edge_lag phase frequency rate phase_scatter signal noise differences averaged coherence absence surprise"""
_STATE = np.dtype(
    [(name, float) for name in _FLOATS.split()]
    + [(name, complex) for name in ("prompt", "late", "previous")]
    + [(name, np.int64) for name in ("periods", "spans", "span", "filled", "remaining", "locked")]
)
Record = Any  # one of these, whose fields a kernel reads as attributes


@dataclass(frozen=True)
class Periods:
    """What a run gave, period by period. Edges count from the window's start; phases hold at the middles."""

    prompts: np.ndarray
    edges: np.ndarray
    phases_cycles: np.ndarray


class Tracker:
    """Starts at a search's peak with the carrier running free. `lock` closes the carrier loop.

    `coupling` is the code's relative speed-up for each hertz of the carrier. `state` can be read by name:

    | `edge`, `phase`, `frequency`, `rate` | at the next period's start: samples from `origin`, cycles, Hz, Hz/s |
    | `periods` | how many have been correlated |
    | `signal`, `noise` | powers in one period's prompt |
    | `coherence` | the mean cosine of twice the phase error |
    | `absence` | the log likelihood ratio, gathered since the signal was last seen, that it has gone |
    | `surprise` | the last run's worst errors of code and phase, squared, over their usual size: chi-square of 2 |
    """

    def __init__(
        self,
        replica: Replica,
        sample_rate_hz: float,
        origin: int,
        *,
        edge: float,
        edge_sigma: float,
        stretch_sigma: float,
        frequency_hz: float,
        coupling: float,
        amplitude: float,
        cn0_hz: float,
        span: int,
    ) -> None:
        self.replica = replica
        self.origin = origin
        self._rate_hz = sample_rate_hz
        self._useful_s = replica.period / sample_rate_hz * replica.power
        self._record = np.zeros(1, _STATE)
        self._covariance = np.zeros((3, 3))
        self.state = state = self._record[0]
        state["edge"], state["edge_variance"] = edge, edge_sigma**2
        state["stretch_variance"] = stretch_sigma**2
        state["frequency"], state["coupling"] = frequency_hz, coupling
        state["nominal"] = replica.period / (1 - coupling * frequency_hz)
        state["signal"], state["noise"] = amplitude**2, amplitude**2 / (cn0_hz * self._useful_s)
        state["span"] = state["remaining"] = span
        state["averaged"] = 10

    @property
    def cn0_hz(self) -> float:
        return float(self.state["signal"] / self.state["noise"]) / self._useful_s

    @property
    def period(self) -> float:
        """The code's present length in samples."""
        state = self.state
        return float(state["nominal"] * (1 - state["coupling"] * state["frequency"]) + state["stretch"])

    @property
    def phase_sigma_cycles(self) -> float:
        return math.sqrt(self._covariance[0, 0])

    def edge_sigma(self, periods_ahead: float) -> float:
        """The uncertainty of the code's place in samples, with any error that the loop has yet to take up."""
        state = self.state
        spread = 2 * state["edge_stretch_covariance"] + periods_ahead * state["stretch_variance"]
        lag_variance = state["edge_scatter"] * state["span"] * self.period / self._rate_hz / (2 * AVERAGING_S)
        lagging = max(state["edge_lag"] ** 2 - LAG_SIGMAS**2 * lag_variance, 0)
        return math.sqrt(max(state["edge_variance"] + periods_ahead * spread, 0) + lagging)

    def run(self, planes: Planes) -> Periods:
        """Correlate every whole period left in the window."""
        self.state["edge"] += self.origin - planes.start
        self.origin = planes.start
        replica, most = self.replica, int(planes.count / self.replica.period) + 2
        prompts, places = np.empty(most, complex), np.empty((2, most))
        shape = (replica.period, replica.power, replica.power / replica.slope_power)
        count = _track(
            self._record, self._covariance, planes.rows, planes.count, replica.rows, shape, self._rate_hz,
            prompts, places,
        )  # fmt: skip
        return Periods(prompts[:count], places[0, :count], places[1, :count])

    def lock(self, carrier: Carrier, span: int) -> None:
        """Close the carrier loop on what was found in the prompts up to now."""
        state = self.state
        state["phase"] += carrier.phase_cycles
        state["frequency"] += carrier.frequency_hz
        state["rate"] += carrier.rate_hzps
        state["signal"], state["noise"] = carrier.signal, carrier.noise
        state["locked"], state["coherence"], state["phase_scatter"] = 1, 1.0, 0.1**2
        self._covariance[:] = np.diag(carrier.variances)
        self.set_span(span, state["periods"])

    def set_span(self, span: int, first_period: int) -> None:
        """From now on, sum `span` periods at a time, in step with a sum that began at `first_period`."""
        state = self.state
        state["span"], state["remaining"] = span, (first_period - state["periods"] - 1) % span + 1
        state["filled"] = state["prompt"] = state["late"] = state["differences"] = 0

    def couple(self, coupling: float) -> None:
        """Change how the carrier drives the code, keeping the code's present speed."""
        period = self.period
        self.state["coupling"] = coupling
        self.state["stretch"] += period - self.period

    def cancel(self, planes: Planes, periods: Periods) -> None:
        """Take what the last run found out of a copy of its window."""
        amplitudes = -periods.prompts * np.exp(2j * np.pi * periods.phases_cycles)
        frequencies = np.full(len(amplitudes), self.state["frequency"] / self._rate_hz)
        self.replica.add_to(planes, periods.edges, amplitudes, frequencies)


@kernel
def _tune(cycles_per_sample: float, table: np.ndarray) -> None:
    """The conjugate carrier in two factors: across the lanes of a vector, then from vector to vector."""
    angle = -2 * np.pi * cycles_per_sample
    turn, stride, value = complex(np.cos(angle), np.sin(angle)), 1 + 0j, 1 + 0j
    for lane in range(LANES):
        table[lane], table[LANES + lane] = stride.real, stride.imag
        stride *= turn
    for at in range(2 * LANES, len(table), 2):
        table[at], table[at + 1] = value.real, value.imag
        value *= stride


@kernel
def _correlate(
    planes: np.ndarray, first: int, rows: np.ndarray, phase: int, table: np.ndarray
) -> tuple[complex, complex]:
    """One period against the code and against its slope. The lanes' own turn is left until after the sums."""
    length, imag_row = rows.shape[2], planes.shape[1]
    row, turns = phase * 2 * length, table[2 * LANES :]
    prompt_real = prompt_imag = slope_real = slope_imag = splat(0)
    for vector in range(length // LANES):
        i = vector * LANES
        cosine, sine = splat(turns[2 * vector]), splat(turns[2 * vector + 1])
        x, y = load(planes, first + i), load(planes, imag_row + first + i)
        real, imag = x * cosine - y * sine, x * sine + y * cosine
        code, slope = load(rows, row + i), load(rows, row + length + i)
        prompt_real += real * code
        prompt_imag += imag * code
        slope_real += real * slope
        slope_imag += imag * slope
    cosine, sine = load(table, 0), load(table, LANES)
    return (
        complex(
            total(prompt_real * cosine - prompt_imag * sine), total(prompt_real * sine + prompt_imag * cosine)
        ),
        complex(
            total(slope_real * cosine - slope_imag * sine), total(slope_real * sine + slope_imag * cosine)
        ),
    )


@kernel
def _steer_code(state: Record, resolution: float, span_s: float) -> float:
    """`resolution` is the error's variance, in samples squared, at a signal-to-noise ratio of one."""
    n, prompt = state.filled, state.prompt
    signal, noise = state.signal * n * n, state.noise * n
    error = (state.late * prompt.conjugate()).real / max(signal, (prompt.real**2 + prompt.imag**2) / 4)
    variance = resolution * noise / (2 * signal) * (1 + noise / signal)
    surprise = error**2 / max(state.edge_scatter, variance, STEADIEST_SAMPLES**2)
    state.edge_lag += (error - state.edge_lag) * span_s / AVERAGING_S
    state.edge_scatter += (error**2 - state.edge_scatter) * span_s / AVERAGING_S
    p00, p01, p11 = state.edge_variance, state.edge_stretch_covariance, state.stretch_variance
    p00, p01 = p00 + n * (2 * p01 + n * p11), p01 + n * p11
    p11 += variance * (CODE_NATURAL_RPS * span_s) ** 4 / (n * n)
    with_edge, with_stretch = p00 - p01 * n / 2, p01 - p11 * n / 2  # the error belongs to the span's middle
    spread = with_edge - with_stretch * n / 2 + variance
    state.edge += with_edge / spread * error
    state.stretch += with_stretch / spread * error
    state.edge_variance = p00 - with_edge**2 / spread
    state.edge_stretch_covariance = p01 - with_edge * with_stretch / spread
    state.stretch_variance = p11 - with_stretch**2 / spread
    return surprise


@kernel
def _steer_carrier(state: Record, p: np.ndarray, span_s: float) -> float:
    n, t = state.filled, span_s
    amplitude, noise = np.sqrt(state.signal) * n, state.noise * n
    real, imag = state.prompt.real, state.prompt.imag
    bit = np.tanh(2 * real * amplitude / noise)
    error = np.arctan(imag * bit / max(abs(real), amplitude / 2)) / (2 * np.pi)
    variance = noise / (2 * amplitude**2) * (1 + noise / (2 * amplitude**2)) / (2 * np.pi) ** 2
    surprise = error**2 / max(state.phase_scatter, variance, STEADIEST_CYCLES**2)
    state.phase_scatter += (error**2 - state.phase_scatter) * t / AVERAGING_S
    for k in range(3):  # the covariance moves on by one span: rows first, then columns
        p[0, k] += t * p[1, k] + t * t / 2 * p[2, k]
        p[1, k] += t * p[2, k]
    for k in range(3):
        p[k, 0] += t * p[k, 1] + t * t / 2 * p[k, 2]
        p[k, 1] += t * p[k, 2]
    agility = min(max(amplitude**2 / (noise * t) / AGILE_FROM_HZ, 1.0), MOST_AGILE)
    p[0, 0] += PHASE_NOISE * t
    p[1, 1] += FREQUENCY_NOISE * t
    p[2, 2] += JERK_NOISE * agility * t
    seen = (  # the error is the mean over the span that has just ended
        p[0, 0] - t / 2 * p[0, 1] + t * t / 6 * p[0, 2],
        p[1, 0] - t / 2 * p[1, 1] + t * t / 6 * p[1, 2],
        p[2, 0] - t / 2 * p[2, 1] + t * t / 6 * p[2, 2],
    )
    spread = seen[0] - t / 2 * seen[1] + t * t / 6 * seen[2] + variance
    state.phase += seen[0] / spread * error
    state.frequency += seen[1] / spread * error
    state.rate += seen[2] / spread * error
    for i in range(3):
        for k in range(i + 1):
            p[i, k] = p[k, i] = p[i, k] - seen[i] * seen[k] / spread
    return surprise


@kernel
def _weigh(state: Record, span_s: float) -> float:
    """Update the powers and the lock indicators. The result is below 1 if the span was unlike them."""
    n, real, imag = state.filled, state.prompt.real, state.prompt.imag
    power = (real * real + imag * imag) / (n * n)
    if power == 0:  # blanked, or a dead input
        state.absence += FAINTEST_HZ * span_s
        return 0.0
    state.averaged += n
    weight = max(n / state.averaged, span_s / AVERAGING_S)
    noise = state.differences / (2 * (n - 1)) if n > 1 else state.noise
    sudden = n >= 10 and not 0.25 < noise / state.noise < 4
    state.noise += (noise - state.noise) * (0.5 if sudden else weight)
    if state.locked and power < state.signal / 4 and state.signal * n > 60 * state.noise:
        weight = 0.8  # a fade that noise cannot explain: the loops must not go on trusting their inputs
    state.signal += (power - state.noise / n - state.signal) * weight
    state.noise = max(state.noise, 1e-5 * state.signal)
    state.signal = max(state.signal, 0.1 * state.noise)
    if state.locked:
        cosine = (real * real - imag * imag) / (n * n) / max(power, state.signal)
        state.coherence += (cosine - state.coherence) * span_s / AVERAGING_S
        faintest = FAINTEST_HZ * span_s
        evidence = 2 * abs(real) * np.sqrt(faintest / (state.noise * n))
        log_cosh = evidence + np.log((1 + np.exp(-2 * evidence)) / 2)
        state.absence = max(state.absence + faintest - log_cosh, 0.0)
    change = max(power / state.signal, state.signal / power)
    return min(1.5 / change, 1.0) * state.noise / max(noise / 1.5, state.noise)


@kernel
def _track(
    record: np.ndarray,
    covariance: np.ndarray,
    planes: np.ndarray,
    count: int,
    rows: np.ndarray,
    shape: tuple[float, float, float],
    rate_hz: float,
    prompts: np.ndarray,
    places: np.ndarray,
) -> int:
    state = record[0]
    length, power, resolution = shape
    table = np.empty(2 * LANES + 2 * (rows.shape[2] // LANES), np.float32)
    tuned_hz, done, state.surprise = np.inf, 0, 0.0
    while done < len(prompts) and state.edge >= -0.5 and state.edge + length + 1 <= count:
        if abs(state.frequency - tuned_hz) > RETUNE_HZ:
            tuned_hz = state.frequency
            _tune(tuned_hz / rate_hz, table)
        # Rounding to a row is dithered, so that it leaves no bias whatever the front end did to the slope.
        steps = max(int(state.edge * PHASES + state.spans * GOLDEN % 1), 0)
        first = -(-steps // PHASES)
        prompt, slope = _correlate(planes, first, rows, first * PHASES - steps, table)
        period = state.nominal * (1 - state.coupling * state.frequency) + state.stretch
        dt = period / rate_hz
        middle = state.phase + dt / 2 * (state.frequency + dt / 4 * state.rate)
        angle = -2 * np.pi * ((middle - tuned_hz * (state.edge + period / 2 - first) / rate_hz) % 1)
        turn = complex(np.cos(angle), np.sin(angle)) * (1 / (power * length))
        prompt *= turn
        prompts[done], places[0, done], places[1, done] = prompt, state.edge, middle
        done += 1

        state.prompt += prompt
        state.late += (
            prompt * (steps / PHASES - state.edge + (length - period) / 2) - slope * turn * resolution
        )
        if state.filled:
            change, reversal = prompt - state.previous, prompt + state.previous
            difference = change.real**2 + change.imag**2
            if state.signal > 4 * state.noise:  # strong enough to tell a data edge from noise
                difference = min(difference, reversal.real**2 + reversal.imag**2)
            state.differences += difference
        state.previous = prompt
        state.edge += period
        state.phase += dt * (state.frequency + dt / 2 * state.rate)
        state.frequency += dt * state.rate
        state.periods += 1
        state.filled += 1
        state.remaining -= 1
        if state.remaining == 0:
            quality = _weigh(state, state.filled * dt)
            surprise = _steer_code(state, resolution, state.filled * dt)
            if state.locked:
                surprise += _steer_carrier(state, covariance, state.filled * dt)
                state.surprise = max(state.surprise, quality * surprise)
            state.spans += 1
            state.filled, state.remaining = 0, state.span
            state.prompt = state.late = 0j
            state.differences = 0.0
    return done
