"""What lies between the pulses: the noise power, and a radio's constant offset.

Both are means over the values within `KEEP` times the noise power, found by shrinking from all of them.
"""

import math

import numpy as np

from dsp.jit import fast_kernel

KEEP = 3.0  # higher is steadier in plain noise, lower resists weak pulses
KEPT_MEAN = 1 - KEEP / math.expm1(KEEP)  # of exponentially distributed powers, over the mean of all
ROUNDS = 40  # each takes off a few dB or more of the pulses' share
LIKE = 1.5  # segments whose noise is within this factor are pooled
END_POINTS, END_STEP = 512, 1.8  # a rise of this much in the values at either end is a step
DYNAMIC_RANGE = 1e-12  # float32 rounding leaves ripples this far below a pulse, even with no noise
LEAST_POWER = 1e-36


@fast_kernel
def quiet_power(powers: np.ndarray) -> float:
    """The mean that `powers` would have with no pulses among them."""
    level = np.float32(1e36)
    for _ in range(ROUNDS):
        total = count = np.float32(0)
        limit = np.float32(KEEP) * level
        for i in range(len(powers)):
            kept = powers[i] <= limit
            total += powers[i] if kept else np.float32(0)
            count += np.float32(1) if kept else np.float32(0)
        before, level = level, np.float32(total / (count + 1e-9) / KEPT_MEAN)
        if level >= 0.97 * before:
            break
    return float(level)


@fast_kernel
def noise_floors(powers: np.ndarray, stride: int, floors: np.ndarray) -> None:
    """Fill in the noise power of each equal segment, from every `stride`th value.

    Where the noise steps, as with a change of gain, the segments beside the step take the higher level.
    """
    segments = len(floors)
    picked = np.empty(len(powers) // segments // stride, np.float32)
    own = np.empty(segments)
    peak = np.float32(0)
    for segment in range(segments):
        part = powers[segment * len(powers) // segments :]
        for i in range(len(picked)):
            picked[i] = part[np.uint64(i * stride)]
        for i in range(len(picked)):
            peak = max(peak, picked[i])
        own[segment] = quiet_power(picked)
    for side in range(2):  # the first and the last segment have no neighbour to show a step
        level = quiet_power(powers[-END_POINTS:] if side else powers[:END_POINTS])
        if level > END_STEP * own[-side]:
            own[-side] = level
    for segment in range(segments):
        level = max(own[max(segment - 1, 0)], own[segment], own[min(segment + 1, segments - 1)])
        total = count = 0.0
        for other in own:
            if level <= other * LIKE and other <= level * LIKE:
                total += other
                count += 1
        floors[segment] = max(total / count, DYNAMIC_RANGE * peak, LEAST_POWER)


@fast_kernel
def constant_offset(values: np.ndarray) -> complex:
    """The mean of the values that hold no pulse, or 0 if noise could have given it."""
    powers = np.empty(len(values), np.float32)
    mean, spread, count = 0j, 0.0, 0
    for _ in range(3):
        for i in range(len(values)):
            powers[i] = (values[i].real - mean.real) ** 2 + (values[i].imag - mean.imag) ** 2
        spread = quiet_power(powers)
        total, count = 0j, 0
        for i in range(len(values)):
            if powers[i] <= KEEP * spread:
                total += values[i]
                count += 1
        mean = total / max(count, 1)
    return mean if (mean.real**2 + mean.imag**2) * count > 12 * spread else 0j
