"""Whatever is done to a file, it is read as finite samples in order or refused in one line."""

import contextlib
import gzip
import io
import json
import lzma
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsp import UnusableInput
from navrx.sources import Signal, SourceOptions, open_lines, peek_text
from navrx.sources.files import open_recording
from navrx.sources.files.survey import survey
from tests.navrx.sources import makers
from tests.navrx.sources.makers import chunk, read, tar, wav, written

DATA = makers.DATA[:200]
CAPTURES = [
    {"sample_start": 0, "frequency": 331.1e6},
    {"sample_start": 9, "header_bytes": 4, "global_index": 20},
]
MEMBERS = {"a.sigmf-meta": makers.meta(CAPTURES), "a.sigmf-data": DATA}
ILS = Signal("ils", 331.1e6, 8e3, 48e3)


def zipped():
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, data in MEMBERS.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return out.getvalue()


FILES = {
    "a.wav": wav(DATA, before=makers.auxi(), after=chunk(b"LIST", b"INFO")),
    "rf64.wav": wav(DATA, magic=b"RF64", size=2**32 - 1, tag=3, bits=32, before=chunk(b"ds64", bytes(28))),
    "a.sdriq": makers.sdriq(DATA),
    "a.sigmf-meta": MEMBERS["a.sigmf-meta"],
    "b.sigmf": tar(MEMBERS)[:2048],
    "b.sigmf.xz": lzma.compress(tar(MEMBERS)),
    "b.sigmf.zip": zipped(),
    "a_48k.coco": tar({"a.complex": DATA}, "w:bz2"),
    "a_48k.cf32.gz": gzip.compress(DATA, mtime=0),
    "p.txt": b"sample_rate=48000\r\ncenter_frequency=331100000\r\n",
}
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), st.binary(max_size=4)), min_size=1, max_size=4)
VALUES = st.one_of(
    st.none(), st.booleans(), st.integers(-9, 2**70), st.floats(), st.text(max_size=6), st.just([{}])
)
KEYS = st.sampled_from(
    "datatype sample_rate num_channels offset dataset trailing_bytes metadata_only "  # noqa: SIM905
    "sample_start frequency datetime header_bytes global_index".split()
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damaged")
    written(folder / "a.sigmf-data", DATA)
    written(folder / "p.c16", DATA)
    return folder


@contextlib.contextmanager
def read_or_refused():
    try:
        yield
    except UnusableInput as refusal:
        assert str(refusal)


def check(path):
    for signal in (None, ILS):
        with read_or_refused():
            source, blocks = read(path, signal)
            assert 1 <= source.rate_hz <= 1e9
            assert all(np.isfinite(block.samples).all() for block in blocks)
            assert all(one.end <= next.start for one, next in zip(blocks, blocks[1:], strict=False))  # noqa: RUF007
    with read_or_refused():
        recording = open_recording(str(path), SourceOptions())
        with contextlib.closing(recording.stream):
            survey(recording, SourceOptions(), len)


def damaged(data, edits, kept):
    data = bytearray(data)
    for place, removed, inserted in edits:
        first = int(place * len(data))
        data[first : first + (removed or len(inserted))] = inserted
    return bytes(data[: int(kept * len(data))])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", FILES)
@given(edits=EDITS, kept=st.just(1.0) | st.floats(0, 1))
def test_damaged_bytes(folder, name, edits, kept):
    path = written(folder / name, damaged(FILES[name], edits, kept))
    check(folder / "p.c16" if name == "p.txt" else path)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 2), KEYS, VALUES), min_size=1, max_size=3))
def test_sigmf_fields_of_any_type_and_size(folder, changes):
    document = json.loads(MEMBERS["a.sigmf-meta"])
    for section, key, value in changes:
        [document["global"], *document["captures"]][section][f"core:{key}"] = value
    check(written(folder / "a.sigmf-meta", json.dumps(document).encode()))


@given(
    st.lists(
        st.sampled_from([*"0199._-kMG", "Hz", "sps", "sr", "gqrx_", "20241399_000000", "_fc"]), max_size=14
    )
)
def test_any_name(folder, parts):
    check(written(folder / f"n_{''.join(parts)}.cs16", DATA))


@given(EDITS, st.sampled_from([bytes, gzip.compress]), st.sampled_from(["utf-8-sig", "utf-16"]))
def test_damaged_text(folder, edits, compress, encoding):
    path = written(folder / "log", damaged(compress("one\r\ntwo\n".encode(encoding) * 9), edits, 1))
    with read_or_refused():
        peek_text(path)
        assert not any("\n" in line or "\r" in line for line in open_lines(path))
