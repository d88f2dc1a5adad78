"""Information frames and products, on inputs that the real logs lack."""

from collections import Counter

import pytest

from uat import Frame, MessageDecoder, Product
from uat.encode import encode_uplink, overlay_apdus, pack_apdus, text_apdus
from uat.events import PartialTime, Report, Shape
from uat.fisb.blocks import read_tiles
from uat.fisb.damage import Malformed
from uat.fisb.dlac import decode_records, encode_text
from uat.packing import pack

TIME = PartialTime(12, 0, 21, 12)
METAR = "METAR KSFO 211156Z 28010KT"
LONG_TFR = Report("NOTAM-TFR", text="NOTAM-TFR 6/1234 " + "KEEP OUT." * 150, number=1234, year=6)


def decode(*loads, decoder=None, t=0.0):
    frames = [Frame(t, encode_uplink(-33.9, 151.2, 7, load)) for load in loads]
    return (decoder or MessageDecoder()).process(frames)


def reports(events):
    return [report for event in events if isinstance(event, Product) for report in event.reports]


def frame(frame_type, data):
    return pack((len(data), 9), (frame_type, 7)) + data


def reference(number, coded=0, detail=0):
    return pack((coded, 1), (detail, 3), (number, 20))


def test_the_header_in_the_south_and_east():
    (uplink,) = decode(b"")
    assert (uplink.lat_deg, uplink.lon_deg) == pytest.approx((-33.9, 151.2), abs=2e-5)
    assert (uplink.slot, uplink.tier, uplink.frames) == (7, "low", ())


def test_dlac_space_runs_records_and_end():
    codes = [1, 28, 63, 2, 28, 0, 27, 29, 48, 28, 28, 49, 0, 3]
    assert decode_records(pack(*((code, 6) for code in codes))) == [
        "A" + " " * 63 + "B",
        "0" + " " * 28 + "1",
    ]
    with pytest.raises(ValueError, match="DLAC has no '_'"):
        encode_text("A_B")


def test_several_reports_in_one_product_are_split():
    found = reports(decode(*pack_apdus(text_apdus(TIME, f"{METAR}\x1eTAF KFFO 2819/3001 08006KT"))))
    assert [(x.kind, x.location, x.issued) for x in found] == [
        ("METAR", "KSFO", PartialTime(11, 56, 21)),
        ("TAF", "KFFO", None),
    ]


def test_junk_in_one_frame_costs_no_other():
    clients = frame(15, bytes.fromhex("38a66ef1 00a00001 ffffffff 08a00002 08a0"))
    cut_short = frame(0, overlay_apdus(TIME, Report("NOTAM", text="NOTAM-D X", number=1))[0][:-3])
    (text,) = pack_apdus(text_apdus(TIME, METAR))
    events = decode(
        clients + cut_short + frame(14, b"\x01\x00\x00\x09") + frame(3, b"?") + text + b"\xff\x80"
    )
    assert [(x.address, x.services) for x in events[0].clients] == [("a66ef1", ("tisb", "adsr"))]
    assert [x.damaged for x in events[0].frames] == [False, True, True, False, False, True]
    assert [report.text for report in reports(events)] == [METAR]


def test_data_marked_invalid_is_not_used():
    payload = bytearray(encode_uplink(40, -86, 0, *pack_apdus(text_apdus(TIME, METAR))))
    payload[6] &= ~0x20
    assert [event.type for event in MessageDecoder().process([Frame(0.0, bytes(payload))])] == ["uat.uplink"]


def test_an_unknown_product_keeps_its_bytes():
    _, product = decode(frame(0, pack((0, 3), (999, 11), (1, 3), (12, 5), (30, 6), (59, 6)) + b"abc"))
    assert (product.product_id, str(product.time), product.data) == (999, "12:30Z", b"abc")


def test_segments_join_in_any_order_and_once():
    first, second, third = pack_apdus(overlay_apdus(TIME, LONG_TFR))
    assert [report.text for report in reports(decode(third, first, third, second, first))] == [LONG_TFR.text]


def test_segments_of_different_files_are_never_spliced():
    first, second, third = pack_apdus(overlay_apdus(TIME, LONG_TFR))
    other = pack_apdus(
        overlay_apdus(TIME, Report("NOTAM", text=LONG_TFR.text.replace("OUT", "OFF"), number=1234))
    )
    assert reports(decode(first, second, other[0], third)) == []
    decoder = MessageDecoder()
    decode(first, second, decoder=decoder)
    assert reports(decode(third, decoder=decoder, t=4000.0)) == []


