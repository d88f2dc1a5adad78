"""The queue, the pace watch, the plan and retuning, over a scripted driver."""

import sys
import time

import numpy as np
import pytest

from dsp import UnusableInput
from dsp.frontend.convert import SampleFormat
from navrx.errors import RunFailure
from navrx.feeds.base import SignalFeed
from navrx.sources import Signal, SourceOptions, open_source
from navrx.sources.radios import reader, rtl2832, soapy_library, source, usb
from navrx.sources.radios.driver import Driver, Lost, Overflow
from navrx.sources.radios.pace import PaceWatch

CHUNK = 1000
ILS = Signal("ils", 331.1e6, 50e3, 960e3, avoid_dc=True)


class Scripted(Driver):
    """Plays a list: a number gives a chunk of that value, and an exception is raised."""

    name = "scripted"
    format = SampleFormat.named("cs16")
    rates_hz, best_rates_hz, frequencies_hz = rtl2832.RATES_HZ, rtl2832.BEST_RATES_HZ, ()

    def __init__(self, script):
        self.script, self.calls, self.tuned_hz, self.closed = iter(script), [], None, False

    def set_rate(self, rate_hz, width_hz):
        return rate_hz

    def tune(self, frequencies_hz):
        self.tuned_hz = frequencies_hz[0]

    def set_gain(self, *_):
        self.calls.append("gain")

    def set_bias_tee(self, _):
        self.calls.append("bias tee")

    def start(self):
        self.calls.append("start")

    def read(self):
        step = next(self.script, Lost("ran out"))
        if isinstance(step, Exception):
            raise step
        return [np.full(2 * CHUNK, step, np.int16)]

    def close(self):
        self.closed = True


@pytest.fixture
def radio(monkeypatch):
    def open_scripted(script, signal=ILS, **options):
        driver = Scripted(script)
        monkeypatch.setattr(source, "open_driver", lambda *_: driver)
        return driver, open_source("rtlsdr", SourceOptions(**options), signal)

    return open_scripted


class Deaf:
    def process(self, block):
        return []


def test_a_stalled_consumer_loses_the_oldest_samples_as_one_counted_gap(radio, monkeypatch):
    monkeypatch.setattr(reader, "QUEUE_BYTES", 20 * 4 * CHUNK)
    heard = []

    def script():
        yield 0
        while not heard:
            time.sleep(0.001)
        yield from range(1, 100)

    driver, opened = radio(script(), seconds=100 * CHUNK / 960e3)
    steps = SignalFeed(opened, Deaf()).steps()
    heard.append(next(steps))
    while not driver.closed:
        time.sleep(0.001)
    heard += steps
    (gap,) = [event for step in heard for event in step.events]
    assert gap.samples + sum(len(step.block) for step in heard) == 100 * CHUNK
    assert all(step.block.samples[0].real * 32768 == step.block.start / CHUNK for step in heard)


def test_an_overflow_is_a_gap_and_a_failure_comes_after_the_samples_before_it(radio):
    driver, opened = radio([1, Overflow(), 2, 3])
    blocks = []
    with pytest.raises(RunFailure, match="scripted ran out"):
        blocks.extend(opened.blocks())
    opened.close()
    assert [block.gap for block in blocks] == [False, True, False]
    assert driver.closed


def test_a_gap_survives_decimation(radio):
    _, opened = radio([1] * 5 + [Overflow()] + [2] * 50, rate_hz=480e3, seconds=5 * CHUNK / 480e3)
    gaps = [event for step in SignalFeed(opened, Deaf()).steps() for event in step.events]
    assert [gap.samples for gap in gaps] == [None]


def test_after_a_retune_no_sample_of_the_old_frequency_comes(radio):
    def script():
        while True:
            tuned_mhz = driver.tuned_hz // 1e6
            time.sleep(CHUNK / 2.4e6)
            yield tuned_mhz

    driver, opened = radio(script(), None, center_hz=100e6)
    blocks = opened.blocks()
    assert next(blocks).samples[0].real * 32768 == 100
    time.sleep(0.02)
    opened.retune(200e6)
    block = next(blocks)
    opened.close()
    assert (block.gap, block.samples[0].real * 32768, opened.center_hz) == (True, 200, 200e6)


def test_a_carrier_is_kept_off_the_spike_unless_the_user_tunes(radio):
    driver, opened = radio([])
    assert opened.offset_hz == ILS.carrier_hz - driver.tuned_hz > ILS.bandwidth_hz
    opened.close()
    assert driver.closed
    assert "start" not in driver.calls
    driver, opened = radio([], center_hz=331e6)
    assert (driver.tuned_hz, opened.offset_hz) == (331e6, 100e3)
    opened.close()


def paced(arrivals_s, duration_s=0.05):
    watch, passed = PaceWatch(), []
    for number, arrival_s in enumerate(arrivals_s):
        lost, items = watch.process(number, duration_s, arrival_s)
        passed += ["gap"] * lost + items
    return passed


def test_a_stall_that_buffers_cover_loses_nothing():
    times_s = 0.05 * np.arange(100)
    assert paced(np.where((times_s > 1) & (times_s < 2.2), 2.2, times_s)) == list(range(100))


def test_the_gap_falls_where_the_buffers_ran_out():
    before, buffered, after = 0.05 * np.arange(20), np.full(15, 2.2), 2.25 + 0.05 * np.arange(40)
    passed = paced(np.concatenate((before, buffered, after)))
    assert passed == [*range(20), "gap", *range(35, 75)]


def test_jitter_and_a_slow_crystal_are_no_loss():
    arrivals_s = 0.05 * 1.0002 * np.arange(100_000) + np.random.default_rng(0).uniform(0, 0.1, 100_000)
    assert "gap" not in paced(np.maximum.accumulate(arrivals_s))


@pytest.mark.parametrize(("rate_hz", "true_hz"), [(1_000_000, 1_000_000.0265), (2_083_334, 2_083_334.1416)])
def test_a_dongles_rate_is_rounded_as_its_divider_does(rate_hz, true_hz):
    assert rtl2832.true_rate_hz(rate_hz) == pytest.approx(true_hz, abs=1e-3)


def test_a_hackrf_that_soapy_omits_is_explained(tmp_path, monkeypatch):
    monkeypatch.setattr(usb, "SYSFS", tmp_path / "sys")
    monkeypatch.setattr(usb, "NODES", tmp_path)
    (device := tmp_path / "sys" / "1-2").mkdir(parents=True)
    for name, value in {"idVendor": "1d50", "idProduct": "6089", "busnum": 1, "devnum": 7}.items():
        (device / name).write_text(f"{value}\n")
    assert "udev" in usb.hackrf_problem()
    (tmp_path / "001").mkdir()
    (tmp_path / "001" / "007").touch()
    assert "busy" in usb.hackrf_problem()
    assert usb.hackrf_problem(usable=1) is None


def test_soapy_bindings_that_are_missing_or_for_another_python_get_one_line(tmp_path, monkeypatch):
    monkeypatch.setattr(soapy_library, "SYSTEM_PREFIXES", [tmp_path])
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    with pytest.raises(UnusableInput, match="apt install python3-soapysdr"):
        soapy_library._from_system()
    (folder := tmp_path / "lib/python3/dist-packages").mkdir(parents=True)
    for name in ("SoapySDR.py", "_SoapySDR.cpython-39-x86_64-linux-gnu.so"):
        (folder / name).touch()
    with pytest.raises(UnusableInput, match="another Python"):
        soapy_library._from_system()
