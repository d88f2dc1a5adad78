"""Every real message, and dump978-fa's reading of 520 random ones, against other programs' decodes."""

import json
from collections import Counter

import pytest

from uat import Adsb, Frame, MessageDecoder, TrafficTable, Uplink
from uat.adsb.layout import QUALIFIERS
from uat.fisb.apdu import read_apdu
from uat.fisb.uplink import information_frames
from uat.formats.aircraft_json import aircraft_document
from uat.formats.dump978_json import json_line

UPLINK_LOGS = [
    "dump978-sample",
    "stratux-example",
    "stratux-radar",
    *(f"fisbdecode-tg{n}" for n in (28, 29, 30)),
]
GEOMETRIES = {3: "polygon MSL", 4: "polygon AGL", 7: "ellipse MSL", 8: "ellipse AGL", 9: "point AGL"}
GEOMETRIES |= {10: "point MSL", 11: "line MSL", 12: "line AGL"}
ELEMENTS = ["TFR", "TURB", "LLWS", "SFC_WIND", "ICING", "FRZLVL", "IFR", "MT_OBSC"]


def test_all_of_the_sample_log_decodes(logs):
    events = logs.events("dump978-sample")
    assert Counter(e.type for e in events if isinstance(e, Frame)) == {"uat.adsb": 439, "uat.uplink": 704}


@pytest.mark.parametrize(
    ("name", "count"),
    [("dump978-sample", 439), ("pymodes978-2026", 208), ("stratux-example", 2), ("synthetic-all-types", 520)],
)
def test_json_is_what_dump978_fa_writes(logs, name, count):
    opinions = list(logs.opinion(name, "dump978fa"))
    assert len(opinions) == count
    for opinion in opinions:
        expected = opinion["decoded"]
        if expected.get("emergency") == "invalid":  # its word for minimum fuel, by mistake
            expected["emergency"] = "minfuel"
        if expected.get("gps_lateral_offset", 0) > 6:  # it works out an offset to the left without a sign
            expected["gps_lateral_offset"] -= 2**32
        if "barometric_pressure_setting" in expected:
            expected["barometric_pressure_setting"] = round(expected["barometric_pressure_setting"], 1)
        ours = json.loads(json_line(Frame(0.0, bytes.fromhex(opinion["hex"])), None))
        assert ours == {**expected, "metadata": {"errors": 0, "rssi": 0.0}}, opinion["hex"]


def test_aircraft_json_is_what_skyaware978_writes(logs):
    table = TrafficTable()
    table.update(logs.events("dump978-sample"))
    ours = {entry["hex"]: entry for entry in aircraft_document(table, 0.0)["aircraft"]}
    theirs = json.loads((logs.folder / "dump978-sample.skyaware978-aircraft.json").read_text())["aircraft"]
    assert {entry["hex"] for entry in theirs} == {key for key in ours if ours[key]["messages"] > 1}
    for entry in theirs:
        mine = ours[entry["hex"]]
        for key in (
            "alt_geom",
            "seen",
            "seen_pos",
            "rssi",
        ):  # its copy of alt_baro; the rest is not in the log
            entry.pop(key, None)
        if mine.get("uat_version") == 1:  # it reads these from bits that version 1 does not have
            entry = {key: value for key, value in entry.items() if key not in ("sda", "gva", "sil_type")}
        words = {"emergency": ["none"], "sil_type": ["perhour", "persample"]}
        entry |= {key: words[key][entry[key]] for key in words if key in entry}
        assert {key: int(mine[key]) if key == "gs" else mine.get(key) for key in entry} == entry


