"""ADS-B fields. The decoder is pinned by the second opinions, so here it checks the encoder."""

import pytest

from dsp import UnusableInput
from uat import Frame, MessageDecoder
from uat.encode import encode_adsb
from uat.events import AdsbFields

STATE = {"address": "a1b2c3", "nic": 9, "air_ground": "airborne", "north_kt": -99, "east_kt": 65}
STATE |= {"pressure_altitude_ft": 975, "vertical_rate_fpm": -192, "vertical_rate_source": "barometric"}
STATUS = {
    "callsign": "N123AB",
    "category": "B2",
    "emergency": "minfuel",
    "nac_p": 10,
    "sil": 3,
    "ident": True,
}
SECOND_ALTITUDE = {"geometric_altitude_ft": 1200}
TARGET = {"selected_altitude_ft": 6400, "selected_altitude_source": "fms", "pressure_setting_hpa": 1013.6}
TARGET |= {"selected_heading_deg": -90.0, "modes": ("autopilot", "lnav")}
ELEMENTS = {  # DO-282B Table 2-10
    **dict.fromkeys((0, 7, 8, 9, 10), STATE),
    1: STATE | STATUS | SECOND_ALTITUDE,
    2: STATE | SECOND_ALTITUDE,
    3: STATE | STATUS | TARGET,
    4: STATE | TARGET,
    5: STATE | SECOND_ALTITUDE,
    6: STATE | TARGET | SECOND_ALTITUDE,
    11: {"address": "a1b2c3"},
    31: {"address": "a1b2c3"},
}


def decoded(payload):
    (message,) = MessageDecoder().process([Frame(0.0, bytes(payload))])
    return message


@pytest.mark.parametrize("payload_type", ELEMENTS)
def test_each_payload_type_carries_its_elements_and_no_others(payload_type):
    everything = STATE | STATUS | SECOND_ALTITUDE | TARGET
    message = decoded(encode_adsb(payload_type, AdsbFields(lat_deg=1, lon_deg=2, **everything)))
    assert message.payload_type == payload_type
    assert {name: getattr(message, name) for name in everything} == dict.fromkeys(everything) | ELEMENTS[
        payload_type
    ]


@pytest.mark.parametrize(
    "place", [(37.5, -122.1), (-33.9, 151.2), (-34.8, -58.5), (52.3, 10.5), (0.0, 180.0)]
)
def test_positions_in_every_hemisphere(place):
    message = decoded(encode_adsb(0, AdsbFields(lat_deg=place[0], lon_deg=place[1], **STATE)))
    assert (message.lat_deg, message.lon_deg) == pytest.approx(place, abs=180 / 2**24)


@pytest.mark.parametrize(
    "fields",
    [
        {"air_ground": "ground", "ground_speed_kt": 12, "magnetic_heading_deg": 270, "antenna_right_m": -4},
        {"air_ground": "ground", "length_m": 45, "width_m": 45, "antenna_aft_m": 20, "track_deg": 45},
        {"air_ground": "ground", "antenna_offset_applied": True, "true_heading_deg": 0},
        {"air_ground": "supersonic", "north_kt": 1200, "east_kt": -400},
        {"address_qualifier": "tisb_trackfile", "tisb_site_id": 13},
        {"address_qualifier": "adsr_other", "tisb_site_id": 2, "squawk": "7700"},
        {"geometric_altitude_ft": -1000, "pressure_altitude_ft": None, "lat_deg": None, "track_deg": None},
        {"north_kt": 0, "east_kt": 0, "ground_speed_kt": 0, "track_deg": None},
    ],
)
def test_less_common_states(fields):
    message = decoded(encode_adsb(1, AdsbFields(address="000001", **fields)))
    assert {name: getattr(message, name) for name in fields} == fields


def test_a_real_state_vector_is_encoded_to_the_same_bytes(logs):
    first = logs.events("dump978-sample")[0]
    assert encode_adsb(0, first) == first.payload


def test_version_1_is_read_by_its_own_layout():
    payload = bytearray(encode_adsb(3, AdsbFields(sda=2, **STATE, **TARGET)))
    payload[23], payload[26] = 1 << 2, 0b1001_0010  # CDTI and IDENT
    message = decoded(payload)
    assert (message.version, message.cdti, message.ident, message.tcas_advisory) == (1, True, True, False)
    assert message.sda is message.uat_in is message.selected_altitude_ft is None


def test_a_payload_of_another_length_is_refused():
    with pytest.raises(UnusableInput, match="not 30"):
        decoded(bytes(30))
