"""A corrected payload: where the receiver's two halves meet, and where a log enters."""

from dataclasses import dataclass
from typing import ClassVar

from dsp import Event

BASIC_BYTES = 18
LONG_BYTES = 34
UPLINK_BYTES = 432


@dataclass(frozen=True, init=False)
class Frame(Event):
    """One message without its parity. `corrected` counts bytes; `unix_s` is the UTC of `t`, if known."""

    type: ClassVar[str] = "uat.frame"
    payload: bytes
    corrected: int = 0
    rssi_dbfs: float | None = None
    unix_s: float | None = None

    def __init__(
        self,
        t: float,
        payload: bytes,
        corrected: int = 0,
        rssi_dbfs: float | None = None,
        unix_s: float | None = None,
    ) -> None:
        # A frozen dataclass's own takes three times as long, which shows at 700 messages a second.
        fields = self.__dict__
        fields["t"], fields["payload"], fields["corrected"] = t, payload, corrected
        fields["rssi_dbfs"], fields["unix_s"] = rssi_dbfs, unix_s

    @property
    def is_uplink(self) -> bool:
        return len(self.payload) == UPLINK_BYTES
