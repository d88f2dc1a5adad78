"""How long the command takes to answer, as the least wall time of five runs.

Each receiver runs from start to end on its short recording in `captures/`.
The peer is Python importing NumPy and numba.
"""

import sys
from collections.abc import Iterator

from benchmarks.harness import ROOT, Bench, Figure

RUNS = 5
RECEIVERS = {
    "gnss": ("gnss", "--seconds", 0.02),
    "dme": ("dme", "--channel", "56X"),
    "ils": ("glide-slope", "--channel", "331.10"),
    "uat": ("uat",),
}


def run(bench: Bench) -> Iterator[Figure]:
    def least_s(*arguments: object) -> float:
        return min(bench.navrx(*arguments).wall_s for _ in range(RUNS))

    imports_s = min(bench.measure([sys.executable, "-c", "import numpy, numba"]).wall_s for _ in range(RUNS))
    yield Figure("navrx --help", least_s("--help"), "s", "imports", imports_s, "< 0.3 s")
    for system, (capture, *options) in RECEIVERS.items():
        wall_s = least_s(system, ROOT / "captures" / f"{capture}.sigmf-meta", *options, "--json")
        yield Figure(f"navrx {system}", wall_s, "s", "imports", imports_s, "about 1 s")
    bench.navrx("demo", "--seconds", 22)
    yield Figure(
        "navrx demo: 60 s of all the simulators and receivers, one run",
        bench.navrx("demo").wall_s,
        "s",
        target="< 60 s",
    )
