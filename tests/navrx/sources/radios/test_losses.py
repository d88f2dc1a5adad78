"""Stalls, overflows, unplugging and signals, through the real drivers."""

import json
import signal
import time

import pytest
from sigmf import fromfile

SOAPY_RTL = "soapy:driver=rtlsdr"
RATE = "--rate=1.024M"


def finish(process):
    stderr = process.communicate(timeout=60)[1]
    assert "Traceback" not in stderr
    return process.returncode, stderr


def record_on_after_a_gap(bench, process):
    bench.wait_until(lambda: len(bench.captures()) > 1 or process.poll() is not None)
    size = bench.recorded_bytes()
    bench.wait_until(lambda: bench.recorded_bytes() > size + 1e6 or process.poll() is not None)
    process.terminate()
    status, stderr = finish(process)
    assert status == 0, stderr
    return stderr


@pytest.mark.parametrize("kind", ["rtlsdr", "rtl_tcp", "soapy:driver=twin"])
def test_a_stall_that_loses_samples_is_one_gap(bench, kind):
    process = bench.start_recording(kind)
    bench.set("stall", 1.2)
    assert record_on_after_a_gap(bench, process).count("samples were lost") == 1
    fromfile(str(bench.folder / "out")).validate()


def test_a_suspended_process_overflows_the_real_soapy_module_and_goes_on(bench):
    process = bench.start_recording("hackrf", "--rate=8M")
    process.send_signal(signal.SIGSTOP)
    time.sleep(1.2)
    bench.set("stall", 1.2)
    process.send_signal(signal.SIGCONT)
    assert "samples were lost" in record_on_after_a_gap(bench, process)


def test_a_stall_that_the_server_rides_out_is_no_gap(bench):
    process = bench.start_recording("rtl_tcp", RATE, "--seconds=3")
    process.send_signal(signal.SIGSTOP)
    time.sleep(2.2)  # longer than the silence that would be blamed on the radio
    process.send_signal(signal.SIGCONT)
    assert finish(process)[0] == 0
    assert len(bench.captures()) == 1


@pytest.mark.parametrize("kind", ["rtlsdr", "rtl_tcp", SOAPY_RTL, "hackrf"])
def test_an_unplugged_radio_is_reported_within_three_seconds(bench, kind):
    process = bench.start_recording(kind, *(["--rate=8M"] if kind == "hackrf" else []))
    bench.set("unplugged")
    began = time.monotonic()
    assert any("unplugged" in line or "connection" in line for line in process.stderr)
    assert time.monotonic() - began < 3
    assert process.wait(10) == 1
    assert len(fromfile(str(bench.folder / "out"))) > 0


@pytest.mark.parametrize("kind", ["rtlsdr", "hackrf"])
def test_a_driver_that_hangs_does_not_hang_the_run(bench, kind):
    process = bench.start_recording(kind, *(["--rate=8M"] if kind == "hackrf" else []))
    bench.set("stall", 600)
    began = time.monotonic()
    assert any("no samples" in line for line in process.stderr)
    assert time.monotonic() - began < 3
    assert process.wait(10) == 1


@pytest.mark.parametrize(("kind", "rate_hz"), [("rtlsdr", 1.024e6), ("rtl_tcp", 1.024e6), ("hackrf", 8e6)])
def test_reconnect_reopens_the_radio_with_the_same_settings(bench, kind, rate_hz):
    process = bench.start_recording(kind, f"--rate={rate_hz}", "--reconnect", "--bias-tee")
    bench.set("unplugged")
    assert any("trying to reopen" in line for line in process.stderr)
    (bench.folder / "log").write_text("")
    bench.set("unplugged", 0)
    record_on_after_a_gap(bench, process)
    assert (bench.settings("frequency")[-1], bench.settings("rate")[-1]) == (100e6, rate_hz)
    assert bench.settings("bias_tee")[-2:] == [1, 0]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_recording_cleanly(bench, number):
    process = bench.start_recording("rtlsdr", "--bias-tee")
    process.send_signal(number)
    assert finish(process)[0] == 0
    assert bench.settings("bias_tee")[-1] == 0
    assert bench.settings("close") == [0]


def test_a_recording_opens_after_kill_9(bench):
    process = bench.start_recording("rtlsdr")
    process.kill()
    process.wait()
    recording = fromfile(str(bench.folder / "out"))
    recording.validate()
    assert len(recording.read_samples()) == bench.recorded_bytes() // 2


def test_a_receiver_reports_the_gap_goes_on_and_ends_on_a_closed_pipe(bench, navrx):
    assert navrx("simulate", "ils", bench.folder / "sim", "--seconds=1", "--ddm=0.091").status == 0
    bench.play(bench.folder / "sim")
    channel = json.loads((bench.folder / "sim.sigmf-meta").read_text())["captures"][0]["core:frequency"] / 1e6
    process = bench.start("ils", "rtlsdr", "--channel", channel, "--json", "--bias-tee")
    events = map(json.loads, process.stdout)

    def good(event):
        return event["type"] == "ils.deviation" and not event["flag"]

    assert any(map(good, events))
    bench.set("stall", 1.2)
    seen = []
    for event in events:
        seen.append(event)
        if good(event) and any(each["type"] == "source.gap" for each in seen):
            break
    assert [event["type"] for event in seen].count("source.gap") == 1
    assert [event["ddm"] for event in seen if good(event)] == pytest.approx(
        [0.091] * sum(map(good, seen)), abs=0.004
    )
    process.stdout.close()
    assert process.wait(60) == 0
    assert bench.settings("bias_tee")[-1] == 0
