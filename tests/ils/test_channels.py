import pytest

from dsp import UnusableInput
from ils import find_channel
from ils.channels import GLIDE_SLOPES, LOCALIZERS


def test_the_glide_slopes_fill_their_band_once_each():
    assert sorted(round(each.frequency_hz / 1e3) for each in GLIDE_SLOPES.values()) == [
        *range(329150, 335001, 150)
    ]
    assert len({each.frequency_hz for each in LOCALIZERS.values()}) == 40


@pytest.mark.parametrize(
    ("text", "glide_slope", "facility", "mhz"),
    [
        ("110.30", True, "glide_slope", 335.0),
        ("108.70", True, "glide_slope", 330.5),
        ("108.95", True, "glide_slope", 329.15),
        ("56x", False, "localizer", 111.9),
        ("18Y", True, "glide_slope", 334.55),
        ("331.1", False, "glide_slope", 331.1),
        ("331.1e6", True, "glide_slope", 331.1),
        ("109.9MHz", False, "localizer", 109.9),
        ("75", False, "marker", 75.0),
    ],
)
def test_a_channel_is_found_by_any_of_its_names(text, glide_slope, facility, mhz):
    channel = find_channel(text, glide_slope)
    assert (channel.facility, channel.frequency_hz) == (facility, pytest.approx(mhz * 1e6))


@pytest.mark.parametrize("text", ["110.20", "113.10", "331.15", "17X", "56W", "nan", "", "ils"])
def test_what_is_not_an_ils_channel_is_refused(text):
    with pytest.raises(UnusableInput, match="not an ILS channel"):
        find_channel(text)
