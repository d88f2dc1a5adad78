"""WAV, sdriq and SigMF, as pairs and archives."""

import gzip
import io
import struct
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.io import wavfile
from sigmf import fromfile

from dsp import UnusableInput
from navrx.sources import Signal, SourceOptions, open_pair
from navrx.sources.files import open_recording
from tests.navrx.sources import makers
from tests.navrx.sources.makers import DATA, NUMBERS, SAMPLES, chunk, read, samples, sigmf, tar, wav, written

ALL_ONES = 0xFFFFFFFF
TAGS = chunk(b"LIST", b"INFOx") + chunk(b"id3 ", b"tag")
ILS = Signal("ils", 331.1e6, 8e3, 48e3)
DATATYPES = [
    f"{nature}{kind}{order}"
    for nature in "cr"
    for kind in ("f32", "f64", "i32", "i16", "u32", "u16", "i8", "u8")
    for order in ([""] if kind.endswith("8") else ["_le", "_be"])
]


@pytest.mark.parametrize(
    ("stored", "tolerance"),
    [
        ((NUMBERS // 256 + 128).astype("u1"), 2 / 128),
        (NUMBERS, 0),
        (NUMBERS.astype("i4") << 16, 0),
        ((NUMBERS / 32768).astype("f4"), 0),
        (NUMBERS / 32768, 0),
    ],
)
def test_wavs_that_scipy_writes_are_iq_in_stereo_and_real_in_mono(tmp_path, stored, tolerance):
    wavfile.write(path := tmp_path / "a.wav", 48000, stored.reshape(-1, 2))
    np.testing.assert_allclose(samples(path), SAMPLES, atol=tolerance)
    wavfile.write(path, 9000, stored)
    np.testing.assert_allclose(samples(path), NUMBERS / 32768, atol=tolerance)
    assert (read(path)[0].real, read(path)[0].rate_hz) == (True, 9000)


@pytest.mark.parametrize("compress", [bytes, gzip.compress], ids=["file", "stream"])
@pytest.mark.parametrize(
    ("data", "warned"),
    [
        (wav(before=chunk(b"JUNK", b"odd"), after=TAGS), False),
        (wav(size=0), True),
        (wav(size=400), True),
        (wav(size=ALL_ONES), None),
        (
            wav(
                magic=b"RF64",
                size=ALL_ONES,
                before=chunk(b"ds64", struct.pack("<3Q", 0, 4000, 0)),
                after=TAGS,
            ),
            False,
        ),
        (wav(tag=0xFFFE, more=struct.pack("<HHIH14x", 22, 16, 3, 1)), False),
        (wav((NUMBERS.astype("<i4") << 16).view("u1").reshape(-1, 4)[:, 1:].tobytes(), bits=24), False),
    ],
    ids=["chunks", "size 0", "size wrapped", "size all ones", "RF64", "extensible", "24 bits"],
)
def test_every_sample_of_a_wav_is_read_whatever_its_sizes_say(tmp_path, capsys, data, warned, compress):
    np.testing.assert_array_equal(samples(written(tmp_path / "a.wav", compress(data))), SAMPLES)
    assert warned in (None, "size in its WAV header is wrong" in capsys.readouterr().err)


def test_a_wav_past_4_gib_ends_at_its_trailing_chunks(tmp_path):
    with (path := tmp_path / "a.wav").open("wb") as file:
        file.write(wav())
        file.seek(1 << 32, 1)
        file.write(TAGS)
    recording = open_recording(str(path), SourceOptions())
    recording.stream.close()
    path.unlink()
    assert recording.length == (1 << 30) + 1000


def test_auxi_gives_the_frequency_and_beats_the_name(tmp_path):
    source = read(written(tmp_path / "a_100MHz.wav", wav(before=makers.auxi())))[0]
    assert (source.center_hz, source.local_time) == (331e6, datetime(2020, 9, 7, 18, 40, 33, 250000))
    xml = '<?xml version="1.0"?><Definition RadioCenterFreq="110300000"/>'.encode("utf-16-le")
    assert read(written(tmp_path / "b.wav", wav(after=chunk(b"auxi", xml))))[0].center_hz == 110.3e6


def test_a_real_format_makes_a_stereo_wav_two_channels(tmp_path):
    path = written(tmp_path / "a.wav", wav())
    np.testing.assert_array_equal(samples(path, format="s16", input_channel=1), SAMPLES.imag)


@pytest.mark.parametrize(
    ("data", "microsecond"),
    [
        (makers.sdriq(), 250000),
        (makers.sdriq(time=1_600_000_000), 0),
        (makers.sdriq(copies=2), 250000),
        (makers.sdriq((NUMBERS.astype("<i4") << 8).tobytes(), bits=24), 250000),
        (struct.pack("<I4xQQ", 48000, 331_000_000, 1_600_000_000) + DATA, 0),
    ],
    ids=["ms", "seconds", "header twice", "24 bits", "2016"],
)
def test_sdriq_of_every_age(tmp_path, data, microsecond):
    path = written(tmp_path / "a.sdriq", data)
    np.testing.assert_array_equal(samples(path), SAMPLES)
    source = read(path)[0]
    assert (source.rate_hz, source.center_hz) == (48000, 331e6)
    assert source.start_time == datetime(2020, 9, 13, 12, 26, 40, microsecond, UTC)


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_sigmf_datatype(tmp_path, datatype):
    kind, bits = datatype[1], int(datatype[1:].partition("_")[0][1:])
    scale = 1 if kind == "f" else 2 ** (bits - 1)
    values = NUMBERS / 32768 * scale + scale * (kind == "u")
    stored = values.astype(f"{'>' if datatype.endswith('be') else '<'}{kind}{bits // 8}")
    got = samples(sigmf(tmp_path, stored.tobytes(), datatype=datatype))
    expected = SAMPLES if datatype[0] == "c" else NUMBERS / 32768
    np.testing.assert_allclose(got, expected, atol=2 / 128 if bits == 8 else 0)


@pytest.mark.parametrize("name", ["a", "a.sigmf-meta", "a.sigmf-data", "a.sigmf", "a.sigmf-"])
def test_a_pair_opens_by_any_of_its_names(tmp_path, name):
    sigmf(tmp_path)
    assert len(samples(tmp_path / name)) == 1000


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_metadata_reads_the_same_with_a_mark_crlf_and_capitals(tmp_path, encoding):
    written(tmp_path / "A.SIGMF-DATA", DATA)
    text = makers.meta().decode().upper().replace("\n", "\r\n\r\n")
    np.testing.assert_array_equal(samples(written(tmp_path / "a.sigmf-meta", text.encode(encoding))), SAMPLES)


@pytest.mark.parametrize("compress", [bytes, gzip.compress])
def test_headers_trailers_an_offset_and_another_dataset_leave_samples_aligned(tmp_path, compress):
    written(tmp_path / "other.bin", compress(b"abc" + DATA[:1600] + b"defgh" + DATA[1600:] + b"trailer"))
    captures = [{"sample_start": 500, "header_bytes": 3}, {"sample_start": 900, "header_bytes": 5}]
    path = sigmf(tmp_path, b"", captures=captures, dataset="other.bin", offset=500, trailing_bytes=7)
    np.testing.assert_array_equal(samples(path), SAMPLES)
    np.testing.assert_array_equal(samples(path, start_s=0.01), SAMPLES[480:])
    assert not any(block.gap for block in read(path)[1])


@pytest.mark.parametrize(
    ("second", "start"),
    [
        ({"global_index": 1400}, 1400),
        ({"datetime": "2024-01-01T00:00:02.5Z"}, 120000),
        ({"navrx:gap": True}, 400),
        ({"global_index": 7}, 400),
    ],
)
def test_a_break_between_captures_is_a_gap(tmp_path, second, start):
    captures = [
        {"sample_start": 0, "datetime": "2024-01-01T00:00:00.000000000Z"},
        {"sample_start": 400, **second},
    ]
    blocks = read(sigmf(tmp_path, captures=captures))[1]
    assert [(block.start, block.gap) for block in blocks] == [(0, False), (start, True)]


def test_retuned_captures_keep_the_carrier_in_place_or_are_left_out(tmp_path, capsys):
    centers_hz = [100e6, 331.095e6, 200e6, 331.11e6]
    tone = np.concatenate([np.exp(2j * np.pi * (331.1e6 - c) / 48e3 * np.arange(480)) for c in centers_hz])
    captures = [{"sample_start": 480 * n, "frequency": hz} for n, hz in enumerate(centers_hz)]
    source, blocks = read(sigmf(tmp_path, tone.tobytes(), captures=captures, datatype="cf64_le"), ILS)
    assert [block.start for block in blocks] == [480, 1440]
    assert [100 * np.abs(np.fft.fft(block.samples)).argmax() for block in blocks] == [source.offset_hz] * 2
    assert "left out" in capsys.readouterr().err


def test_two_channels_come_in_step(tmp_path):
    path = sigmf(tmp_path, num_channels=2, captures=[{"sample_start": 0, "frequency": 331.09e6}])
    first, second = open_pair(path, SourceOptions(), ILS, Signal("ils", 394.1e6, 8e3, 48e3))
    ((one, other),) = zip(first.blocks(), second.blocks(), strict=True)
    first.close()
    np.testing.assert_array_equal([one.samples, other.samples], SAMPLES.reshape(-1, 2).T)
    assert (first.offset_hz, second.offset_hz) == (10e3, 0)


@pytest.mark.parametrize("compression", [None, "gz", "xz", "zip"])
def test_archives_that_the_sigmf_library_writes(tmp_path, compression):
    path = fromfile(str(sigmf(tmp_path))).archive(str(tmp_path / "b"), compression=compression)
    np.testing.assert_array_equal(samples(path, start_s=0.01), SAMPLES[480:])


def test_an_archive_of_several_names_the_others_and_writes_nothing(tmp_path, capsys):
    members = {"../one.sigmf-meta": makers.meta(), "../one.sigmf-data": DATA}
    members |= {"x/two.sigmf-data": DATA[:400], "x/two.sigmf-meta": makers.meta()}
    (folder := tmp_path / "in").mkdir()
    path = written(folder / "a.sigmf", tar(members))
    assert len(samples(path)) == 1000
    assert "a.sigmf/two" in capsys.readouterr().err
    assert len(samples(path / "two")) == 100
    assert set(tmp_path.rglob("*")) == {folder, path}


@pytest.mark.parametrize("mode", ["w", "w:gz"])
def test_a_cut_archive_is_read_up_to_the_cut(tmp_path, mode):
    whole = tar(
        {"a.sigmf-meta": makers.meta(), "a.sigmf-data": np.random.default_rng(0).bytes(4_000_000)}, mode
    )
    assert 450_000 < len(samples(written(tmp_path / "a.sigmf", whole[:2_000_000]))) < 500_000


def test_a_urh_coco(tmp_path):
    path = written(tmp_path / "a.coco", tar({"a.complex": SAMPLES.astype(np.complex64).tobytes()}, "w:bz2"))
    np.testing.assert_array_equal(samples(path, rate_hz=1e6), SAMPLES)


def zipped(name, data):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return out.getvalue()


REFUSED = {
    "not valid JSON": ("a.sigmf-meta", lambda: b"[" * 100_000),
    "not SigMF": ("a.sigmf-meta", lambda: b"[]"),
    "give --rate": ("a.sigmf-meta", lambda: makers.meta(sample_rate=None)),
    "limits": ("a.sigmf-meta", lambda: makers.meta(sample_rate=1e300)),
    "no SigMF datatype": ("a.sigmf-meta", lambda: makers.meta(datatype="ci12_le")),
    "metadata only": ("a.sigmf-meta", lambda: makers.meta(metadata_only=True)),
    "same folder": ("a.sigmf-meta", lambda: makers.meta(dataset="../a.sigmf-data")),
    "from 1 to 64": ("a.sigmf-meta", lambda: makers.meta(num_channels=0)),
    "limit of 16 MiB": ("b.sigmf.zip", lambda: zipped("a.sigmf-meta", b" " * (17 << 20))),
    "has no a.sigmf-data": (
        "b.sigmf",
        lambda: tar({"a.sigmf-meta": makers.meta(), "a.sigmf-data": "a.sigmf-data"}),
    ),
    "limit of 1 MiB": ("b.sigmf.gz", lambda: tar({"a" * (2 << 20): b""}, "w:gz")),
    "plain PCM or float": ("a.wav", lambda: wav(tag=85)),
    "no samples": ("a.wav", lambda: wav(b"", after=TAGS)),
    "damaged sdriq header": ("a.sdriq", lambda: DATA),
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_bad_container_is_refused(tmp_path, words):
    sigmf(tmp_path)
    name, make = REFUSED[words]
    with pytest.raises(UnusableInput, match=words):
        read(written(tmp_path / name, make()))