@pytest.mark.parametrize(
    ("name", "words"), [("fisbdecode-tg28", "DAYTON"), ("fisbdecode-tg29", "INDIANAPOLIS")]
)
def test_real_segmented_tfrs_read_on_across_their_joints(logs, name, words):
    (tfr,) = [report for report in reports(logs.events(name)) if report.kind == "NOTAM-TFR"]
    assert words in tfr.text
    assert "DETAINED AND INTERVIEWED BY LAW ENFORCEMENT/SECURITY PERSONNEL" in tfr.text
    assert len(tfr.text) > 1400


@pytest.mark.parametrize("name", ["fisbdecode-tg30", "dump978-sample"])
def test_every_real_file_whose_segments_were_all_heard_is_joined(logs, name):
    frames = [
        x for line in logs.opinion(name, "fisbdecode") for x in (line["decoded"] or {}).get("frames", [])
    ]
    keys = "product_id", "product_file_id", "product_file_length", "apdu_number"
    heard = Counter(tuple(x[key] for key in keys) for x in frames if x.get("s_flag"))
    whole = sum(min(heard[*file, n + 1] for n in range(file[2])) for file in {key[:3] for key in heard})
    assert sum(len(getattr(event, "carriers", ())) > 1 for event in logs.events(name)) == whole


def test_real_outlines_run_on_through_several_records(logs):
    lengths = {len(shape.lon_lat_deg) for x in reports(logs.events("fisbdecode-tg30")) for shape in x.shapes}
    assert {64 + 7 - 1, 64 + 8 - 1} <= lengths  # the records share a vertex


def test_a_long_volume_in_the_south_and_east_is_one_shape():
    ring = tuple((150 + n / 64, -30 - (n % 7) / 8) for n in range(50))
    sent = Shape("polygon", ring, 18000, 4000, start=TIME, end=TIME, element="ICING")
    (report,) = reports(decode(*pack_apdus(overlay_apdus(TIME, Report("", shapes=(sent,)), 14))))
    (shape,) = report.shapes
    assert (shape.top_ft, shape.bottom_ft, shape.end, shape.element) == (18000, 4000, TIME, "ICING")
    assert sum(shape.lon_lat_deg, ()) == pytest.approx(sum(ring + ring[:1], ()), abs=4e-4)


def test_dependent_records_are_a_ceiling_and_a_floor_on_different_datums():
    ring = ((-100.0, 40.0), (-99.0, 40.0), (-99.0, 41.0))
    halves = Shape("polygon", ring, 9000), Shape("polygon", ring, 500, top_datum="AGL")
    apdu = bytearray(*overlay_apdus(TIME, Report("", shapes=halves), 17))
    apdu[5 + 6 + 10] |= 0x40  # the first record's operator
    ((shape,),) = [report.shapes for report in reports(decode(frame(0, apdu)))]
    assert (shape.top_ft, shape.top_datum, shape.bottom_ft, shape.bottom_datum) == (9000, "MSL", 500, "AGL")


@pytest.mark.parametrize(
    ("block", "north_deg", "west_deg", "width_deg"),
    [
        (reference(450 * 150 + 10, detail=4) + b"\x00", -10.0, (8.0,), 0.8),
        (reference(450 * 914 + 260) + b"\x30", 61.0, (-152.0, -150.4, -148.8), 1.6),
        (reference(450 * 14 + 445, detail=1) + b"\x11\x01", 1.0, (-4.0, 0.0, 16.0), 4.0),
        (reference(450 * 44 + 9, detail=2) + b"\x00", 3.0, (7.2,), 7.2),
    ],
)
def test_blocks_in_the_south_in_alaska_across_greenwich_and_at_low_resolution(
    block, north_deg, west_deg, width_deg
):
    (tile,) = read_tiles(63, block)
    assert (tile.north_deg, *tile.west_deg, tile.width_deg) == pytest.approx(
        (north_deg, *west_deg, width_deg)
    )


def test_lightning_runs():
    (tile,) = read_tiles(103, reference(9, coded=1) + bytes([0xF8, 0xF8, 0xF8, 0xEB, 0x02, 0xF0]))
    assert tile.bins == bytes(96) + bytes([11] * 15 + [2]) + bytes(16)


@pytest.mark.parametrize("runs", [b"\xf8" * 3, b"\xf8" * 3 + b"\x00\xf8"])
def test_runs_must_fill_a_block_exactly(runs):
    with pytest.raises(Malformed):
        read_tiles(63, reference(9, coded=1) + runs)
