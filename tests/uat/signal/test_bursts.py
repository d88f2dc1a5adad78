from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from dsp import Block, UnusableInput, receive
from dsp.facts.levels import white_noise
from uat.encode import encode_uplink
from uat.receiver import UatReceiver
from uat.signal import BurstReceiver
from uat.signal.air import SAMPLE_RATE_HZ
from uat.simulate import Burst, Channel, level_for
from uat.simulate.interferers import carrier
from uat.simulate.trials import end_s, random_payload, train


def record(bursts, channel=None):
    return (channel or Channel()).samples(bursts, max(map(end_s, bursts)) + 0.001)


def payloads(samples, rate_hz=SAMPLE_RATE_HZ, offset_hz=0.0):
    return [frame.payload for frame in receive(BurstReceiver(rate_hz, offset_hz), samples)]


def sent(bursts):
    return [burst.payload for burst in bursts]


def share_heard(bursts, channel=None, spoil=lambda samples: samples):
    """It also checks that nothing is made up and nothing comes twice."""
    channel = channel or Channel()
    heard = payloads(spoil(record(bursts, channel)), channel.sample_rate_hz, channel.offset_hz)
    assert heard == [payload for payload in sent(bursts) if payload in set(heard)]
    return len(heard) / len(bursts)


def mixed(level_dbm, count=5):
    random = np.random.default_rng(3)
    return [
        Burst(0.001 + 0.005 * n, random_payload(random, (0, 1, None)[n % 3]), level_dbm)
        for n in range(3 * count)
    ]


@pytest.fixture(scope="module")
def remodulated(recordings):
    samples = (
        np.fromfile(recordings / "uat" / "remodulated.cu8", np.uint8).astype(np.float32) - 127.5
    ) / 127.5
    lines = (recordings / "uat" / "remodulated.txt").read_text().split()
    return samples.view(np.complex64), [bytes.fromhex(line[1:].split(";")[0]) for line in lines]


def test_another_generators_recording_gives_exactly_its_payloads(remodulated):
    samples, expected = remodulated
    events = receive(UatReceiver(2083333), samples)
    assert len(expected) == 116
    assert [event.payload for event in events if event.type in ("uat.adsb", "uat.uplink")] == expected


def test_that_recording_is_still_heard_under_noise_at_another_rate(remodulated):
    samples, expected = remodulated
    power = 10 ** (np.median([frame.rssi_dbfs for frame in receive(BurstReceiver(2083333), samples)]) / 10)
    faster = resample_poly(samples, 144, 125)
    faster += white_noise(np.random.default_rng(0), len(faster), np.sqrt(power * 2.304 / 10**0.55))
    heard = payloads(faster, 2.4e6)
    assert set(heard) <= set(expected) and len(heard) >= 0.95 * len(expected)


def test_phase_noise_and_an_echo_cost_little():
    def spoil(samples):
        wander = np.cumsum(np.random.default_rng(0).normal(0, 0.05, len(samples)))  # a line 800 Hz wide
        return (samples + 0.3j * np.roll(samples, 2)) * np.exp(1j * wander)

    assert share_heard(train("long", 100, level_for(5.5)), spoil=spoil) >= 0.9
    assert share_heard(train("uplink", 20, level_for(6)), spoil=spoil) >= 0.9


@pytest.mark.parametrize(
    ("kind", "count", "eb_n0_db"), [("basic", 200, 4.0), ("long", 200, 4.0), ("uplink", 40, 4.4)]
)
@pytest.mark.parametrize(
    ("sender", "radio"),
    [
        ({}, {}),
        ({"index": 0.68}, {}),
        ({"index": 0.75}, {}),
        ({"carrier_error_hz": 60e3}, {}),
        ({}, {"sample_rate_hz": 2.4e6}),
        ({}, {"clock_error_ppm": 100}),
        ({}, {"clock_error_ppm": -100}),
    ],
    ids=str,
)
def test_nine_in_ten_are_heard_near_the_limit(kind, count, eb_n0_db, sender, radio):
    bursts = train(kind, count, level_for(eb_n0_db), **{"carrier_error_hz": 20e3, **sender})
    assert share_heard(bursts, Channel(**radio)) >= 0.9


@pytest.mark.parametrize("clock_error_ppm", [0, 100, -150])
def test_idle_uplinks_keep_their_timing_through_the_steady_tone(clock_error_ppm):
    bursts = [
        replace(burst, payload=encode_uplink(40 + n / 10, -100))
        for n, burst in enumerate(train("uplink", 40, level_for(5), carrier_error_hz=20e3))
    ]
    assert share_heard(bursts, Channel(clock_error_ppm=clock_error_ppm)) >= 0.9


def test_a_radio_100_ppm_off_still_hears_weak_bursts():
    assert share_heard(train("long", 100, level_for(5), carrier_error_hz=118e3)) >= 0.9


@pytest.mark.parametrize(
    ("rate_hz", "offset_hz"),
    [
        (1.3e6, 0),
        (1.8e6, 0),
        (2e6, 0),
        (2.048e6, 2e5),
        (2083334, 0),
        (2083333, -3e5),
        (3.2e6, 9e5),
        (1e7, -3e6),
    ],
)
def test_any_rate_and_offset_give_the_payloads_their_times_and_their_level(rate_hz, offset_hz):
    bursts = mixed(-84, 2)
    frames = receive(
        BurstReceiver(rate_hz, offset_hz, start_unix_s=1e9), record(bursts, Channel(rate_hz, offset_hz))
    )
    assert [frame.payload for frame in frames] == sent(bursts)
    for frame, burst in zip(frames, bursts, strict=True):
        assert frame.t == pytest.approx(burst.t, abs=0.2e-6)
        assert frame.unix_s == 1e9 + frame.t
        assert frame.rssi_dbfs == pytest.approx(-84 + 72, abs=0.6)