@pytest.mark.parametrize("name", UPLINK_LOGS)
def test_uplinks_are_what_fisb_decode_finds(logs, name):
    frames, decoder, seen, compared = logs.frames(name), MessageDecoder(), {}, 0
    for opinion in logs.opinion(name, "fisbdecode"):
        compared += 1
        theirs, frame = opinion["decoded"], frames[opinion["line"]]
        if (bits := frame.payload[:6] + frame.payload[8:]) in seen:  # the same again, in another slot
            assert seen[bits] == theirs
            continue
        seen[bits] = theirs
        uplink, *products = decoder.process([frame])
        assert not any(x.damaged for x in uplink.frames)
        if theirs is None:
            assert uplink.frames == ()
            continue
        station = [float(angle) for angle in theirs["station"].split("~")]
        assert [uplink.lat_deg, uplink.lon_deg] == pytest.approx(station, abs=1e-6)
        assert (uplink.data_valid, uplink.position_valid) == (
            theirs["app_data_valid"],
            theirs["position_valid"],
        )
        assert [frame.frame_type for frame in uplink.frames] == [x["frame_type"] for x in theirs["frames"]]
        check_lists(uplink, theirs["frames"])
        check_segments(uplink, theirs["frames"])
        whole = [x for x in theirs["frames"] if x["frame_type"] == 0 and not x["s_flag"]]
        for pair in zip([x for x in products if len(x.carriers) == 1], whole, strict=True):
            check_product(*pair)
    assert compared == sum(frame.is_uplink for frame in frames.values())


def test_nexrad_blocks_lie_where_extract_nexrad_puts_them(logs):
    ours = set()
    different = {frame.payload[8:]: frame for frame in logs.frames("stratux-radar").values()}
    for product in (event for frame in different.values() for event in MessageDecoder().process([frame])):
        for tile in getattr(product, "tiles", ()):
            if tile.bins:
                place = tile.north_deg, tile.west_deg[0] % 360, tile.height_deg, tile.width_deg
                ours.add((str(product.time)[:5], *(round(60 * angle) for angle in place), tile.bins))
    digits = bytes.maketrans(b"01234567", bytes(range(8)))
    theirs = set()
    for line in set(logs.lines("stratux-radar.extract_nexrad.txt")):
        _, _, time, _, *place, bins = line.split()
        theirs.add((time, *map(int, place), bins.encode().translate(digits)))
    assert len(ours) > 1000
    assert ours <= theirs
    assert all(len(set(block[-1])) == 1 for block in theirs - ours)  # the empty ones, which it misplaces


def test_the_messages_that_tripped_other_decoders(logs):
    frames = logs.frames("dump978-sample")
    fast, southbound = MessageDecoder().process([frames[512], frames[545]])
    assert int(fast.ground_speed_kt) == 193
    assert (southbound.east_kt, southbound.track_deg) == (0, 180)

    table = TrafficTable()
    table.update(MessageDecoder().process([frames[162], frames[95]]))
    (target,) = table.targets()
    assert (target.callsign, target.squawk) == ("N5130E", "0322")
    assert (target.pressure_altitude_ft, target.geometric_altitude_ft) == (975, 1200)


def test_real_senders_keep_to_a_schedule_and_real_stations_to_their_tier(logs):
    table = TrafficTable()
    table.update(event for event in logs.events("pymodes978-2026") if event.t < 120)
    assert table.targets()[0].equipage == ("A0", "A1L", "A1S", "A1H", "B0", "B1S", "B1")
    uplinks = [event for event in logs.events("fisbdecode-tg30") if isinstance(event, Uplink)]
    assert {uplink.tier for uplink in uplinks} == {"medium"}
    assert not any(isinstance(event, Adsb) for event in logs.events("fisbdecode-tg30"))


def check_lists(uplink, frames):
    lists = [x for x in frames if x["frame_type"] == 14]
    for ours, theirs in zip(uplink.report_lists, lists, strict=True):
        keys = "product_id", "product_range_nm", "tfr_notam", "o_flag"
        assert [ours.product_id, ours.range_nm, ours.tfr, ours.overflow] == [theirs[key] for key in keys]
        assert [tuple(vars(x).values()) for x in ours.reports] == [
            tuple(x.values()) for x in theirs["reports"]
        ]
    clients = [client for x in frames if x["frame_type"] == 15 for client in x["contents"]]
    expected = [(client["address"], QUALIFIERS[client["address_type"]]) for client in clients]
    assert [(client.address, client.address_qualifier) for client in uplink.clients] == expected


