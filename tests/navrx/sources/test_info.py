"""`navrx info`."""

import gzip

import numpy as np
import pytest
from sigmf import fromfile

from tests.navrx.sources.makers import samples, written


@pytest.mark.parametrize(
    ("name", "format", "rate_hz", "center_hz", "count", "channels"),
    [
        ("V16-beacon-NB-IoT-uplink.sigmf-meta", "cs16", 640000, 832344126, 512000, 1),
        ("sigmf_logo.sigmf-meta", "s16", 48000, None, 288000, 2),
        ("offset_tone.sdriq", "cs32", 768000, 123456000, 60, 1),
        ("vdl2_model_16b_1050kHz.wav", "cs16", 44100, None, 395544, 1),
        ("rtlsdr_868.625M_2M4_issue48.cu8", "cu8", 2400000, 868625000, 102400, 1),
    ],
)
def test_other_peoples_files(navrx, recordings, name, format, rate_hz, center_hz, count, channels):
    (info,) = navrx("info", recordings / "formats" / name, "--json").events()
    keys = "format", "rate_hz", "center_hz", "samples", "channels"
    assert [info[key] for key in keys] == [format, rate_hz, center_hz, count, channels]


def test_samples_equal_the_sigmf_librarys(recordings):
    path = recordings / "formats" / "V16-beacon-NB-IoT-uplink.sigmf-meta"
    np.testing.assert_array_equal(samples(path), fromfile(str(path)).read_samples())


def test_each_fact_has_its_origin(navrx, recordings):
    text = navrx("info", recordings / "formats" / "vdl2_model_16b_1050kHz.wav", "--rate=1050k").stdout
    assert "1.05 MS/s  (from --rate)" in text
    assert "cs16, complex  (from the WAV header)" in text


def test_no_real_recording_is_doubted(navrx, recordings):
    paths = [
        path for path in recordings.glob("*/*") if path.suffix in (".cu8", ".cs8", ".s8", ".cf32", ".f32")
    ]
    assert [navrx("info", path, "--json").events()[0]["notes"] for path in paths] == [[]] * len(paths)


def test_level_dc_and_clipping(navrx, tmp_path):
    tone = 0.5 * np.exp(2j * np.pi * 0.01 * np.arange(1000)) + 0.1
    (info,) = navrx("info", written(tmp_path / "a.cf64", tone.tobytes()), "--json").events()
    assert (info["rate_hz"], info["seconds"], info["clipped_fraction"]) == (None, None, 0)
    assert info["level_dbfs"] == pytest.approx(10 * np.log10(0.25 + 0.01), abs=1e-3)
    assert info["dc_dbfs"] == pytest.approx(-20, abs=1e-3)
    (info,) = navrx("info", written(tmp_path / "a.cu8", bytes([0, 99, 150, 120] * 50)), "--json").events()
    assert info["clipped_fraction"] == 0.25


def test_a_compressed_pipe_of_unknown_format_is_measured_on_a_stated_guess(navrx_process):
    noise = np.random.default_rng(0).normal(127.4, 9, 20000).astype("u1").tobytes()
    (info,) = navrx_process("info", "-", "--rate=1M", "--json", stdin=gzip.compress(noise)).events()
    assert (info["format"], info["compression"], info["seconds"]) == ("cu8", "gzip", 0.01)
    assert "guess" in info["origins"]["format"]


def test_a_log_is_named_for_its_command(navrx, recordings):
    assert "navrx uat" in navrx("info", recordings / "uat" / "dump978-sample.txt.gz").stdout
