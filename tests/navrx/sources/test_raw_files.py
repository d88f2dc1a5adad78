"""Bare samples: names, options, compression, pipes, damage and refusals."""

import gzip
import lzma
import os
import threading
from datetime import UTC, datetime

import numpy as np
import pytest

from dsp import UnusableInput
from navrx.sources import Signal, SourceOptions, open_source, peek_text
from navrx.sources.files import open_recording
from tests.navrx.sources.makers import DATA, SAMPLES, read, samples, written

UAT = Signal("uat", 978e6, 1.3e6, 2.4e6)
GPS = Signal("gnss", 1575.42e6, 2e6, 2.4e6)
NOISE = np.random.default_rng(1).normal(0, 0.1, 40000)
STORED = {
    "cu8": np.rint(NOISE * 128 + 127.4).astype("u1"),
    "cs8": np.rint(NOISE * 128).astype("i1"),
    "cs16": np.rint(NOISE * 32768).astype("<i2"),
    "cf32": NOISE.astype("<f4"),
}


@pytest.mark.parametrize(
    ("name", "format", "rate_hz", "center_hz"),
    [
        ("gqrx_20240102_030405_978000000_2400000_fc.raw", "cf32", 2.4e6, 978e6),
        ("g001_433.92M_250k.cu8", "cu8", 250e3, 433.92e6),
        ("g001_27.1M_250K.DATA", "cu8", 250e3, 27.1e6),
        ("a_1.1GHz_2.5Msps.cs16.gz", "cs16", 2.5e6, 1.1e9),
        ("RTL-SDR-20240102_030405-433_920MHz-2MSps-2MHz.complex16s", "cs8", 2e6, 433.92e6),
        ("HackRF-20240102_030405-1_575GHz-2_500MSps.complex32u", "cu16", 2.5e6, 1.575e9),
        ("rtlsdr_868.625M_2M4_issue48.cu8", "cu8", 2.4e6, 868.625e6),
        ("gps_sr21M.cfile", "cf32", 21e6, None),
        ("uat_978M_2.083334M.cu8", "cu8", None, 978e6),
        ("gps_4MHz.cs8", "cs8", None, None),
        ("walk_10m.cs8", "cs8", None, None),
        ("capture2400k.bin", None, None, None),
        ("SDRSharp_20170830_073907Z_145825000Hz_IQ.raw", None, None, 145.825e6),
        ("HDSDR_20171123_005716Z_1130kHz_RF.raw", None, None, 1.13e6),
        ("baseband_110300000Hz_10-11-12_01-02-2024.raw", None, None, 110.3e6),
    ],
)
def test_names_are_read_as_their_writers_mean_them(tmp_path, name, format, rate_hz, center_hz):
    recording = open_recording(str(written(tmp_path / name, DATA)), SourceOptions())
    recording.stream.close()
    facts = recording.facts
    assert (facts.format and facts.format.value.name) == format
    assert [fact and fact.value for fact in (facts.rate_hz, facts.center_hz)] == [rate_hz, center_hz]


def test_a_time_counts_as_utc_only_where_the_writer_keeps_utc(tmp_path):
    gqrx = written(tmp_path / "gqrx_20240102_030405_978000000_100_fc.raw", DATA)
    assert read(gqrx, start_s=2)[0].start_time == datetime(2024, 1, 2, 3, 4, 7, tzinfo=UTC)
    hackrf = read(written(tmp_path / "HackRF_20240102_030405Z_978000kHz_IQ.cs8", DATA), rate_hz=8e6)[0]
    assert (hackrf.start_time, hackrf.local_time) == (None, datetime(2024, 1, 2, 3, 4, 5))


def test_options_beat_a_portapack_sidecar_which_beats_the_name(tmp_path):
    path = written(tmp_path / "BBD_100M_250k.C16", DATA)
    written(
        tmp_path / "bbd_100m_250k.txt",
        b"\xef\xbb\xbf\r\nSample_Rate=500000\r\n\r\ncenter_frequency = 331100000\r\n",
    )
    source = read(path)[0]
    assert (source.rate_hz, source.center_hz) == (500e3, 331.1e6)
    assert read(path, rate_hz=1e6)[0].rate_hz == 1e6
    np.testing.assert_array_equal(samples(path), SAMPLES)


def test_a_rate_from_the_name_is_said(tmp_path, capsys):
    read(written(tmp_path / "a_250k.cs16", DATA))
    assert "250 kS/s taken from the file's name" in capsys.readouterr().err


@pytest.mark.parametrize("compress", [bytes, gzip.compress, lzma.compress])
def test_start_and_seconds_cut_a_file_whether_compressed_or_not(tmp_path, compress):
    path = written(tmp_path / "a.cs16", compress(DATA))
    _, blocks = read(path, rate_hz=1000, start_s=0.1, seconds=0.65, conjugate=True)
    assert blocks[0].start == 0
    np.testing.assert_array_equal(
        np.concatenate([block.samples for block in blocks]), SAMPLES[100:750].conj()
    )
    with pytest.raises(UnusableInput, match="past the end"):
        read(path, rate_hz=1000, start_s=1)


