"""The UAT receiver, on weak and strong bursts that cross its frames."""

import functools

import numpy as np

from uat.receiver import UatReceiver
from uat.signal.air import SAMPLE_RATE_HZ
from uat.simulate import Burst, Channel, level_for
from uat.simulate.trials import random_payload


def _case(rate_hz, offset_hz):
    random = np.random.default_rng(0)
    bursts = [
        Burst(0.0047 * n, random_payload(random, (None, 0, 1, None)[n % 4]), level_for((5, 5, 20)[n % 3]))
        for n in range(16)
    ]
    return lambda: UatReceiver(rate_hz, offset_hz), Channel(rate_hz, offset_hz).samples(bursts, 0.075) + 0.01


CASES = {
    "UatReceiver": functools.partial(_case, SAMPLE_RATE_HZ, 0.0),
    "UatReceiver, resampled": functools.partial(_case, 2.4e6, 3e5),
}
