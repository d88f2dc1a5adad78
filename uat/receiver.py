"""The whole UAT receiver: bursts from samples, then what their payloads say."""

from dsp import Block, Event
from uat.decoder import MessageDecoder
from uat.signal import BurstReceiver


class UatReceiver:
    """Samples with 978 MHz at `offset_hz` in; ADS-B messages, uplinks and weather products out.

    `start_unix_s` is the UTC of the first sample, if that is known.
    """

    def __init__(
        self, sample_rate_hz: float, offset_hz: float = 0.0, *, start_unix_s: float | None = None
    ) -> None:
        self._bursts = BurstReceiver(sample_rate_hz, offset_hz, start_unix_s=start_unix_s)
        self._messages = MessageDecoder()

    def process(self, block: Block) -> list[Event]:
        return self._messages.process(self._bursts.process(block))

    def finish(self) -> list[Event]:
        return self._messages.process(self._bursts.finish())
