"""The channel plan, against rows of the published tables."""

from collections import Counter

import pytest

from dme import CHANNELS, Channel, DmeSettings
from dsp import UnusableInput


def test_there_are_352_channels_and_no_two_alike():
    assert Counter(channel.letter for channel in CHANNELS) == {"X": 126, "Y": 126, "W": 20, "Z": 80}
    assert len({(channel.reply_hz, channel.code.reply_s) for channel in CHANNELS}) == 352


@pytest.mark.parametrize(
    ("name", "interrogation_mhz", "reply_mhz", "vhf_mhz"),
    [
        ("1X", 1025, 962, None),
        ("17X", 1041, 978, 108.00),
        ("56X", 1080, 1017, 111.90),
        ("56Y", 1080, 1143, 111.95),
        ("56W", 1080, 1017, None),
        ("56Z", 1080, 1143, None),
        ("63Y", 1087, 1150, None),
        ("64X", 1088, 1151, None),
        ("64Y", 1088, 1025, None),
        ("80Z", 1104, 1041, None),
        ("126X", 1150, 1213, 117.90),
    ],
)
def test_frequencies(name, interrogation_mhz, reply_mhz, vhf_mhz):
    channel = Channel.parse(name)
    assert (channel.interrogation_hz, channel.reply_hz) == (interrogation_mhz * 1e6, reply_mhz * 1e6)
    assert channel.vhf_hz == (vhf_mhz and pytest.approx(vhf_mhz * 1e6))


def test_every_channel_is_found_by_each_of_its_names():
    for channel in CHANNELS:
        assert Channel.parse(str(channel).lower()) == channel
        if channel.letter in "XY":
            assert Channel.parse(f"{channel.reply_hz / 1e6:g}") == channel
        if channel.vhf_hz:
            assert Channel.parse(f"{channel.vhf_hz / 1e6:.2f}") == channel
    assert {str(Channel.parse(text)) for text in ("1017M", "1017 MHz", "1.017e9", "111.9MHz")} == {"56X"}


@pytest.mark.parametrize(
    "text", ["", "0X", "127Y", "17W", "57Z", "56", "111.92", "1017.5", "nan", "inf", "56Q"]
)
def test_what_is_not_a_channel_is_refused(text):
    with pytest.raises(UnusableInput):
        Channel.parse(text)


@pytest.mark.parametrize(
    "bad",
    [
        {"skew_us": float("nan")},
        {"reply_delay_us": -1},
        {"beacon_distance_nm": 1e4},
        {"interrogations": "mine"},
    ],
)
def test_impossible_settings_are_refused(bad):
    with pytest.raises(UnusableInput):
        DmeSettings(Channel(56, "X"), **bad)
