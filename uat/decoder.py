"""The receiver's second half: corrected payloads in, what they say out."""

from collections.abc import Iterable

from dsp import Event, UnusableInput
from uat.adsb.decode import decode_adsb
from uat.fisb.uplink import UplinkDecoder
from uat.frame import BASIC_BYTES, LONG_BYTES, UPLINK_BYTES, Frame


class MessageDecoder:
    """Each frame gives an `Adsb`, or an `Uplink` and then a `Product` for each one that it completes."""

    def __init__(self) -> None:
        self._uplinks = UplinkDecoder()

    def process(self, frames: Iterable[Frame]) -> list[Event]:
        events: list[Event] = []
        for frame in frames:
            if frame.is_uplink:
                events += self._uplinks.decode(frame)
            elif len(frame.payload) in (BASIC_BYTES, LONG_BYTES):
                events.append(decode_adsb(frame))
            else:
                sizes = f"{BASIC_BYTES}, {LONG_BYTES} or {UPLINK_BYTES}"
                raise UnusableInput(f"a UAT payload has {sizes} bytes, not {len(frame.payload)}")
        return events
