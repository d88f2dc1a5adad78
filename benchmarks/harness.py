"""What a benchmark is given, and what it gives back."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# The yardstick for systems that have no peer: read cu8 in 256 KiB blocks and scale it to float32.
BARE_READ = """
import sys, numpy as np
with open(sys.argv[1], "rb") as file:
    while data := file.read(262144):
        samples = np.frombuffer(data, np.uint8).astype(np.float32)
        samples -= np.float32(127.5)
        samples *= np.float32(1 / 127.5)
"""
# A child's peak memory starts from its parent's, so a small process does the spawning.
LAUNCHER = """
import os, sys, time
began = time.monotonic()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as report:
    print(usage.ru_utime + usage.ru_stime, time.monotonic() - began, usage.ru_maxrss, file=report)
sys.exit(os.waitstatus_to_exitcode(status))
"""
# numba compiles for this processor instead of the real one, into a cache of its own.
AVX2_ONLY = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi,+bmi2,+popcnt,+lzcnt"}


@dataclass(frozen=True)
class Figure:
    """One row of the results. With a peer's value, the table also gives navrx's value over it."""

    name: str
    navrx: float | None
    unit: str
    peer_name: str = ""
    peer: float | None = None
    target: str = ""  # "ratio <= 0.2"


@dataclass(frozen=True)
class Curve:
    """One plot of the results: named series of (x, y) points."""

    name: str
    x_label: str
    y_label: str
    series: Mapping[str, Sequence[tuple[float, float]]]


@dataclass(frozen=True)
class Usage:
    """What a whole process cost, and what it wrote on standard output."""

    cpu_s: float
    wall_s: float
    peak_mb: float
    stdout: Path


class Bench:
    """`scratch` is an empty folder, deleted after the benchmark. A module's docstring is its method."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.recordings = Path(os.environ.get("NAVRX_RECORDINGS", ROOT.parent / "shared" / "recordings"))
        self._runs = 0

    def has(self, program: str) -> bool:
        """Whether a peer is on PATH. A missing one is named and left out."""
        found = shutil.which(program) is not None
        if not found:
            print(f"{program} is not on PATH, so it is left out", file=sys.stderr)
        return found

    def measure(
        self, command: Sequence[object], *, stdin: Path | int | None = None, env: Mapping[str, str] = {}
    ) -> Usage:
        """Run a command in `scratch` to its end. `stdin` is a file, or the descriptor of a pipe."""
        self._runs += 1
        stdout, stderr, usage = (self.scratch / f"run{self._runs}.{name}" for name in ("out", "err", "usage"))
        source = os.dup(stdin) if isinstance(stdin, int) else os.open(stdin or os.devnull, os.O_RDONLY)
        with os.fdopen(source, "rb") as feed, stdout.open("wb") as out, stderr.open("wb") as err:
            status = subprocess.call(
                [sys.executable, "-S", "-c", LAUNCHER, usage, *map(str, command)],
                stdin=feed,
                stdout=out,
                stderr=err,
                cwd=self.scratch,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": "", **env},
            )
        if status:
            raise RuntimeError(f"{command} ended with status {status}: {stderr.read_text()[-500:]}")
        cpu_s, wall_s, peak_kib = map(float, usage.read_text().split())
        return Usage(cpu_s, wall_s, peak_kib * 1024 / 1e6, stdout)

    def navrx(self, *arguments: object, stdin: Path | int | None = None, avx2: bool = False) -> Usage:
        """Run navrx. Run it once on a short input first, so that compiling is not counted."""
        command = [sys.executable, "-m", "navrx", *arguments]
        return self.measure(command, stdin=stdin, env=AVX2_ONLY if avx2 else {})

    def bare_read(self, cu8: Path) -> Usage:
        return self.measure([sys.executable, "-c", BARE_READ, cu8])
