"""The pulse-pair decoder and the DME receivers, on inputs that cross their frames and steps."""

import numpy as np

import dme
from dme.simulate import Aircraft, Scenario, Transponder
from dsp import Block
from dsp.pulses.decoder import PulsePairDecoder
from dsp.pulses.edges import EdgeTimer

RATE_HZ = 1e6
SCENARIO = Scenario(
    aircraft=(Aircraft(12.0, 60),),
    beacons=(Transponder(-90, radial_deg=10, modulation=0.2),),
    rate_hz=RATE_HZ,
)


def _joined(blocks):
    return np.concatenate([block.samples for block in blocks])


class _Ranging(dme.DmeReceiver):
    """Takes the interrogations in the same crumbs as the replies."""

    def __init__(self, interrogations, kind):
        super().__init__(RATE_HZ, dme.DmeSettings(SCENARIO.channel, interrogations=kind))
        self.samples = interrogations

    def process(self, block):
        return super().process(block, Block(self.samples[block.start : block.end], block.start))


def _decoder():
    class Stage:
        def __init__(self):
            self.decoder = PulsePairDecoder(RATE_HZ, 0.0, [12e-6], EdgeTimer(RATE_HZ, 0.0, False, False))

        def process(self, block):
            return [batch.pairs.table for batch in self.decoder.process(block)]

        def finish(self):
            return [batch.pairs.table for batch in self.decoder.finish()]

    return Stage, _joined(SCENARIO.replies(0.3))


def _ranging(kind):
    interrogations = _joined(SCENARIO.interrogations(1.3))
    return lambda: _Ranging(interrogations, kind), _joined(SCENARIO.replies(1.3))


CASES = {
    "PulsePairDecoder": _decoder,
    "DmeReceiver, ranging": lambda: _ranging("own"),
    "DmeReceiver, overhearing": lambda: _ranging("overheard"),
    "InterrogatorMonitor": lambda: (
        lambda: dme.InterrogatorMonitor(RATE_HZ, dme.DmeSettings(SCENARIO.channel)),
        _joined(SCENARIO.interrogations(1.3)),
    ),
    "Scanner": lambda: (lambda: dme.Scanner(RATE_HZ, 1017e6), _joined(SCENARIO.replies(0.3))),
}