def test_a_named_pipe_that_was_peeked_at_gives_every_sample_however_it_trickles(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")

    def trickle():
        with pipe.open("wb", buffering=0) as file:
            for first in range(0, len(DATA), 7):
                file.write(DATA[first : first + 7])

    threading.Thread(target=trickle, daemon=True).start()
    assert peek_text(pipe) is None
    np.testing.assert_array_equal(samples(pipe, format="cs16", rate_hz=1000), SAMPLES)


def test_a_cut_file_is_read_up_to_the_cut(tmp_path, capsys):
    np.testing.assert_array_equal(samples(written(tmp_path / "a.cs16", DATA[:-1]), rate_hz=1e3), SAMPLES[:-1])
    assert "middle of a sample" in capsys.readouterr().err
    got = samples(written(tmp_path / "a.cs16.gz", gzip.compress(DATA)[:-500]), rate_hz=1e3)
    assert len(got) > 800
    np.testing.assert_array_equal(got, SAMPLES[: len(got)])
    assert capsys.readouterr().err.count("cut short") == 1


def test_nan_and_infinity_become_zero_and_leave_the_rest_alone(tmp_path, capsys):
    spoilt = SAMPLES.astype(np.complex64)
    spoilt[[0, 300, 600]] = np.nan, complex(0, np.inf), 1e30
    expected = SAMPLES.copy()
    expected[[0, 300, 600]] = 0
    np.testing.assert_array_equal(
        samples(written(tmp_path / "a.cf32", spoilt.tobytes()), rate_hz=1e3), expected
    )
    assert capsys.readouterr().err.count("NaN") == 1


@pytest.mark.parametrize("claimed", STORED)
@pytest.mark.parametrize("true", STORED)
def test_an_evidently_wrong_format_is_named(tmp_path, capsys, true, claimed):
    read(written(tmp_path / "a.bin", STORED[true].tobytes()), format=claimed, rate_hz=1e6)
    said = capsys.readouterr().err
    assert (said == "") if true == claimed else (f"look like {true}, not {claimed}" in said)


@pytest.mark.parametrize(
    ("name", "stored", "word"),
    [
        ("a.cu8", np.clip(NOISE * 800 + 127, 0, 255).astype("u1"), "clipping"),
        ("a.cf32", np.clip(NOISE * 6, -1, 1).astype("<f4"), "clipping"),
        ("a.cu8", np.resize(np.array([127, 128, 128], "u1"), 40000), "dead"),
        ("a.cf32", np.zeros(40000, "<f4"), "dead"),
    ],
)
@pytest.mark.parametrize("rate_hz", [4e3, 4e6])
def test_clipping_and_a_dead_input_get_one_warning(tmp_path, capsys, name, stored, word, rate_hz):
    read(written(tmp_path / name, stored.tobytes()), rate_hz=rate_hz)
    (line,) = capsys.readouterr().err.splitlines()
    assert f"is {word}" in line


@pytest.mark.parametrize(
    ("options", "offset_hz"),
    [
        ({}, 0),
        ({"center_hz": 977.6e6}, 400e3),
        ({"if_hz": -300e3}, -300e3),
        ({"ppm": 10}, -9780),  # a fast clock tunes high
        ({"format": "s8", "rate_hz": 12e6, "if_hz": 3e6, "conjugate": True}, -3e6),
    ],
)
def test_the_carrier_is_placed(tmp_path, options, offset_hz):
    source = read(written(tmp_path / "a.cs16", DATA), UAT, **{"rate_hz": 2.4e6, **options})[0]
    assert source.offset_hz == pytest.approx(offset_hz)


@pytest.mark.parametrize(
    ("name", "data", "options", "words"),
    [
        ("a.cs16", None, {}, "No such file"),
        (".", None, {}, "Is a directory"),
        ("a.cs16", b"", {"rate_hz": 4e6}, "is empty"),
        ("a.cs16", b"ab", {"rate_hz": 4e6}, "is empty"),
        ("a.cs16.gz", gzip.compress(b""), {"rate_hz": 4e6}, "is empty"),
        ("a.cs16.gz", b"\x1f\x8b\x08" + DATA, {"rate_hz": 4e6}, "cannot read"),
        ("a.cs16", DATA, {}, "give --rate"),
        ("a.bin", STORED["cu8"].tobytes(), {"rate_hz": 4e6}, "looks like cu8"),
        ("a.txt", b"some notes\n", {}, "is text"),
        ("a.cs16", DATA, {"rate_hz": 4e6, "format": "cs12"}, "no sample format"),
        ("a.cs16", DATA, {"rate_hz": 1e6}, "too low for GNSS"),
        ("a.s16", DATA, {"rate_hz": 3e6, "if_hz": 1e6}, "too low"),
        ("a.s16", DATA, {"rate_hz": 12e6}, "--if"),
        ("a.cs16", DATA, {"rate_hz": 1e12}, "limits"),
        ("a.cs16", DATA, {"rate_hz": 4e6, "center_hz": 1577e6}, "outside the band"),
        ("a.cs16", DATA, {"rate_hz": 4e6, "center_hz": 1575e6, "if_hz": 0}, "not both"),
        ("a.cs16", DATA, {"rate_hz": 4e6, "seconds": float("nan")}, "--seconds"),
        ("a.cs16", DATA, {"rate_hz": 4e6, "ppm": float("inf")}, "--ppm"),
        ("a.cs16", DATA, {"rate_hz": 4e6, "input_channel": 1}, "no channel 1"),
        ("a.wav", DATA, {"rate_hz": 4e6}, "no WAV header"),
        ("a.sigmf-data", DATA, {}, "no .sigmf-meta"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_input_is_refused_at_once_in_one_line(tmp_path, capsys, name, data, options, words):
    path = tmp_path / name if data is None else written(tmp_path / name, data)
    with pytest.raises(UnusableInput, match=words) as refusal:
        open_source(path, SourceOptions(**options), GPS)
    assert "\n" not in str(refusal.value)
    assert capsys.readouterr().err == ""
