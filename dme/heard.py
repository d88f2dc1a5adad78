"""One channel's decoder, with the pairs that it has given and that later stages have yet to use."""

import numpy as np

from dme.limits import Specimens
from dsp import Block
from dsp.pulses.decoder import PulsePairDecoder
from dsp.pulses.pairs import Batch, Pairs


class Heard:
    def __init__(self, decoder: PulsePairDecoder) -> None:
        self.decoder = decoder
        self._batches: list[Batch] = []

    def process(self, block: Block) -> None:
        self._batches += self.decoder.process(block)

    def finish(self) -> None:
        self._batches += self.decoder.finish()

    def pairs(self, start_s: float, end_s: float) -> Pairs:
        pairs = Pairs.join([batch.pairs for batch in self._during(start_s, end_s)])
        return pairs[slice(*pairs.centre_s.searchsorted((start_s, end_s)))]

    def seconds(self, start_s: float, end_s: float) -> float:
        """How much of a span had samples."""
        return sum(min(b.end_s, end_s) - max(b.start_s, start_s) for b in self._during(start_s, end_s))

    def specimens(self, start_s: float, end_s: float) -> Specimens:
        batches = [batch for batch in self._during(start_s, end_s) if len(batch.waveforms)]
        specimens = Specimens.of(batches, self.decoder.window)
        return specimens[(specimens.pairs.centre_s >= start_s) & (specimens.pairs.centre_s < end_s)]

    def noise_density(self, start_s: float, end_s: float) -> float:
        batches = self._during(start_s, end_s)
        if not batches:
            return np.nan
        weights = [batch.end_s - batch.start_s + 1e-9 for batch in batches]
        return float(np.dot([batch.noise_density for batch in batches], weights) / sum(weights))

    def forget_before(self, time_s: float) -> None:
        self._batches = [batch for batch in self._batches if batch.end_s > time_s]

    def _during(self, start_s: float, end_s: float) -> list[Batch]:
        return [batch for batch in self._batches if batch.end_s > start_s and batch.start_s < end_s]
