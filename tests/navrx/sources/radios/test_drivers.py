"""Settings reach the radio, and its samples come back at the right frequency."""

import numpy as np
import pytest
from sigmf import fromfile

SOAPY_RTL = "soapy:driver=rtlsdr"
TONE_HZ = 978.1e6


def put_tone_on_air(bench):
    bench.put_on_air(np.full(1 << 20, 0.3), 1e5, TONE_HZ)


def recorded(bench):
    """The strongest frequency in the recording, and the share of the power that lies there."""
    recording = fromfile(str(bench.folder / "out"))
    recording.validate()
    samples, rate_hz = recording.read_samples(), recording.get_global_field("core:sample_rate")
    power = np.abs(np.fft.fft(samples * np.hanning(len(samples)))) ** 2
    peak = power.argmax()
    frequency_hz = (
        recording.get_captures()[0]["core:frequency"] + np.fft.fftfreq(len(samples))[peak] * rate_hz
    )
    return frequency_hz, power[peak - 3 : peak + 4].sum() / power.sum()


def record(run, bench, kind, *options):
    outcome = run(
        "record", bench.source(kind), bench.folder / "out", "--center=978M", "--seconds=0.2", *options
    )
    assert outcome.status == 0, outcome.stderr
    return outcome


@pytest.mark.parametrize("kind", ["rtlsdr", "rtl_tcp", SOAPY_RTL, "hackrf"])
def test_ppm_is_corrected_and_the_bias_tee_is_on_only_during_the_run(run, bench, kind):
    put_tone_on_air(bench)
    bench.set("ppm", -31.4)
    record(run, bench, kind, "--ppm=-31.4", "--bias-tee")
    frequency_hz, share = recorded(bench)
    assert frequency_hz == pytest.approx(TONE_HZ, abs=10)  # uncorrected, it is 31 kHz off
    assert share > 0.98  # so a HackRF's spike, with a fifth of the power, is gone
    assert bench.settings("ppm")[-1:] == ([] if kind == "hackrf" else [-31])
    assert 1 in bench.settings("bias_tee")
    assert bench.settings("bias_tee")[-1] == 0


@pytest.mark.parametrize("kind", ["rtlsdr", "rtl_tcp", SOAPY_RTL])
def test_a_dongle_takes_a_gain_and_a_ppm_of_zero_and_leaves_the_bias_tee_off(run, bench, kind):
    record(run, bench, kind, "--ppm=0", "--gain=28", "--rate=1.2M")
    assert bench.settings("gain")[-1] == 28
    assert bench.settings("manual_gain")[-1] == 1
    assert bench.settings("rate")[-1] == 1.2e6
    assert not any(bench.settings("bias_tee"))
    assert bench.recorded_bytes() == 2 * 240_000


def test_a_hackrf_runs_fast_with_its_amplifier_off(run, bench):
    record(run, bench, "hackrf:2b1f9a4f", "--rate=2M", "--gain=60")
    assert bench.settings("rate")[-1] == 8e6
    assert 4e6 < bench.settings("filter")[-1] <= 6e6
    assert bench.settings("lna")[-1] + bench.settings("vga")[-1] == 60
    assert not any(bench.settings("amp") + bench.settings("bias_tee"))
    assert bench.recorded_bytes() == 4 * 400_000


def test_a_rate_that_a_dongle_lacks_is_made_by_decimation(run, bench):
    put_tone_on_air(bench)
    record(run, bench, "rtlsdr", "--rate=500k")
    assert bench.settings("rate")[-1] == 1e6
    assert recorded(bench)[0] == pytest.approx(TONE_HZ, abs=10)


@pytest.mark.parametrize(("which", "index"), [("1", 1), ("00000978", 1), ("00000001", 0)])
def test_a_dongle_is_chosen_by_index_or_serial(run, bench, which, index):
    record(run, bench, f"rtlsdr:{which}")
    assert bench.settings("open") == [index]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["rtlsdr:7", "--center=100M"], "index or serial"),
        (["rtlsdr"], "--center"),
        (["rtlsdr", "--center=5G", "--bias-tee"], "cannot tune to 5000 MHz"),
        (["rtlsdr", "--center=100M", "--rate=8M"], "cannot give 8 MS/s"),
        (["rtlsdr", "--center=100M", "--input-channel=1"], "one channel"),
        (["hackrf:beef", "--center=100M"], "index or serial"),
        (["soapy:driver=airspy", "--center=100M"], "soapysdr-module-airspy"),
        (["soapy:driver=twin", "--center=100M", "--bias-tee"], "no bias tee"),
        (["rtl_tcp://127.0.0.1:port", "--center=100M"], "HOST:PORT"),
    ],
)
def test_what_a_radio_cannot_do_is_refused_in_one_line(run, bench, arguments, words):
    assert words in run("record", *arguments, bench.folder / "out").refusal()
    assert not any(bench.settings("bias_tee"))
    assert len(bench.settings("open")) == len(bench.settings("close"))
    assert not list(bench.folder.glob("out*"))


def test_devices_lists_every_radio_with_a_source_that_opens_it(run):
    sources = [event["source"] for event in run("devices", "--json").events("source.device")]
    assert {"rtlsdr:0", "rtlsdr:1", "hackrf:457863c82b1f9a4f", "soapy:driver=twin"} <= set(sources)


@pytest.mark.parametrize(("error", "remedy"), [(-3, "udev"), (-6, "dvb_usb_rtl28xxu")])
def test_a_dongle_that_will_not_open_comes_with_the_remedy(run, bench, error, remedy):
    bench.set("open_error", error)
    assert remedy in run("devices").stdout
    assert remedy in run("record", "rtlsdr", bench.folder / "out", "--center=100M").refusal()


def test_an_old_system_library_is_named_as_the_cause(run, bench):
    del bench.env["LD_LIBRARY_PATH"]  # which leaves Debian's librtlsdr 0.6
    assert "pyrtlsdr[lib]" in run("record", "rtlsdr", bench.folder / "out", "--center=100M").refusal()


def test_the_ordinary_install_loads_its_own_library(run, bench):
    del bench.env["LD_LIBRARY_PATH"], bench.env["PYTHONPATH"]
    assert "RTL-SDR" in (
        line := run("record", "rtlsdr:none", bench.folder / "out", "--center=100M").refusal()
    )
    assert "pip install" not in line


def test_a_missing_soapy_module_is_named(run, bench):
    bench.env["SOAPY_SDR_PLUGIN_PATH"] = str(bench.folder)
    assert "apt install soapysdr-module-hackrf" in run("devices").stdout
