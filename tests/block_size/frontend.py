import numpy as np

from dsp.block import Framer
from dsp.facts.levels import white_noise
from dsp.frontend.channel import ChannelSelector
from dsp.frontend.filters import Decimator, low_pass
from dsp.frontend.oscillator import Oscillator
from dsp.frontend.resampler import Resampler

NOISE = white_noise(np.random.default_rng(0), 20_000)
TAPS = low_pass(1e6, 5e4, 1e5)

CASES = {
    "framer": lambda: (lambda: Framer(999), NOISE),
    "oscillator": lambda: (lambda: Oscillator(1e6, 123_456.7), NOISE),
    "filter": lambda: (lambda: Decimator(TAPS), NOISE),
    "decimator": lambda: (lambda: Decimator(TAPS, 5), NOISE),
    "real decimator": lambda: (lambda: Decimator(TAPS, 5), NOISE.real),
    "resampler": lambda: (lambda: Resampler(2.4e6, 2_083_334, 6e5), NOISE),
    "narrow channel": lambda: (lambda: ChannelSelector(2.4e6, 3e5, 5e4), NOISE),
    "channel from a real IF": lambda: (
        lambda: ChannelSelector(12e6, 3e6, 2e6, output_rate_hz=2.5e6),
        NOISE.real,
    ),
}
