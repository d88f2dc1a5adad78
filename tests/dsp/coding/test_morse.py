import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp import Block, UnusableInput
from dsp.coding.morse import CODE, MorseDecoder, key_down, keying

RATE_HZ = 100.0
IMUC = "=.=...===.===...=.=.===...===.=.===.="  # one character a dot, from the ITU's table


def decisions(drawing, dot_s=0.12):
    values = [{"=": 1.0, ".": 0.0, "?": np.nan}[character] for character in drawing]
    return np.repeat(values, round(dot_s * RATE_HZ))


def heard(keyed):
    decoder = MorseDecoder(RATE_HZ)
    return [ident.text for ident in decoder.process(Block(keyed)) + decoder.finish()]


def test_keying_has_the_lengths_of_the_itu_table():
    middles = np.arange(len(IMUC)) + 0.5
    down = key_down(middles, keying("imuc", 1.0), 0.0, 100.0)
    assert "".join(".="[int(state)] for state in down) == IMUC


def test_keying_refuses_what_morse_cannot_send():
    with pytest.raises(UnusableInput):
        keying("A<")


@given(st.text(sorted(CODE), min_size=2, max_size=4), st.floats(0.09, 0.18))
def test_any_ident_is_read_at_any_beacon_speed_the_first_time(text, dot_s):
    times_s = np.arange(4000) / RATE_HZ
    assert heard(key_down(times_s, keying(text, dot_s), 0.8, 20.0)) == [text, text]


def test_an_ident_cut_anywhere_is_not_reported():
    whole = decisions("." * 12 + IMUC + "." * 12)
    for cut in range(12 * 12, (12 + len(IMUC)) * 12, 5):
        assert heard(whole[cut:]) == []
        assert heard(whole[:cut]) == []


def test_an_ident_with_a_deaf_moment_or_a_gap_is_not_reported():
    assert heard(decisions("." * 12 + IMUC[:14] + "?" + IMUC[15:] + "." * 12)) == []
    whole, decoder = decisions("." * 12 + IMUC + "." * 12), MorseDecoder(RATE_HZ)
    assert decoder.process(Block(whole[:320])) + decoder.process(Block(whole[320:], 320, gap=True)) == []


def test_a_pause_after_the_i_does_not_split_the_ident_but_one_between_repeats_does():
    paused = IMUC.replace("...", "." * 7, 1)
    assert heard(decisions("." * 7 + paused + "." * 7 + paused + "." * 7)) == ["IMUC", "IMUC"]


def test_wrong_decisions_here_and_there_are_ridden_out():
    keyed = decisions("." * 12 + IMUC + "." * 12)
    keyed[::11] = 1 - keyed[::11]
    assert heard(keyed) == ["IMUC"]


def test_keying_that_is_not_morse_is_counted_as_garbled():
    decoder = MorseDecoder(RATE_HZ)
    assert decoder.process(Block(decisions("." * 12 + "=.======.=...==.=" + "." * 20))) == []
    assert decoder.garbled == 1
