"""Fixtures for every test."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("NAVRX_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipped, which NAVRX_NO_SKIPS forbids: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def _private_state(tmp_path_factory):
    """Keep what the receivers save between runs out of the user's home."""
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="session")
def recordings():
    """The folder of other people's recordings, which is not part of the project."""
    folder = Path(os.environ.get("NAVRX_RECORDINGS", ROOT.parent / "shared" / "recordings"))
    if not folder.is_dir():
        pytest.skip(f"the reference recordings are not in {folder}; set NAVRX_RECORDINGS")
    return folder


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str

    def events(self, kind=None):
        """The JSON lines of a run that ended well, or those of one type."""
        assert self.status == 0, self.stderr
        events = [json.loads(line) for line in self.stdout.splitlines()]
        return [event for event in events if kind in (None, event["type"])]

    def refusal(self):
        """The one line of a run that refused its input."""
        assert self.status == 2, self.stderr
        (line,) = self.stderr.splitlines()
        return line


@pytest.fixture
def navrx(capfd):
    """Runs the command in this process, which saves loading the kernels again: navrx("uat", path, "--json")."""
    from navrx.cli import run

    def call(*arguments):
        capfd.readouterr()
        status = run([str(argument) for argument in arguments])
        stdout, stderr = capfd.readouterr()
        return Outcome(status, stdout, "".join(x for x in stderr.splitlines(True) if "compiling" not in x))

    return call


@pytest.fixture(scope="session")
def navrx_process():
    """Runs the command as a process of its own, for standard input, signals and the environment."""

    def call(*arguments, stdin=b"", env=None, timeout=300):
        done = subprocess.run(
            [sys.executable, "-m", "navrx", *map(str, arguments)],
            input=stdin,
            capture_output=True,
            env={**os.environ, **(env or {})},
            timeout=timeout,
        )
        stderr = "".join(x for x in done.stderr.decode().splitlines(True) if "compiling" not in x)
        return Outcome(done.returncode, done.stdout.decode(), stderr)

    return call
