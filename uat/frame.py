"""A corrected payload: where the receiver's two halves meet, and where a log enters."""

from dataclasses import dataclass
from typing import ClassVar

from dsp import Event

BASIC_BYTES = 18
LONG_BYTES = 34
UPLINK_BYTES = 432


@dataclass(frozen=True)
class Frame(Event):
    """One message without its parity. `corrected` counts bytes; `unix_s` is the UTC of `t`, if known."""

    type: ClassVar[str] = "uat.frame"
    payload: bytes
    corrected: int = 0
    rssi_dbfs: float | None = None
    unix_s: float | None = None

    @property
    def is_uplink(self) -> bool:
        return len(self.payload) == UPLINK_BYTES
