"""The deep way in: a sixteen-state Viterbi detector that needs no carrier phase.

A state is four bits. The last three fix the phase at the middle one's two samples, and the fourth lets a
wrong bit show in the phase that follows it. Each survivor keeps its own decaying sum R of the correlations c
along its path, and a branch scores |R + c| - |R|. After every chunk of bits the decisions refine the timing,
the clock's drift, the carrier and the modulation index, by recursive least squares on the phase left over.
"""

from typing import Any, NamedTuple

import numpy as np

from dsp.fsk.sync import Matches
from dsp.fsk.waveform import phase_pulse
from dsp.jit import fast_kernel
from dsp.simd import LANES, doubled_halves, greater, load, splat, square_root, store, where

CHUNK_BITS = 32  # read with one set of estimates
SEGMENT_BITS = (
    16  # the phase is taken as steady over this: longer measures better, until a wrong bit spoils it
)
SYNC_ROUNDS = 2
TRACEBACK_BITS = CHUNK_BITS + 24
TIMING_TRANSITIONS = (
    5  # in a chunk; fewer are mostly wrong bits in a steady tone, and would mislead the timing
)
TAPS, PHASES = 24, 64  # of the channel filter, which also interpolates
CUTOFF_CYCLES = 0.31  # a sample: it trades the signal's skirts against a neighbouring channel
KAISER_BETA = 5.5
MAX_SLIP_SAMPLES = 8  # the timing is followed this far
REACH_SAMPLES = TAPS // 2 + MAX_SLIP_SAMPLES + 2 * CHUNK_BITS + 4  # how far outside a burst the kernel reads

# A track holds two pairs of estimates. Each pair is followed by its information matrix (aa, ab, bb).
TIMING, PHASE = 0, 1  # (samples, samples a bit); (the carrier's radians a bit, pi times the index)
PRIOR_SIGMAS = ((0.4, 2e-4), (0.05, 0.15))
SAMPLE_INFORMATION = 3.0  # 1 / rad^2 in one sample's phase, at the weakest level that can be read
PHASE_FORGETTING = 0.98  # a chunk: lets the carrier wander over a long burst
REREAD_TRUST = 0.5  # of the information is kept, when the same samples are read again
BLANKED_MEMORY = 0.6  # under a pulse the bits are guesses, so the phase reference is let go
IMPOSSIBLE = np.float32(-1e30)


class Tracks(NamedTuple):
    """What is known of some bursts, a row each. Reading them improves `estimates` in place."""

    positions: np.ndarray
    inverted: np.ndarray
    powers: np.ndarray
    estimates: np.ndarray

    def select(self, chosen: np.ndarray) -> "Tracks":
        return Tracks(*(field[chosen] for field in self))

    def assume_clock_error(self, ppm: float) -> None:
        """Start the timing afresh, for a sample clock about this much too fast."""
        position_sigma, drift_sigma = PRIOR_SIGMAS[TIMING]
        self.estimates[:, TIMING, 1:] = 2e-6 * ppm, position_sigma**-2, 0, drift_sigma**-2


def start_tracks(matches: Matches, inverted: np.ndarray, powers: np.ndarray) -> Tracks:
    """`powers` is the level of each burst, from which a pulse is told."""
    estimates = np.zeros((len(powers), 2, 5))
    estimates[:, PHASE, 0] = np.where(inverted, -2 * np.pi, 2 * np.pi) * matches.cycles_per_bit
    estimates[:, PHASE, 1] = np.pi * matches.indices
    estimates[:, :, 2::2] = 1 / np.square(PRIOR_SIGMAS)
    return Tracks(matches.positions, inverted, powers, estimates)


