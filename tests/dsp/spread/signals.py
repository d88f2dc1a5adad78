"""A spread signal made the plain way, sample by sample, to check the stages against."""

import numpy as np
from scipy.signal import max_len_seq

from dsp.facts.levels import white_noise

CHIPS = 1.0 - 2 * max_len_seq(10)[0]
CARRIER_HZ = 1.5e9
PERIOD_S = 1e-3


def spread(rate_hz, seconds, cn0_dbhz, edge_s=0.0, frequency_hz=0.0, rate_hzps=0.0, data=False, chips=CHIPS):
    """Rectangular chips whose speed follows the carrier, in noise of density 1."""
    random = np.random.default_rng(7)
    t = np.arange(round(seconds * rate_hz)) / rate_hz
    cycles = t * (frequency_hz + t * rate_hzps / 2)
    periods = (t - edge_s + cycles / CARRIER_HZ) / PERIOD_S
    signal = chips[(periods % 1 * len(chips)).astype(int)] * np.exp(2j * np.pi * cycles)
    if data:
        signal *= random.choice((-1, 1), 1000)[(periods // 20).astype(int)]
    return (signal * 10 ** (cn0_dbhz / 20) + white_noise(random, len(t), rate_hz**0.5)).astype(np.complex64)
