"""The CPFSK waveform: phase(t) = pi h sum a[k] q(t - k - 1/2), with t in bits and a[k] = +-1.

h is the modulation index, and q the running integral of a frequency pulse of unit area. A one is the higher
frequency.
"""

import functools
import math

import numpy as np

from dsp.jit import kernel

SAMPLES_PER_BIT = 2  # what every detector of this package takes
PULSE_REACH_BITS = 3  # either side of its middle; a raised cosine has died away by then
PULSE_STEPS_PER_BIT = 64


@functools.lru_cache(maxsize=8)
def _phase_table(roll_off: float) -> np.ndarray:
    steps = PULSE_REACH_BITS * PULSE_STEPS_PER_BIT
    t = (np.arange(-steps, steps) + 0.5) / PULSE_STEPS_PER_BIT
    # The raised cosine as a sum of sincs, which has no 0/0.
    pulse = np.sinc(t) * (np.sinc(roll_off * t + 0.5) + np.sinc(roll_off * t - 0.5))
    return np.append(0.0, np.cumsum(pulse) / pulse.sum())


def phase_pulse(t_bits: np.ndarray, roll_off: float) -> np.ndarray:
    """q for a raised-cosine frequency pulse: 0 long before the middle of its bit and 1 long after."""
    table = _phase_table(roll_off)
    return np.interp(t_bits, np.linspace(-PULSE_REACH_BITS, PULSE_REACH_BITS, len(table)), table)


def add_burst(
    samples: np.ndarray,
    bits: np.ndarray,
    *,
    position: float,
    samples_per_bit: float,
    index: float,
    roll_off: float,
    amplitude: complex = 1.0,
    cycles_per_bit: float = 0.0,
    ramp_bits: float = 0.0,
) -> None:
    """Add to complex64 `samples` as much of a burst as falls in them.

    The carrier is `cycles_per_bit` off. It rises unmodulated for `ramp_bits` before, and falls after.
    """
    first = max(0, math.ceil(position - ramp_bits * samples_per_bit))
    stop = max(first, math.ceil(position + (len(bits) + ramp_bits) * samples_per_bit))
    margin = math.ceil(ramp_bits) + PULSE_REACH_BITS + 2
    steps = np.zeros(len(bits) + 2 * margin)
    steps[margin:-margin] = np.where(bits, np.pi * index, -np.pi * index)
    _modulate(
        samples[first:stop],
        steps,
        np.cumsum(steps),
        _phase_table(roll_off),
        (first - position) / samples_per_bit,
        1 / samples_per_bit,
        margin,
        float(ramp_bits),
        complex(amplitude),
        2 * np.pi * cycles_per_bit,
    )


@kernel
def _modulate(
    out: np.ndarray,
    steps: np.ndarray,
    totals: np.ndarray,
    table: np.ndarray,
    first_bits: float,
    bits_per_sample: float,
    margin: int,
    ramp_bits: float,
    amplitude: complex,
    radians_per_bit: float,
) -> None:
    length = len(steps) - 2 * margin
    for n in range(len(out)):
        t = first_bits + n * bits_per_sample
        latest = int(t + margin - 0.5 + PULSE_REACH_BITS)  # the last bit whose pulse has begun
        into_table = (t + margin - 0.5 + PULSE_REACH_BITS - latest) * PULSE_STEPS_PER_BIT
        whole = int(into_table)
        part = into_table - whole
        phase = totals[latest - 2 * PULSE_REACH_BITS] + radians_per_bit * t
        for back in range(2 * PULSE_REACH_BITS):
            at = whole + back * PULSE_STEPS_PER_BIT
            phase += steps[latest - back] * (table[at] + part * (table[at + 1] - table[at]))
        outside = max(-t, t - length)
        envelope = 0.5 + 0.5 * np.cos(np.pi * outside / ramp_bits) if 0 < outside <= ramp_bits else 1.0
        out[n] += amplitude * complex(envelope * np.cos(phase), envelope * np.sin(phase))
