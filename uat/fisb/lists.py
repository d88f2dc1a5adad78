"""The information frames that are lists: a station's current reports, and its traffic service clients."""

from dsp.coding.bits import BitReader
from uat.adsb.layout import QUALIFIERS
from uat.events import Client, ListedReport, ReportList
from uat.fisb.dlac import decode_text

RANGE_STEP_NM = 5
CLIENT_BYTES = 4
_SERVICES = ("tisb", "adsr", "adsslr")


def read_report_list(data: bytes) -> ReportList:
    """Product 11, TFR 1, spare 2, overflow 1, located 1, range 8, [location 24], count 8, reports."""
    bits = BitReader(data)
    product_id, tfr, _, overflow, located, range_steps = (bits.take(n) for n in (11, 1, 2, 1, 1, 8))
    location = decode_text(data[3:6]) if located else None
    bits.take(24 * located)
    reports = tuple(_listed_report(bits) for _ in range(bits.take(8)))
    return ReportList(product_id, bool(tfr), bool(overflow), range_steps * RANGE_STEP_NM, location, reports)


def _listed_report(bits: BitReader) -> ListedReport:
    _, year, has_text, has_graphic, number = (bits.take(width) for width in (1, 7, 1, 1, 14))
    return ListedReport(year, number, bool(has_text), bool(has_graphic))


def read_clients(data: bytes) -> list[Client]:
    """Each is spare 1, services 3, in service 1, qualifier 3, address 24. Real lists can end in junk."""
    clients = []
    for start in range(0, len(data) - CLIENT_BYTES + 1, CLIENT_BYTES):
        bits = BitReader(data[start : start + CLIENT_BYTES])
        spare, services, in_service, qualifier, address = (bits.take(n) for n in (1, 3, 1, 3, 24))
        if spare:
            break
        if in_service:
            names = tuple(name for bit, name in enumerate(_SERVICES) if services >> bit & 1)
            clients.append(Client(f"{address:06x}", QUALIFIERS[qualifier], names))
    return clients
