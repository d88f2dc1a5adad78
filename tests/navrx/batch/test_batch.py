import csv
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from navrx.batch.finding import find_recordings

CAPTURES = Path(__file__).parents[3] / "captures"


@pytest.fixture
def archive(tmp_path):
    for name in ("a", "day two/a", "day two/b"):
        (tmp_path / "archive" / name).parent.mkdir(parents=True, exist_ok=True)
        for suffix in (".sigmf-meta", ".sigmf-data"):
            shutil.copy(CAPTURES / f"uat{suffix}", tmp_path / "archive" / f"{name}{suffix}")
    return tmp_path / "archive"


def statuses(outcome):
    return [json.loads(line)["status"] for line in outcome.stdout.splitlines()]


def test_results_equal_single_runs_and_a_second_run_redoes_only_what_is_missing(navrx, archive):
    (archive / "=bad.cu8").touch()
    out = archive / "results"
    first = navrx("batch", "uat", archive, "--out", out, "--json", "--workers", 1)
    assert (first.status, statuses(first)) == (1, ["failed", "done", "done", "done"])
    single = navrx("uat", archive / "a.sigmf-meta", "--json").stdout
    assert "uat.adsb" in single
    assert (out / "day two" / "b.sigmf-meta.jsonl").read_text() == single
    with (out / "summary.csv").open() as file:
        assert next(csv.DictReader(file))["recording"] == "'=bad.cu8"

    (archive / "=bad.cu8").unlink()
    (out / "a.sigmf-meta.jsonl").write_text(single[:100])
    os.utime(archive / "day two" / "b.sigmf-data", (0, 0))
    second = navrx("batch", "uat", archive, "--out", out, "--json", "--workers", 1)
    assert (second.status, statuses(second)) == (0, ["done", "kept", "done"])
    assert (out / "a.sigmf-meta.jsonl").read_text() == single


def test_a_pattern_finds_each_recording_once(archive, tmp_path):
    found = find_recordings([f"{archive}/**/a.*"], tmp_path / "out")
    assert [str(name) for name in found.values()] == ["a.sigmf-meta", "day two/a.sigmf-meta"]


def test_an_empty_folder_is_refused(navrx, tmp_path):
    assert "no recording" in navrx("batch", "uat", tmp_path).refusal()


def writer_of_a_result(workers):
    for worker in workers:
        for descriptor in Path(f"/proc/{worker.pid}/fd").iterdir():
            with suppress(FileNotFoundError):  # it has just been closed
                if descriptor.readlink().suffix == ".part":
                    return worker
    return None


@pytest.mark.skipif(sys.platform != "linux", reason="finds the busy worker through /proc")
def test_a_killed_worker_loses_nothing(navrx, archive, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    def start(*arguments):
        return subprocess.Popen([sys.executable, "-m", *map(str, arguments)], stderr=subprocess.DEVNULL)

    single = navrx("uat", archive / "a.sigmf-meta", "--json").stdout
    scheduler = start("dask", "scheduler", "--port", port, *local)
    workers = [start("dask", "worker", address, "--no-nanny", "--nthreads", 1, *local) for _ in range(2)]
    batch = start("navrx", "batch", "uat", archive, "--out", tmp_path / "out", "--scheduler", address)
    try:
        deadline = time.monotonic() + 120
        while (victim := writer_of_a_result(workers)) is None:
            assert time.monotonic() < deadline and batch.poll() is None
            time.sleep(0.005)
        victim.send_signal(signal.SIGKILL)
        assert batch.wait(120) == 0
    finally:
        for process in (batch, scheduler, *workers):
            process.kill()
            process.wait()
    assert [path.read_text() for path in (tmp_path / "out").rglob("*.jsonl")] == [single] * 3
    assert not list((tmp_path / "out").rglob("*.part"))
