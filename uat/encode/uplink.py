"""Ground uplink payloads. `uat.fisb.uplink` has the layout."""

from collections.abc import Iterable

from uat.angles import angle_count
from uat.fisb.uplink import HEADER_BYTES, PRODUCT_FRAME
from uat.frame import UPLINK_BYTES
from uat.packing import pack

DATA_BYTES = UPLINK_BYTES - HEADER_BYTES


def pack_apdus(apdus: Iterable[bytes]) -> list[bytes]:
    """The `data` of as many uplinks as the product messages need."""
    loads: list[bytes] = []
    for apdu in apdus:
        frame = pack((len(apdu), 9), (0, 3), (PRODUCT_FRAME, 4)) + apdu
        if loads and len(loads[-1]) + len(frame) <= DATA_BYTES:
            loads[-1] += frame
        else:
            loads.append(frame)
    return loads


def encode_uplink(lat_deg: float, lon_deg: float, slot: int = 0, data: bytes = b"", site: int = 5) -> bytes:
    """With no `data`, the idle uplink that a station sends when it has nothing to say."""
    if len(data) > DATA_BYTES:
        raise ValueError(f"an uplink holds {DATA_BYTES} bytes of data, not {len(data)}")
    position = (angle_count(lat_deg) % (1 << 23), 23), (angle_count(lon_deg), 24), (1, 1)
    utc_coupled_and_data_valid = 0b101, 3
    return (pack(*position, utc_coupled_and_data_valid, (slot, 5), (site, 4)) + data).ljust(
        UPLINK_BYTES, b"\0"
    )