def check_segments(uplink, frames):
    for (_, _, data), theirs in zip(information_frames(uplink.payload), frames, strict=True):
        if theirs.get("s_flag"):
            apdu = read_apdu(data, uplink)
            keys = "product_file_id", "product_file_length", "apdu_number", "contents"
            assert [*vars(apdu.segment).values(), apdu.body.hex()] == [theirs[key] for key in keys]


def check_product(product, theirs):
    assert product.product_id == theirs["product_id"]
    assert vars(product.time) == {key: theirs.get(key) for key in vars(product.time)}
    contents = theirs["contents"]
    if product.product_id == 413:
        (report,) = product.reports
        assert same_text(report.text, contents)
        assert [report.kind, report.location] == contents.split()[:2]
    elif product.tiles:
        check_tile(*product.tiles, contents)
    else:
        (report,) = product.reports
        records = contents["records"]
        assert (report.location or "") == contents["location"].strip()
        assert {(report.number, report.year)} == {(x["report_number"], x["report_year"]) for x in records}
        if contents["record_format"] == 2:
            assert report.cancelled == (records[0]["report_status"] == 0)
            assert same_text(report.text or "", records[0].get("text", ""))
        else:
            check_shapes(report.shapes, records)


def same_text(ours, theirs):
    return ours.splitlines() == [line.rstrip() for line in theirs.strip().splitlines()]


def check_tile(tile, theirs):
    first, step = theirs["block_number"], (1, 5, 9)[theirs["scale_factor"]]
    marked = [n for n, bit in enumerate("1" + theirs.get("empty_blocks", "")) if bit == "1"]
    assert list(tile.block_numbers) == [first + step * n for n in marked]
    assert (round(tile.height_deg * 15), tile.north_deg < 0) == (step, theirs["hemisphere"])
    assert tile.altitude_ft == theirs.get("altitude_level")
    assert tile.bins == (theirs["bins"].encode("latin-1") if "bins" in theirs else None)


def check_shapes(shapes, records):
    """Their records list vertices; our shapes, taken apart again, must give the same ones."""
    theirs = [(vertex, record) for record in records for vertex in record["vertex_list"]]
    ours = [(vertex, shape) for shape in shapes for vertex in vertices(shape)]
    for (vertex, shape), (expected, record) in zip(ours, theirs, strict=True):
        assert vertex == pytest.approx(expected, abs=1e-6)
        assert f"{shape.geometry} {shape.top_datum}" == GEOMETRIES[record["overlay_geometry_options"]]
        assert shape.element == (ELEMENTS[record["object_element"]] if record["element_flag"] else None)
        assert (shape.label or "") == record["object_label"].strip()
        assert len(shape.conditions) == int.from_bytes(bytes(record.get("object_qualifiers", []))).bit_count()
        assert shape.year_offsets == tuple(record[f"record_applicability_{x}_year"] for x in ("start", "end"))
        for time, prefix in ((shape.start, "start"), (shape.end, "stop")):
            for part in ("month", "day", "hour", "minute"):
                assert getattr(time, part, None) == record.get(f"{prefix}_{part}")


def vertices(shape):
    if shape.geometry == "ellipse":
        floor, ceiling = shape.lon_lat_deg
        return [[*floor, *ceiling, shape.bottom_ft, shape.top_ft, *shape.radii_nm, shape.rotation_deg]]
    heights = [height for height in (shape.top_ft, shape.bottom_ft) if height is not None]
    return [[*point, height] for height in heights for point in shape.lon_lat_deg]
