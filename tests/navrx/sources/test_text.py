"""Text inputs."""

import gzip
import lzma
import os

import pytest

from dsp import UnusableInput
from navrx.sources import open_lines, peek_text, read_text
from navrx.sources.text import MAX_LINE_CHARACTERS
from tests.navrx.sources.makers import written


@pytest.mark.parametrize("compress", [bytes, gzip.compress, lzma.compress])
@pytest.mark.parametrize(("encoding", "ending"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_text_reads_the_same_however_it_is_stored(tmp_path, compress, encoding, ending):
    lines = ["Zürich, and more", "", "last"] * 5000
    path = written(tmp_path / "log", compress(ending.join(lines).encode(encoding)))
    assert list(open_lines(path)) == lines
    assert read_text(path) == "\n".join(lines)
    assert peek_text(path).startswith("Zürich, and more\n\nlast\n")


def test_an_overlong_line_is_refused_or_cut(tmp_path):
    path = written(tmp_path / "log", b"one\n" + b"x" * 10 * MAX_LINE_CHARACTERS + b"\ntwo\n")
    with pytest.raises(UnusableInput, match="longer than the limit"):
        list(open_lines(path))
    assert list(map(len, open_lines(path, cut_long=True))) == [3, MAX_LINE_CHARACTERS, 3]


def test_an_empty_text_is_refused_before_the_first_line(tmp_path):
    with pytest.raises(UnusableInput, match="is empty"):
        open_lines(written(tmp_path / "log", b""))


def test_real_samples_are_never_text_and_real_logs_are(recordings):
    for path in recordings.glob("*/*.*"):
        if path.suffix in (".cu8", ".cs8", ".s8", ".cf32", ".f32", ".wav", ".sigmf-data"):
            assert peek_text(path) is None, path
        elif path.suffix in (".gz", ".05o", ".csv"):
            assert peek_text(path), path


def test_a_live_pipe_gives_each_line_without_waiting_for_more(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = os.open(pipe, os.O_RDWR)
    os.write(writer, b"\xef\xbb\xbf\r\nfirst\nsecond\n")
    assert peek_text(pipe) == "\nfirst\nsecond\n"
    lines = open_lines(pipe)
    assert [next(lines) for _ in range(3)] == ["", "first", "second"]
    os.close(writer)
    assert list(lines) == []
