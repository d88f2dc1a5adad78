import numpy as np
import pytest

from dsp.block import split
from dsp.spread.planes import Planes
from dsp.spread.pull_in import find_carrier
from dsp.spread.replica import Replica
from dsp.spread.tracking import Tracker
from tests.dsp.spread.signals import CARRIER_HZ, CHIPS, PERIOD_S, spread

RATE_HZ, EDGE_S, FREQUENCY_HZ, RATE_HZPS = 2.1e6, 0.0003, 2500.0, 40.0


@pytest.fixture(scope="module")
def samples():
    return spread(RATE_HZ, 1.5, 42, EDGE_S, FREQUENCY_HZ, RATE_HZPS, data=True)


def follow(samples):
    """Starts a fifth of a chip and 30 Hz off, and closes the carrier loop after 0.2 s."""
    tracker = Tracker(
        Replica(CHIPS, PERIOD_S * RATE_HZ * (1 - FREQUENCY_HZ / CARRIER_HZ), 0.49),
        RATE_HZ,
        0,
        edge=EDGE_S * RATE_HZ + 0.4,
        edge_sigma=0.4,
        stretch_sigma=1e-3,
        frequency_hz=FREQUENCY_HZ - 30,
        coupling=1 / CARRIER_HZ,
        amplitude=100.0,
        cn0_hz=1e4,
        span=2,
    )
    planes = Planes()
    for block in split(samples, int(0.2 * RATE_HZ)):
        planes.slide(block, keep=2200)
        periods = tracker.run(planes)
        if not block.start:
            tracker.lock(find_carrier(periods.prompts, PERIOD_S, 1, 100.0), 5)
            tracker.set_span(20, 0)
    return tracker, planes, periods


def test_the_loops_settle_on_code_phase_frequency_and_rate(samples):
    tracker, _, _ = follow(samples)
    state = tracker.state
    t = (tracker.origin + state["edge"]) / RATE_HZ
    cycles = t * (FREQUENCY_HZ + t * RATE_HZPS / 2)
    code_error_s = t - EDGE_S + cycles / CARRIER_HZ - state["periods"] * PERIOD_S
    assert abs(code_error_s) < 3 * tracker.edge_sigma(0) / RATE_HZ < 0.03e-6
    assert abs((state["phase"] - cycles + 0.25) % 0.5 - 0.25) < 0.04
    assert state["frequency"] == pytest.approx(FREQUENCY_HZ + t * RATE_HZPS, abs=1)
    assert state["rate"] == pytest.approx(RATE_HZPS, abs=12)
    assert 10 * np.log10(tracker.cn0_hz) == pytest.approx(42, abs=0.8)
    assert (state["surprise"] < 10, state["absence"], state["coherence"] > 0.9) == (True, 0, True)


@pytest.mark.parametrize("gain", [0, 1])
def test_noise_or_silence_in_place_of_the_signal_shows_as_absence(samples, gain):
    tail = gain * spread(RATE_HZ, 0.3, -100)
    tracker, _, _ = follow(np.concatenate((samples[: int(0.8 * RATE_HZ)], tail)))
    assert tracker.state["absence"] > 25


def test_a_jump_of_phase_is_a_surprise(samples):
    turned = samples * np.where(np.arange(len(samples)) > 1.43 * RATE_HZ, np.exp(1j), 1)
    assert follow(turned)[0].state["surprise"] > 15


def test_cancelling_leaves_only_the_aliases_of_a_signal():
    tracker, planes, periods = follow(spread(RATE_HZ, 0.6, 90, EDGE_S, FREQUENCY_HZ, data=True))
    before = np.mean(np.abs(planes.samples(5000, -5000)) ** 2)
    tracker.cancel(planes, periods)
    assert np.mean(np.abs(planes.samples(5000, -5000)) ** 2) / before == pytest.approx(0.1, abs=0.015)


def test_pull_in_reads_the_data_under_a_weak_chirp():
    random, t = np.random.default_rng(3), (np.arange(600) + 0.5) * PERIOD_S
    bits = np.repeat(random.choice((-1, 1), 30), 20)
    noise = random.normal(size=(600, 2)) @ (1, 1j) / 2**0.5  # 30 dB-Hz
    carrier = find_carrier(bits * np.exp(2j * np.pi * (0.1 - 60 * t + 45 * t**2)) + noise, PERIOD_S, 2, 140.0)
    assert carrier.significance > 50
    assert carrier.frequency_hz == pytest.approx(-60 + 90 * 0.6, abs=3 * carrier.variances[1] ** 0.5)
    assert carrier.rate_hzps == pytest.approx(90, abs=3 * carrier.variances[2] ** 0.5)
    assert abs(np.sign(carrier.prompts.real.reshape(-1, 20).sum(axis=1)) @ bits[::20]) == 30
    assert find_carrier(noise, PERIOD_S, 2, 140.0).significance < 20