class SequenceDetector:
    """Works on complex64 samples at two a bit, which reach REACH_SAMPLES beyond every burst."""

    def __init__(self, sync: np.ndarray, roll_off: float) -> None:
        if len(sync) < CHUNK_BITS + 2:
            raise ValueError(f"the detector trains on a sync word of at least {CHUNK_BITS + 2} bits")
        self._sync = sync.astype(np.uint8)
        distance = np.arange(1 - TAPS // 2, TAPS // 2 + 1) - np.arange(PHASES + 1)[:, None] / PHASES
        bank = np.sinc(2 * CUTOFF_CYCLES * distance) * np.i0(
            KAISER_BETA * np.sqrt(1 - (2 * distance / TAPS) ** 2)
        )
        self._bank = (bank / bank.sum(axis=1, keepdims=True)).astype(np.float32)
        # For each branch and sample: the phase in units of pi h, and its slope a sample.
        signs = 2 * (np.arange(8)[:, None] >> np.array([2, 1, 0]) & 1) - 1
        t_bits = np.array([1, 0, -1])[:, None] + np.array([-0.25, 0.25])
        slope = (phase_pulse(t_bits + 0.05, roll_off) - phase_pulse(t_bits - 0.05, roll_off)) / 0.2
        self._shapes = np.stack((signs @ phase_pulse(t_bits, roll_off), signs @ slope)).astype(np.float32)

    def read(
        self, samples: np.ndarray, tracks: Tracks, count: int, memory: float, limit: float
    ) -> np.ndarray:
        """The `count` bytes after each sync word, a row each.

        `memory` is how much of its phase reference a survivor keeps from bit to bit: near 1 hears deepest,
        and less forgives more. Samples above `limit` times the burst's power are blanked.
        """
        length = len(self._sync) + 8 * count
        bits = np.zeros((len(tracks.positions), length + CHUNK_BITS + 1), np.uint8)
        if len(bits):
            first, stop = tracks.positions.min(), tracks.positions.max() + 2 * length
            if first < REACH_SAMPLES or stop > len(samples) - REACH_SAMPLES:
                raise ValueError("a burst lies too near an end of the samples")
        bits[:, : len(self._sync)] = self._sync
        work = (
            np.empty(4 * CHUNK_BITS, np.float32),
            np.empty((3, 2, LANES), np.float32),
            np.empty((4, LANES), np.float32),
            np.empty(bits.shape[1], np.uint16),
            np.empty((4, 2 * CHUNK_BITS), np.float32),
        )
        model = (len(self._sync), self._bank, self._shapes, np.float32(memory), np.float32(limit))
        _read(
            samples.view(np.float32),
            tracks.positions,
            tracks.inverted,
            tracks.powers,
            tracks.estimates,
            *model,
            *work,
            bits,
        )
        return np.packbits(bits[:, len(self._sync) : length] ^ tracks.inverted[:, None], axis=1)


@fast_kernel
def _read(
    floats: np.ndarray,
    positions: np.ndarray,
    inverted: np.ndarray,
    powers: np.ndarray,
    all_estimates: np.ndarray,
    known: int,
    bank: np.ndarray,
    shapes: np.ndarray,
    memory: np.float32,
    limit: np.float32,
    chunk: np.ndarray,
    templates: np.ndarray,
    survivors: np.ndarray,
    choices: np.ndarray,
    terms: np.ndarray,
    all_bits: np.ndarray,
) -> None:
    """The first rounds only measure the sync word; then every chunk is read, and measured if it is news."""
    for row in range(len(positions)):
        estimates, bits = all_estimates[row], all_bits[row]
        timing, phase = estimates[TIMING], estimates[PHASE]
        scale = np.float32(1 / np.sqrt(powers[row]))
        for step in range(-SYNC_ROUNDS, (len(bits) - known - 2) // CHUNK_BITS + 1):
            first = known + (step - 1) * CHUNK_BITS if step >= 0 else known - CHUNK_BITS - 1
            slip = timing[0] + timing[1] * (first + CHUNK_BITS / 2)
            slip = min(max(slip, -MAX_SLIP_SAMPLES), MAX_SLIP_SAMPLES)
            _interpolate(floats, positions[row] + slip + 2 * first + 0.5, bank, chunk)
            blanked = _condition(chunk, scale, inverted[row], limit)
            _make_templates(shapes, phase[0], phase[1], templates)
            if step >= 0:
                _advance(chunk, blanked, templates, memory, first, known, survivors, choices, bits)
            if step:
                # Rounds over the same sync word refine the estimates, and only the last counts as evidence.
                span = SEGMENT_BITS if step > 0 else CHUNK_BITS
                _refine(chunk, bits, first, span, shapes, templates, terms, step >= -1, estimates)
        for j in range(2, 5):
            timing[j] *= REREAD_TRUST
            phase[j] *= REREAD_TRUST
        timing[4] += REREAD_TRUST / PRIOR_SIGMAS[0][1] ** 2


@fast_kernel
def _interpolate(floats: np.ndarray, position: float, bank: np.ndarray, out: np.ndarray) -> None:
    whole = int(position)
    phase = int((position - whole) * PHASES + 0.5)
    for i in range(0, len(out), 4 * LANES):
        a = b = c = d = splat(0)
        for k in range(TAPS):
            tap, at = splat(bank[phase, k]), i + 2 * (whole + 1 - TAPS // 2 + k)
            a += tap * load(floats, at)
            b += tap * load(floats, at + LANES)
            c += tap * load(floats, at + 2 * LANES)
            d += tap * load(floats, at + 3 * LANES)
        store(out, i, a)
        store(out, i + LANES, b)
        store(out, i + 2 * LANES, c)
        store(out, i + 3 * LANES, d)


@fast_kernel
def _condition(pairs: np.ndarray, scale: np.float32, inverted: bool, limit: np.float32) -> int:
    """Brings the burst to power 1 and the right way up, and blanks pulses. Returns a mask of the bits hit."""
    blanked = 0
    for n in range(len(pairs) // 2):
        i, q = pairs[2 * n] * scale, pairs[2 * n + 1] * (-scale if inverted else scale)
        gain = limit / max(i * i + q * q, limit)
        pairs[2 * n], pairs[2 * n + 1] = i * gain, q * gain
        blanked |= int(gain < 0.5) << (n >> 1)
    return blanked


@fast_kernel
def _make_templates(shapes: np.ndarray, carrier: float, swing: float, out: np.ndarray) -> None:
    """By a state's last three bits: its two samples, and the phase's turn as the oldest of them leaves."""
    quarter = complex(np.cos(carrier / 4), np.sin(carrier / 4))
    for row in range(3):
        common = (
            quarter.conjugate()
            if row == 0
            else quarter
            if row == 1
            else quarter * quarter * quarter * quarter
        )
        for bits in range(4):
            angle = np.float32(swing * shapes[0, bits, row] if row < 2 else -swing)
            own = complex(np.cos(angle), np.sin(angle))
            value, mirrored = common * own, common * own.conjugate()
            for state in range(0, LANES, 8):
                out[row, 0, state + bits], out[row, 1, state + bits] = value.real, value.imag
                out[row, 0, state + 7 - bits], out[row, 1, state + 7 - bits] = mirrored.real, mirrored.imag


@fast_kernel
def _advance(
    z: np.ndarray,
    blanked: int,
    templates: np.ndarray,
    memory: np.float32,
    first: int,
    known: int,
    survivors: np.ndarray,
    choices: np.ndarray,
    bits: np.ndarray,
) -> None:
    """Runs the trellis over a chunk, a state to a lane, and writes the best path's latest bits."""
    scores, real, imag = load(survivors, 0), load(survivors, LANES), load(survivors, 2 * LANES)
    if first < known:
        scores = real = imag = splat(0)
    early_i, early_q = load(templates, 0), load(templates, LANES)
    late_i, late_q = load(templates, 2 * LANES), load(templates, 3 * LANES)
    turn_i, turn_q = load(templates, 4 * LANES), load(templates, 5 * LANES)
    for k in range(CHUNK_BITS):
        i0, q0, i1, q1 = splat(z[4 * k]), splat(z[4 * k + 1]), splat(z[4 * k + 2]), splat(z[4 * k + 3])
        c_real = i0 * early_i + q0 * early_q + i1 * late_i + q1 * late_q
        c_imag = q0 * early_i - i0 * early_q + q1 * late_i - i1 * late_q
        (score0, score1), (real0, real1) = doubled_halves(scores), doubled_halves(real)
        imag0, imag1 = doubled_halves(imag)
        real0, imag0, real1, imag1 = real0 + c_real, imag0 + c_imag, real1 + c_real, imag1 + c_imag
        size0, size1 = square_root(real0 * real0 + imag0 * imag0), square_root(real1 * real1 + imag1 * imag1)
        choice = greater(score1 + size1, score0 + size0)
        choices[first + k + 1] = choice
        keep = splat(min(memory, np.float32(BLANKED_MEMORY)) if blanked >> k & 1 else memory)
        size = where(choice, size1, size0)
        scores = where(choice, score1, score0) + (size - keep * size)  # the next step's -|R| is paid now
        i, q = keep * where(choice, real1, real0), keep * where(choice, imag1, imag0)
        real, imag = i * turn_i - q * turn_q, i * turn_q + q * turn_i
        if first + k + 1 < known:
            scores = where(np.uint16(0xAAAA if bits[first + k + 1] else 0x5555), scores, splat(IMPOSSIBLE))
    store(survivors, 0, scores)
    store(survivors, LANES, real)
    store(survivors, 2 * LANES, imag)
    store(survivors, 3 * LANES, scores + square_root(real * real + imag * imag))
    state = 0
    for other in range(LANES):
        if survivors[3, other] > survivors[3, state]:
            state = other
    for at in range(first + CHUNK_BITS, max(first + CHUNK_BITS - TRACEBACK_BITS, known - 1), -1):
        bits[at] = state & 1
        state = state >> 1 | (choices[at] >> state & 1) * (LANES // 2)


@fast_kernel
def _refine(
    z: np.ndarray,
    bits: np.ndarray,
    first: int,
    span: int,
    shapes: np.ndarray,
    templates: np.ndarray,
    terms: np.ndarray,
    evidence: bool,
    estimates: np.ndarray,
) -> None:
    """Regresses the phase left in each segment on time, the bits' running sum and the phase's slope."""
    swing = np.float32(estimates[PHASE, 1])
    turn_i, turn_q, running, transitions = np.float32(1), np.float32(0), np.float32(0), 0
    last = np.int64(2 * bits[first - 1] + bits[first])
    for k in range(CHUNK_BITS):
        last = (2 * last + bits[first + k + 1]) & 7
        for n in range(2):
            i = templates[n, 0, last] * turn_i - templates[n, 1, last] * turn_q
            q = templates[n, 0, last] * turn_q + templates[n, 1, last] * turn_i
            at = 2 * k + n
            terms[0, at], terms[1, at] = z[2 * at] * i + z[2 * at + 1] * q, z[2 * at + 1] * i - z[2 * at] * q
            terms[2, at], terms[3, at] = running + shapes[0, last, n], -swing * shapes[1, last, n]
        i, q = templates[2, 0, last], templates[2, 1, last]
        turn_i, turn_q = turn_i * i - turn_q * q, turn_i * q + turn_q * i
        running += np.float32(2 * (last >> 2) - 1)
        transitions += (last ^ last >> 1) & 1
    tt = ts = ss = te = se = dd = de = np.float64(0)
    for start in range(0, 2 * CHUNK_BITS, 2 * span):
        real, imag, sums, slopes = terms[0, start:], terms[1, start:], terms[2, start:], terms[3, start:]
        mean_i = mean_q = mean_s = mean_d = np.float32(0)
        share = np.float32(0.5 / span)
        for n in range(2 * span):
            mean_i, mean_q = mean_i + share * real[n], mean_q + share * imag[n]
            mean_s, mean_d = mean_s + share * sums[n], mean_d + share * slopes[n]
        # A segment that lost its phase has a small mean, and counts for little.
        weight = np.float32(SAMPLE_INFORMATION) * (mean_i * mean_i + mean_q * mean_q)
        for n in range(2 * span):
            error = np.float32(SAMPLE_INFORMATION) * (imag[n] * mean_i - real[n] * mean_q)
            t, s, d = np.float32(0.5 * n - (span - 0.5) / 2), sums[n] - mean_s, slopes[n] - mean_d
            tt, ts, ss = tt + weight * t * t, ts + weight * t * s, ss + weight * s * s
            te, se = te + t * error, se + s * error
            dd, de = dd + weight * d * d, de + d * error
    if transitions >= TIMING_TRANSITIONS:
        middle = first + CHUNK_BITS / 2
        _update(estimates[TIMING], (dd, dd * middle, dd * middle**2, de, de * middle), 1.0, evidence)
    _update(estimates[PHASE], (tt, ts, ss, te, se), PHASE_FORGETTING, evidence)


@fast_kernel
def _update(pair: np.ndarray, sums: tuple[Any, ...], forgetting: float, evidence: bool) -> None:
    """One step of recursive least squares on a pair of estimates, from the new normal equations."""
    aa, ab, bb, ae, be = sums
    aa, ab, bb = aa + forgetting * pair[2], ab + forgetting * pair[3], bb + forgetting * pair[4]
    determinant = aa * bb - ab * ab
    if determinant > 0:
        pair[0] += (bb * ae - ab * be) / determinant
        pair[1] += (aa * be - ab * ae) / determinant
    if evidence:
        pair[2], pair[3], pair[4] = aa, ab, bb
