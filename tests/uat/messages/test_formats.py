import pytest

from uat import Frame, LogReader, Ownship
from uat.events import AdsbFields
from uat.formats import gdl90
from uat.formats.dump978 import looks_like_log, raw_line

BASIC = "00a66ef135445d525a0c0519119021204800"
LONG = "08a042ff27ef018bf51c59c9079a0c40eb1019073f5d440b8ea5e280005f30000000"


def read(*lines):
    reader = LogReader()
    return [frame for frame in map(reader.read, lines) if frame], reader.damaged_lines


def test_a_line_comes_back_as_it_was():
    line = f"-{LONG};rs=4;rssi=-34.3;t=1604047960.094;"
    (frame,), _ = read(line)
    assert (frame.t, frame.corrected, frame.rssi_dbfs) == (0, 4, -34.3)
    assert raw_line(frame, frame.unix_s) == line


@pytest.mark.parametrize(
    "line",
    [
        f"-{BASIC.upper()};",
        f"-{BASIC}",
        f" -{BASIC};rt=12;ss=3;junk;\r",
        f"-{BASIC};rs=1/2:03:00;rssi=nan;t=inf;",
        f"-{BASIC};t=16040",
        f"58000000,-{BASIC};rs=;",
    ],
)
def test_every_form_of_line_is_read(line):
    assert read("# a comment", "", "!fecfix=1;program=x;", "START,Wed Jul 29", line) == (
        [Frame(0.0, bytes.fromhex(BASIC))],
        0,
    )
    assert looks_like_log(line)


@pytest.mark.parametrize(
    "line",
    [
        f"-{LONG[:36]};",
        f"-{LONG[:41]}",
        f"+{LONG};",
        f"-{BASIC[:-1]}g;",
        "-",
        "+;",
        "hello",
        f"-{BASIC}-{BASIC};",
    ],
)
def test_a_damaged_line_is_counted(line):
    assert read(line) == ([], 1)


def test_time_counts_from_the_first_stamp_and_never_runs_backwards():
    frames, _ = read(*(f"-{BASIC};t={t};" for t in (1.6e9, 1.6e9 + 2, 1.6e9 + 1.5, 1.5e9, 1.5e9 + 1)))
    assert [frame.t for frame in frames] == [0, 2, 2, 2, 3]
    frames, _ = read(
        "START,x", f"5000000000,-{BASIC};", f"7500000000,-{BASIC};", "START,y", f"9000000000,-{BASIC};"
    )
    assert [(frame.t, frame.unix_s) for frame in frames] == [(0, None), (2.5, None), (2.5, None)]


def test_a_pipe_joined_in_the_middle_of_a_line_is_a_log():
    assert looks_like_log("119021204800;rs=2;\n")


@pytest.mark.parametrize("text", ["", '{"global": {}}', "-1234\n-5678\n", "# notes\nplain words\n"])
def test_other_text_is_not_a_log(text):
    assert not looks_like_log(text)


def test_gdl90_framing_gives_the_specifications_example():
    assert gdl90.framed(bytes.fromhex("008141DBD00802")) == bytes.fromhex("7E008141DBD00802B38B7E")


def test_gdl90_traffic_gives_the_specifications_example():
    target = AdsbFields(
        address="ab4549",
        lat_deg=0x1FEF15 * 180 / 2**23,
        lon_deg=(0xA88978 - 2**24) * 180 / 2**23,
        pressure_altitude_ft=5000,
        nic=10,
        nac_p=9,
        ground_speed_kt=123,
        track_deg=45,
        vertical_rate_fpm=64,
        category="A1",
        callsign="N825V",
    )
    expected = "14 00 AB4549 1FEF15 A88978 0F09 A9 07B001 20 01 4E38323556202020 00"
    assert gdl90.traffic(target) == gdl90.framed(bytes.fromhex(expected))


def test_gdl90_says_unknown_rather_than_zero():
    report = gdl90.traffic(AdsbFields(address="000001", lat_deg=1.0, lon_deg=1.0))[1:]
    assert (report[11:13].hex(), report[14:17].hex()) == ("fff8", "fff800")


def test_gdl90_takes_the_crc_before_escaping():
    payload = b"\x7e\x7d\x5e" * 144
    inside = gdl90.uplink(payload)[1:-1]
    assert b"\x7e" not in inside
    message = inside.replace(b"\x7d\x5e", b"\x7e").replace(b"\x7d\x5d", b"\x7d")
    assert message[:-2] == b"\x07\xff\xff\xff" + payload
    remainder = int.from_bytes(message[:-2])
    while remainder >> 16:
        remainder ^= 0x11021 << (remainder.bit_length() - 17)
    assert message[-2:] == remainder.to_bytes(2, "little")


def test_gdl90_heartbeat_and_ownship():
    assert gdl90.heartbeat(86400 * 9 + 0x1D0DB, False, 0, 0) == gdl90.heartbeat(0x1D0DB - 86400, False, 0, 0)
    assert gdl90.heartbeat(0x10203, True, 4, 567)[1:8].hex() == "00818103022237"
    assert gdl90.heartbeat(None, False, 40, 2000)[1:8].hex() == "0001000000fbff"
    own = Ownship(45.0, -90.0, -304.8, (51.4444, 0.0, 0.0), hfom_m=8.0, vfom_m=10.0, hpl_m=60.0)
    report, height = (message[1:-3].hex() for message in gdl90.ownship(own))
    assert report.startswith("0a01f00000" + "200000c00000" + "fff9" + "9a" + "064000" + "40")
    assert height == "0bff38000a"