def test_real_samples_at_an_intermediate_frequency_are_received():
    bursts = mixed(-90, 2)
    assert payloads(record(bursts, Channel(8e6, 2e6)).real + 0.3, 8e6, 2e6) == sent(bursts)


@pytest.mark.parametrize("rate_hz", [2.4e6, 4.8e6, 6e6, 10e6, 20e6])
def test_a_strong_carrier_off_the_channel_is_rejected_at_any_rate(rate_hz):
    for offset_hz, ratio_db in ((1e6, 40), (-2e6, 50), (0.47 * rate_hz, 50 if rate_hz > 4e6 else 40)):
        if abs(offset_hz) < rate_hz / 2:
            channel = Channel(rate_hz, interferer=carrier(offset_hz, -93 + ratio_db))
            assert share_heard(train("long", 10, -93), channel) == 1


@pytest.mark.parametrize("offset_hz", [0, 3e5])
def test_a_dc_spike_far_above_the_signal_costs_nothing(offset_hz):
    bursts = train("long", 100, level_for(4.5))
    assert share_heard(bursts, Channel(offset_hz=offset_hz), lambda samples: samples + (0.3 - 0.2j)) >= 0.95


def test_clipped_and_noiseless_bursts_are_heard():
    assert share_heard(mixed(-40), spoil=lambda x: np.clip(x.view(np.float32), -1, 1).view(np.complex64)) == 1
    assert share_heard(mixed(-10), spoil=lambda x: np.where(abs(x) > 1, x, 0)) == 1


@pytest.mark.parametrize("weaker_type", [1, None])
@pytest.mark.parametrize("stronger_db", [5, 30])
def test_a_stronger_burst_that_starts_inside_a_weaker_one_is_heard(weaker_type, stronger_db):
    random, bursts = np.random.default_rng(4), []
    for n in range(20):
        bursts.append(Burst(0.005 * n + 1e-4, random_payload(random, weaker_type), -90))
        bursts.append(Burst(bursts[-1].t + 1.9e-5 * (n + 1), random_payload(random, 1), -90 + stronger_db))
    assert set(sent(bursts[1::2])) <= set(payloads(record(bursts))) <= set(sent(bursts))


def test_the_same_payload_sent_again_at_once_is_two_messages():
    (first,) = train("basic", 1, -80)
    assert payloads(record([first, replace(first, t=end_s(first) + 8e-6)])) == [first.payload] * 2


def test_bursts_that_touch_both_ends_of_the_recording_are_heard():
    bursts = [replace(burst, t=t) for burst, t in zip(train("basic", 2, -80), (-4e-7, 0.001), strict=True)]
    frames = receive(BurstReceiver(SAMPLE_RATE_HZ), Channel().samples(bursts, end_s(bursts[1])))
    assert [frame.payload for frame in frames] == sent(bursts) and frames[0].t == 0


def test_a_burst_cut_short_is_never_another_message():
    for payload in (bytes([0, 0xA1, 0xB2, 0xC3]).ljust(18, b"\0"), encode_uplink(40, -100)):
        samples = record([Burst(1e-4, payload)])
        for end in range(250, len(samples), len(samples) // 40):
            assert payloads(samples[:end]) in ([], [payload])


@pytest.mark.parametrize("rate_hz", [SAMPLE_RATE_HZ, 2.4e6])
def test_a_gap_costs_only_the_burst_that_it_cuts(rate_hz):
    bursts = mixed(-80, 2)
    samples, receiver = record(bursts, Channel(rate_hz)), BurstReceiver(rate_hz)
    stop, resume = round(0.012 * rate_hz), round(0.014 * rate_hz)
    frames = receiver.process(Block(samples[:stop])) + receiver.process(
        Block(samples[resume:], resume, gap=True)
    )
    frames += receiver.finish()
    del bursts[2]
    assert [frame.payload for frame in frames] == sent(bursts)
    assert [frame.t for frame in frames] == pytest.approx([burst.t for burst in bursts], abs=1e-6)


@pytest.mark.parametrize("rate_hz", [SAMPLE_RATE_HZ, 2.4e6])
@pytest.mark.parametrize("poison", [np.nan, np.inf, 3e38])
def test_values_that_are_no_samples_cost_only_their_own_bits(rate_hz, poison):
    def spoil(samples):
        samples[::997] = poison
        return samples

    assert share_heard(mixed(level_for(8), 2), Channel(rate_hz), spoil) == 1


@pytest.mark.parametrize("value", [0, 1 + 1j, np.nan])
@pytest.mark.parametrize("count", [0, 3, 200_000])
def test_a_dead_input_gives_nothing(value, count):
    assert (
        payloads(np.full(count, value, np.complex64))
        == payloads(np.full(count, value, np.complex64), 2.4e6)
        == []
    )


def test_a_rate_too_low_or_a_channel_outside_the_band_is_refused():
    with pytest.raises(UnusableInput, match="too low for UAT"):
        UatReceiver(1e6)
    with pytest.raises(UnusableInput, match="outside the recording's band"):
        UatReceiver(2.4e6, 1e6)
