"""Writing SigMF: the writer, --record and `navrx record`."""

import resource
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime

import numpy as np
import pytest
from sigmf import fromfile

from dsp import Block, UnusableInput
from navrx.sources import SourceOptions, open_source
from navrx.sources.sigmf_writer import SigmfWriter
from tests.navrx.sources.makers import DATA, SAMPLES, read, sigmf, wav, written

START = datetime(2024, 1, 2, 3, 4, 5, tzinfo=UTC)


@pytest.mark.parametrize(("format", "tolerance"), [("cu8", 0.015), ("cs8", 0.006), ("cs16", 0), ("cf32", 0)])
def test_the_sigmf_library_validates_and_reads_what_is_written(tmp_path, format, tolerance):
    with closing(
        SigmfWriter(tmp_path / "a.b", 48e3, 331.1e6, format, start_time=START, extra={"truth": 1})
    ) as writer:
        writer.write(Block(SAMPLES))
    recording = fromfile(str(tmp_path / "a.b.sigmf-meta"))
    recording.validate()
    np.testing.assert_allclose(recording.read_samples(), SAMPLES, atol=tolerance)
    assert recording.get_global_field("navrx:truth") == 1
    assert read(tmp_path / "a.b")[0].start_time == START


def test_gaps_come_back_as_they_were_written(tmp_path):
    spans = [(0, False), (1500, True), (2500, True)]
    with closing(SigmfWriter(tmp_path / "a", 48e3, None, start_time=START)) as writer:
        for start, gap in spans:
            writer.write(Block(SAMPLES, start, gap))
    fromfile(str(tmp_path / "a")).validate()
    assert [(block.start, block.gap) for block in read(tmp_path / "a")[1]] == spans


def test_a_dongles_bytes_are_recorded_unchanged(tmp_path, navrx):
    path = written(tmp_path / "a.cu8", bytes(range(256)) * 4)
    assert navrx("record", path, tmp_path / "out", "--rate=1M").status == 0
    assert (tmp_path / "out.sigmf-data").read_bytes() == path.read_bytes()


def test_a_file_is_replaced_only_with_force_and_only_once_samples_come(tmp_path, navrx):
    sigmf(tmp_path, b"precious")
    source = written(tmp_path / "b.wav", wav())
    assert "--force" in navrx("record", source, tmp_path / "a").refusal()
    open_source(source, SourceOptions(record=tmp_path / "a", force=True), None).close()
    assert (tmp_path / "a.sigmf-data").read_bytes() == b"precious"
    assert navrx("record", source, tmp_path / "a", "--force").status == 0
    assert (tmp_path / "a.sigmf-data").read_bytes() == DATA


def test_a_recording_is_never_written_over_its_own_input(tmp_path):
    with pytest.raises(UnusableInput, match="is being read"):
        read(sigmf(tmp_path), record=tmp_path / "a", force=True)


def test_a_missing_folder_is_refused(tmp_path, navrx):
    assert "cannot write" in navrx("record", sigmf(tmp_path), tmp_path / "none" / "a").refusal()


def test_a_full_disk_leaves_a_recording_that_opens(tmp_path):
    done = subprocess.run(
        [sys.executable, "-B", "-m", "navrx", "record", "-", tmp_path / "out"],
        input=wav(),
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2002, 2002)),
    )
    assert done.returncode == 1
    assert b"are kept" in done.stderr
    np.testing.assert_array_equal(fromfile(str(tmp_path / "out")).read_samples(), SAMPLES[:500])
