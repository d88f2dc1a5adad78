import numpy as np
import pytest

from gnss.measurements import WEEK_MS
from gnss.message.encode import subframe_words
from gnss.message.parity import subframe_bits
from gnss.orbits.reference import reference_navigation
from gnss.signal.bits import BitSync
from gnss.signal.frames import FrameSync
from gnss.timescale import WEEK_S

START_S = 2300 * WEEK_S - 12  # the week ends after two subframes
START_MS = WEEK_MS - 12_000
NAVIGATION = reference_navigation(START_S)
WORDS = [subframe_words(NAVIGATION.ephemerides[4], START_S + 6 * n, NAVIGATION) for n in range(5)]
BITS = np.concatenate([subframe_bits(words) for words in WORDS]).astype(bool)


def soft(bits, cn0_dbhz, seed=0):
    ratio = 10 ** (cn0_dbhz / 10) / 1000
    noise = np.random.default_rng(seed).normal(size=20 * len(bits)) * (2 * ratio) ** 0.5
    return 2 * ratio * np.repeat(1.0 - 2 * bits, 20) + noise


@pytest.mark.parametrize("cn0_dbhz", [28, 50])
@pytest.mark.parametrize("cut", [0, 1, 13])
def test_bit_edges_are_found_and_no_earlier_bit_is_lost(cn0_dbhz, cut):
    sync = BitSync()
    bits = np.concatenate(
        [sync.process(piece) for piece in np.array_split(soft(BITS[:300], cn0_dbhz)[cut:], 61)]
    )
    assert sync.edge == -cut % 20
    assert bits.tolist() == BITS[cut > 0 : 300].tolist()
    assert not sync.moved


def test_data_that_never_change_give_no_edge():
    sync = BitSync()
    for seed in range(50):
        sync.process(soft(np.zeros(5), 45, seed))
    assert sync.edge is None


def test_one_lost_period_shows_as_moved_edges():
    sync, periods = BitSync(), soft(BITS[:120], 40)
    sync.process(periods[:1200])
    sync.process(periods[1201:])
    assert sync.moved


@pytest.mark.parametrize("inverted", [False, True])
def test_subframes_and_time_are_read_in_either_polarity_across_the_week_s_end(inverted):
    sync = FrameSync()
    subframes = sync.process(BITS[17:] ^ inverted)
    assert [each.end for each in subframes] == [583, 883, 1183, 1483]
    assert [each.data[2:9] for each in subframes] == [words[2:9] for words in WORDS[1:]]
    assert all(all(each.parity_ok) for each in subframes)
    assert (sync.first_bit_ms, sync.inverted, sync.headers) == (START_MS + 17 * 20, inverted, 4)


def test_lost_bits_withdraw_the_time_until_the_next_header():
    sync = FrameSync()
    sync.process(np.concatenate((BITS[:310], BITS[317:480])))
    assert sync.first_bit_ms is None
    assert sync.bad_words >= 2
    sync.process(BITS[480:1000])
    assert sync.first_bit_ms == START_MS + 7 * 20


@pytest.mark.parametrize("error_ms", [-150, 0, 150])
def test_parity_sharpens_a_rough_time_without_a_header(error_ms):
    sync = FrameSync()
    sync.process(BITS[1031:1150])
    sync.sharpen(START_MS + 1031 * 20 + error_ms)
    assert sync.first_bit_ms == (START_MS + 1031 * 20) % WEEK_MS
    assert [each.end for each in sync.process(BITS[1150:])] == [1500 - 1031]


def test_bits_that_fit_every_word_boundary_sharpen_nothing():
    sync = FrameSync()
    sync.process(np.zeros(120, bool))
    sync.sharpen(1000.0)
    assert sync.first_bit_ms is None


def test_random_bits_hold_no_subframe():
    assert not FrameSync().process(np.random.default_rng(0).random(50_000) < 0.5)
