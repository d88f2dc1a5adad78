import random

import pytest

from uat import Frame, MessageDecoder, Ownship, TrafficTable
from uat.adsb import traffic
from uat.adsb.equipage import SCHEDULES, allowed_classes, payload_type
from uat.encode import encode_adsb
from uat.events import AdsbFields
from uat.formats.aircraft_json import aircraft_document

BASIC = ("A0", "A1L", "A1S", "A1H", "B0", "B1S", "B1")
TABLE_2_96 = {
    "1020010220100201": BASIC,
    "3606636006366063": ("A1H", "B1"),
    "1444414444144441": ("A2",),
    "1454414554144541": ("A3",),
    "1000010000100001": ("B2", "B3"),  # from Table 2-63, in the same order
}


def heard(t, kind=1, address="a00001", **fields):
    state = AdsbFields(address=address, **{"lat_deg": 40.0, "lon_deg": -100.0, "nic": 8, **fields})
    return MessageDecoder().process([Frame(t, encode_adsb(kind, state))])


def table_of(*groups, ownship=None):
    table = TrafficTable(ownship)
    table.update(event for group in groups for event in group)
    return table


def test_values_age_one_by_one_and_then_the_target_goes():
    table = table_of(heard(0, callsign="N1"), heard(30, squawk="1200"), heard(61, 0, lat_deg=None))
    (target,) = table.targets()
    assert (target.callsign, target.squawk, target.position_t, target.nic) == (None, "1200", 30, 8)
    table.update((), 91)
    assert (table.targets()[0].lat_deg, table.targets()[0].position_t) == (None, None)
    table.update((), 122)
    assert table.targets() == []


def test_landing_clears_what_belongs_to_flight():
    flying = heard(0, north_kt=60, east_kt=0, vertical_rate_fpm=-512, pressure_altitude_ft=100)
    table = table_of(flying, heard(1, 0, air_ground="ground", ground_speed_kt=30, true_heading_deg=90))
    (target,) = table.targets()
    assert (target.vertical_rate_fpm, target.track_deg, target.true_heading_deg) == (None, None, 90)
    assert aircraft_document(table, 1.0)["aircraft"][0]["alt_baro"] == "ground"


def test_a_track_number_is_not_the_aircraft_of_that_address():
    relayed = [heard(1, address_qualifier=kind, lat_deg=41.0) for kind in ("tisb_trackfile", "tisb_icao")]
    table = table_of(heard(0), *relayed)
    assert [bool(target.equipage) for target in table.targets()] == [True, False, False]
    entries = [(entry["hex"], entry["type"]) for entry in aircraft_document(table, 1.0)["aircraft"]]
    assert entries == [("a00001", "adsb_icao"), ("~a00001", "tisb_trackfile")]


def test_range_and_bearing_match_vincentys_published_line():
    flinders_peak = Ownship(-37.95103342, 144.42486789)
    (buninyong,) = table_of(
        heard(0, lat_deg=-37.65282114, lon_deg=143.92649554), ownship=flinders_peak
    ).targets()
    assert buninyong.range_nm * 1852 == pytest.approx(54972.271, abs=2)
    assert buninyong.bearing_deg == pytest.approx(306.86816, abs=0.003)


def test_a_full_table_keeps_the_nearest_650():
    order = random.Random(1).sample(range(traffic.CAPACITY + 150), traffic.CAPACITY + 150)
    table = table_of(
        *(heard(0, 0, f"{n:06x}", lat_deg=40 + n / 1000) for n in order), ownship=Ownship(40, -100)
    )
    assert len(table) <= traffic.CAPACITY
    assert [int(target.address, 16) for target in table.targets()[:650]] == list(range(650))


def test_a_snapshot_does_not_follow_its_table():
    table = table_of(heard(0, callsign="OLD"))
    snapshot = table.snapshot()
    table.update(heard(1, callsign="NEW"))
    assert [x.targets()[0].callsign for x in (snapshot, table)] == ["OLD", "NEW"]


@pytest.mark.parametrize(("cycle", "classes"), TABLE_2_96.items())
def test_equipage_follows_from_the_payload_sequence(cycle, classes):
    assert "".join(str(payload_type(SCHEDULES[classes[0]][-1], second)) for second in range(16)) == cycle
    chance = random.Random(2)
    for start in range(16):
        sent = [(n + chance.uniform(0.194, 0.994), int(cycle[(start + n) % 16])) for n in range(32)]
        assert allowed_classes(sent) == classes
        assert set(allowed_classes([message for message in sent if chance.random() < 0.4])) >= set(classes)


def test_equipage_without_times_goes_by_the_types_alone():
    assert allowed_classes([(0, 4), (0, 1), (0, 1)]) == ("A2", "A3")
    assert allowed_classes([(0, 2), (0, 4)]) == ()
