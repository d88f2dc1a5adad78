"""Peak memory and CPU time of each receiver on one minute and on ten minutes of signal.

A simulated cu8 recording is played over and over into a named pipe, and the whole process is measured with JSON
output. DME ranges from a second pipe. The GPS recording lasts a minute, so the long run also starts afresh nine
times. Start-up is in both CPU times, so time that grows linearly gives a ratio below ten.
"""

import json
import os
import threading
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import Bench, Figure, Usage

SHORT_S, LONG_S = 60, 600
WARM_UP_S = 90  # past the first repeat, so that every kernel has been compiled


@dataclass(frozen=True)
class Case:
    system: str
    rate_hz: float
    loop_s: int
    result: str  # the type of event that shows that the receiver was at work
    options: tuple[str, ...] = ()


CASES = (
    Case("gnss", 2.4e6, 60, "gnss.fix"),
    Case("dme", 2.4e6, 6, "dme.range", ("--channel=56X",)),
    Case("ils", 960e3, 6, "ils.deviation", ("--channel=331.10",)),
    Case("uat", 2_083_334, 10, "uat.adsb"),
)


def run(bench: Bench) -> Iterable[Figure]:
    for case in CASES:
        size = f"--rate={case.rate_hz:.0f}", f"--seconds={case.loop_s}"
        bench.navrx("simulate", case.system, case.system, "--format=cu8", *size, *case.options)
        _, short, long = (_receive(bench, case, seconds) for seconds in (WARM_UP_S, SHORT_S, LONG_S))
        name = case.system.upper().replace("GNSS", "GPS")
        yield Figure(
            f"{name}: peak memory, 10 min",
            long.peak_mb,
            "MB",
            "1 min",
            short.peak_mb,
            "< 400 MB, ratio <= 1.1",
        )
        yield Figure(f"{name}: CPU time, 10 min", long.cpu_s, "s", "1 min", short.cpu_s, "ratio <= 10")


def _receive(bench: Bench, case: Case, seconds: int) -> Usage:
    arguments = [_looped(bench.scratch / f"{case.system}.sigmf-data", seconds), *case.options]
    if (second := bench.scratch / f"{case.system}-interrogations.sigmf-data").exists():
        arguments += ["--interrogations", _looped(second, seconds)]
    size = f"--rate={case.rate_hz:.0f}", f"--seconds={seconds}"
    usage = bench.navrx(case.system, *arguments, "--format=cu8", *size, "--json")
    with usage.stdout.open() as lines:
        last_s = max((json.loads(line)["t"] for line in lines if f'"{case.result}"' in line), default=0)
    if last_s < seconds - SHORT_S / 2:
        raise RuntimeError(f"{case.system} gave no {case.result} after {last_s:.0f} s of {seconds}")
    return usage


def _looped(recording: Path, label: int) -> Path:
    """A pipe that repeats the recording until its reader leaves."""
    pipe = recording.with_suffix(f".pipe{label}")
    os.mkfifo(pipe)

    def play() -> None:
        with suppress(BrokenPipeError), pipe.open("wb") as out, recording.open("rb") as file:
            while True:
                while data := file.read(1 << 20):
                    out.write(data)
                file.seek(0)

    threading.Thread(target=play, daemon=True).start()
    return pipe
