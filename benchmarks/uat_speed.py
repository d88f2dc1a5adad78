"""UAT: whole-process CPU time of `navrx uat --raw-stdout` on 300 s of cu8, beside dump978-fa on the same file.

Full load is the capacity test of DO-282B: 32 uplinks and 700 ADS-B messages a second. At -80 dBm the slicer
reads them all; at Eb/N0 6 dB every one needs the sequence detector, and dump978-fa hears none. Each file is
a 20 s piece repeated, and each time is the least of three runs. dump978-fa takes no rate but 2.083 MS/s.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.harness import Bench, Figure
from benchmarks.uat_sensitivity import dump978_on, navrx_on, payloads, write_cu8
from uat.signal.air import SAMPLE_RATE_HZ
from uat.simulate import Burst, Channel, level_for
from uat.simulate.trials import full_load

PIECE_S, REPEATS, RUNS = 20, 15, 3
TARGET = "ratio <= 1, aiming at 0.5"


def _record(path: Path, bursts: Iterable[Burst], rate_hz: float) -> None:
    write_cu8(path, Channel(rate_hz).blocks(bursts, PIECE_S))
    piece = path.read_bytes()
    with path.open("ab") as file:
        for _ in range(REPEATS - 1):
            file.write(piece)


def run(bench: Bench) -> Iterator[Figure]:
    path, has_peer = bench.scratch / "uat.cu8", bench.has("dump978-fa")
    write_cu8(path, Channel().blocks(full_load(level_for(6)), 0.3))
    for avx2 in (False, True):
        navrx_on(bench, path, SAMPLE_RATE_HZ, avx2)
    navrx_on(bench, path, 2.4e6)
    peer_name = "dump978-fa" if has_peer else ""
    for name, bursts, target in (
        ("noise", [], TARGET),
        ("full load", full_load(-80), TARGET),
        ("full load at Eb/N0 6 dB", full_load(level_for(6)), ""),
    ):
        _record(path, bursts, SAMPLE_RATE_HZ)
        own, narrow, peers = [], [], []
        for _ in range(RUNS if target else 1):
            own.append(navrx_on(bench, path, SAMPLE_RATE_HZ))
            narrow += [navrx_on(bench, path, SAMPLE_RATE_HZ, avx2=True)] if target else []
            peers += [dump978_on(bench, path)] if has_peer else []
        peer_s = min((usage.cpu_s for usage in peers), default=None)
        for label, usages in ((name, own), (f"{name}, AVX2 alone", narrow)):
            if usages:
                yield Figure(
                    f"CPU time, {label}", min(u.cpu_s for u in usages), "s", peer_name, peer_s, target
                )
        yield Figure(
            f"Messages, {name}",
            len(payloads(own[0])),
            "",
            peer_name,
            len(payloads(peers[0])) if peers else None,
        )
        if name == "full load":
            yield Figure(
                f"Peak memory, {name}", own[0].peak_mb, "MB", peer_name, peers[0].peak_mb if peers else None
            )
    _record(path, [], 2.4e6)
    yield Figure("CPU time, noise at 2.4 MS/s", navrx_on(bench, path, 2.4e6).cpu_s, "s")
