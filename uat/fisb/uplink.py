"""A ground uplink: its header, its information frames, and the products that they complete.

Header: latitude 23, longitude 24, position valid 1, UTC coupled 1, spare 1, data valid 1, slot 5, site 4,
spare 4. Each information frame: length 9, spare 3, type 4, then that many bytes.
"""

from collections.abc import Iterator

from dsp.coding.bits import BitReader
from uat.angles import latitude_deg, longitude_deg
from uat.events import Client, InformationFrame, Product, ReportList, Uplink
from uat.fisb import catalogue, overlay
from uat.fisb.apdu import Apdu, Reassembler, read_apdu
from uat.fisb.blocks import read_tiles
from uat.fisb.damage import DAMAGE
from uat.fisb.lists import read_clients, read_report_list
from uat.fisb.text import read_text_reports
from uat.frame import Frame

HEADER_BYTES = 8
FRAME_HEADER_BYTES = 2
PRODUCT_FRAME = 0
REPORT_LIST_FRAME = 14
CLIENT_FRAME = 15
_TIERS = (None, *["surface"] * 4, *["low"] * 5, *["medium"] * 3, *["high"] * 3)  # by site id


class UplinkDecoder:
    """A damaged information frame is marked as such, and costs none of the others."""

    def __init__(self) -> None:
        self._segments = Reassembler()

    def decode(self, frame: Frame) -> list[Uplink | Product]:
        header = BitReader(frame.payload[:HEADER_BYTES])
        data_valid = header.flag(50)
        frames: list[InformationFrame] = []
        products: list[Product] = []
        report_lists: list[ReportList] = []
        clients: list[Client] = []
        for frame_type, length, data in information_frames(frame.payload) if data_valid else ():
            damaged = len(data) < length
            try:
                if damaged:
                    pass
                elif frame_type == PRODUCT_FRAME:
                    products += self._products(read_apdu(data, frame), frame.t)
                elif frame_type == REPORT_LIST_FRAME:
                    report_lists.append(read_report_list(data))
                elif frame_type == CLIENT_FRAME:
                    clients += read_clients(data)
            except DAMAGE:
                damaged = True
            frames.append(InformationFrame(frame_type, length, damaged))

        latitude, longitude, site = header.unsigned(0, 23), header.unsigned(23, 24), header.unsigned(56, 4)
        uplink = Uplink(
            *(frame.t, frame.payload, frame.corrected, frame.rssi_dbfs, frame.unix_s),
            lat_deg=latitude_deg(latitude) if latitude or longitude else None,
            lon_deg=longitude_deg(longitude) if latitude or longitude else None,
            position_valid=header.flag(47),
            utc_coupled=header.flag(48),
            data_valid=data_valid,
            slot=header.unsigned(51, 5),
            tisb_site_id=site,
            tier=_TIERS[site],
            frames=tuple(frames),
            report_lists=tuple(report_lists),
            clients=tuple(clients),
        )
        return [uplink, *products]

    def _products(self, part: Apdu, t: float) -> list[Product]:
        repeated_bytes = overlay.HEADER_BYTES if part.product_id in catalogue.OVERLAYS else 0
        whole = self._segments.add(part, repeated_bytes)
        return [] if whole is None else [_product(whole, t)]


def information_frames(payload: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The type, stated length and bytes of each; the last may hold fewer bytes than it states."""
    start = HEADER_BYTES
    while start + FRAME_HEADER_BYTES <= len(payload):
        bits = BitReader(payload[start : start + FRAME_HEADER_BYTES])
        length = bits.unsigned(0, 9)
        if length == 0:
            return
        start += FRAME_HEADER_BYTES
        yield bits.unsigned(12, 4), length, payload[start : start + length]
        start += length


def _product(apdu: Apdu, t: float) -> Product:
    product_id = apdu.product_id
    heading = t, product_id, catalogue.NAMES.get(product_id, "unknown"), apdu.time
    if product_id in catalogue.IMAGES:
        return Product(*heading, tiles=read_tiles(product_id, apdu.body), carriers=apdu.carriers)
    if product_id in catalogue.OVERLAYS:
        return Product(*heading, overlay.read_overlay_reports(product_id, apdu.body), carriers=apdu.carriers)
    if product_id == catalogue.TEXT:
        return Product(*heading, read_text_reports(apdu.body), carriers=apdu.carriers)
    return Product(*heading, data=apdu.body, carriers=apdu.carriers)
