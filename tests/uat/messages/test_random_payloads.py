"""Seeded random and damaged payloads, through every decoder and on into every format."""

import json
import random
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from navrx.outputs import jsonl
from navrx.outputs.lines.uat import line
from uat import Frame, LogReader, MessageDecoder, Ownship, Product, TrafficTable, WeatherStore
from uat.encode import encode_uplink
from uat.fisb import catalogue
from uat.fisb.damage import DAMAGE
from uat.fisb.dlac import decode_records
from uat.fisb.shapes import assemble_shapes, read_graphic
from uat.formats import gdl90
from uat.formats.aircraft_json import aircraft_document
from uat.formats.dump978_json import json_line
from uat.packing import pack


def consume(payloads):
    """Everything that is ever done with a payload. Returns the events."""
    frames = [Frame(0.1 * n, payload, unix_s=1604048000 + 0.1 * n) for n, payload in enumerate(payloads)]
    events = MessageDecoder().process(frames)
    assert [event.payload for event in events if isinstance(event, Frame)] == payloads
    table, store = TrafficTable(Ownship(40, -86)), WeatherStore()
    table.update(events)
    store.update(events)
    for event in events:
        line(event)
        jsonl.json_line(event)
        if event.type == "uat.adsb":
            json.loads(json_line(event, 1.0))
            gdl90.traffic(table.merged(event))
    json.dumps([aircraft_document(table, 0.0), store.geojson()], allow_nan=False)
    store.completeness()
    assert {frame.payload for frame in store.uplinks()} <= set(payloads)
    for image in store.images():
        assert image.values.size < 8_000_000
        assert -90 <= image.south_deg < image.north_deg <= 90
    return events


@pytest.mark.parametrize("size", [18, 34, 432])
def test_random_payloads(size):
    chance = random.Random(size)
    consume([chance.randbytes(size) for _ in range(1000)])


@pytest.mark.parametrize("product_id", catalogue.NAMES)
def test_random_bodies_behind_a_good_header(product_id):
    chance = random.Random(product_id)

    def payload():
        body = bytearray(chance.randbytes(chance.choice([0, 3, 4, 4, 9, 40, 400])))
        if product_id in catalogue.OVERLAYS and len(body) > 8:  # one record, of the right length
            form, width = chance.choice([(2, 16), (8, 10)])
            body[:2], body[6:8] = pack((form, 4), (2, 4), (1, 4)), pack((len(body) - 6, width))
        elif len(body) == 4:  # a block with no bitmap beyond its first byte
            body[3] &= 0xF0
        apdu = pack((0, 3), (product_id, 11), (0, 3), (8, 5), (chance.randrange(60), 6)) + body
        return encode_uplink(40, -86, 0, pack((len(apdu), 9), (0, 7)) + apdu)

    assert any(isinstance(event, Product) for event in consume([payload() for _ in range(150)]))


def test_real_uplinks_with_a_few_bits_changed(logs):
    chance = random.Random(3)
    payloads = [bytearray(frame.payload) for frame in logs.frames("fisbdecode-tg30").values()]
    for payload in payloads:
        for _ in range(chance.choice([1, 3, 10])):
            payload[chance.randrange(chance.choice([40, 432]))] ^= 1 << chance.randrange(8)
    events = consume(list(map(bytes, payloads)))
    assert any(frame.damaged for event in events for frame in getattr(event, "frames", ()))


@given(st.lists(st.binary(min_size=12, max_size=120), max_size=4))
def test_graphic_records(records):
    with suppress(*DAMAGE):
        assert all(shape.lon_lat_deg for shape in assemble_shapes(list(map(read_graphic, records))))


@given(st.binary(max_size=60))
def test_dlac_holds_no_control_character_but_newline(data):
    assert "".join(decode_records(data)).replace("\n", "").isprintable()


@given(
    st.text("0123456789,;=.-+ers t\u0663\x00", max_size=12), st.text("0123456789;=.-ersit\u0663", max_size=30)
)
def test_log_lines(before, after):
    reader = LogReader()
    frame = reader.read(f"{before}-{'00' * 18};{after}")
    assert (frame is None) == bool(reader.damaged_lines)
