"""ILS has no peer, so its CPU time is set beside that of merely reading the same file.

The file is ten minutes of cu8 at 2.4 MS/s: ten simulated seconds, repeated, with the channel 300 kHz from the
centre. The bare read takes 256 KiB blocks and scales them to float32 with NumPy. Both are whole processes,
the quicker of two runs, and navrx writes JSON.

The sensitivity curves come from 30 s of a standard deviation signal at each level,
through the reference front end. "Envelope" is the same signal detected in 48 kHz and given with `--envelope`.
"""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import ils
from benchmarks.harness import Bench, Curve, Figure
from dsp import receive
from ils.simulate import Transmitter, simulate

RATE_HZ = 2.4e6
OFFSET_HZ = 300e3
PIECE_S = 10
DDM = 0.091
CURVE_RATE_HZ = 48e3
LEVELS_DBM = (-76, -90, -97, -103, -106, -109, -112, -114, -115, -116, -117, -118, -120, -124)
STATIONS = {
    "glide slope": ("331.10", [Transmitter(DDM, 0.8, -70, OFFSET_HZ + 2e3)]),
    "localizer": ("111.90", [Transmitter(DDM, 0.4, -70, OFFSET_HZ + 2e3, ident="INAV")]),
}


def run(bench: Bench) -> Iterator[Figure | Curve]:
    for name, (channel, transmitters) in STATIONS.items():
        yield from _cost(bench, name, channel, transmitters)
    yield from _sensitivity()


def _cost(bench: Bench, name: str, channel: str, transmitters: list[Transmitter]) -> Iterator[Figure]:
    path = _recording(bench.scratch / "ils.cu8", transmitters, 600)
    command = ("ils", path, "--rate", RATE_HZ, "--if", OFFSET_HZ, "--channel", channel, "--json")
    for avx2 in (False, True) if name == "glide slope" else (False,):
        bench.navrx(*command, "--seconds", PIECE_S, avx2=avx2)
        runs = [(bench.bare_read(path), bench.navrx(*command, avx2=avx2)) for _ in range(2)]
        bare, usage = (min(each, key=lambda run: run.cpu_s) for each in zip(*runs, strict=True))
        label = f"{name}{', AVX2 alone' * avx2}"
        yield Figure(
            f"CPU time, 10 minutes, {label}", usage.cpu_s, "s", "bare read", bare.cpu_s, "ratio <= 8"
        )
        if not avx2:
            events = [json.loads(line) for line in usage.stdout.read_text().splitlines()]
            errors = [abs(event["ddm"] - DDM) for event in events if event.get("flag") is False]
            yield Figure(f"Worst error in that run, {name}", max(errors), "DDM", target="<= 0.0005")
            minute = bench.navrx(*command, "--seconds", 60)
            yield Figure(f"CPU time, 1 minute, {name}", minute.cpu_s, "s")
            yield Figure(f"Peak memory, 10 minutes, {name}", usage.peak_mb, "MB", "1 minute", minute.peak_mb)


def _recording(path: Path, transmitters: list[Transmitter], seconds: int) -> Path:
    """Every frequency is a whole number of hertz, so the pieces join without a seam."""
    piece = b"".join(
        np.rint(127.5 + 127.5 * block.samples.view(np.float32)).astype(np.uint8).tobytes()
        for block in simulate(transmitters, RATE_HZ, PIECE_S)
    )
    with path.open("wb") as file:
        file.writelines([piece] * (seconds // PIECE_S))
    return path


def _sensitivity() -> Iterator[Figure | Curve]:
    errors: dict[str, list[tuple[float, float]]] = {"IQ": [], "envelope": []}
    shown: dict[str, list[tuple[float, float]]] = {"IQ": [], "envelope": []}
    for dbm in LEVELS_DBM:
        blocks = simulate([Transmitter(DDM, 0.8, dbm, 2e3)], CURVE_RATE_HZ, 30, seed=-dbm)
        samples = np.concatenate([block.samples for block in blocks])
        for kind, values in (("IQ", samples), ("envelope", abs(samples))):
            receiver = ils.IlsReceiver(CURVE_RATE_HZ, ils.IlsSettings(envelope=kind == "envelope"))
            readings = [e for e in receive(receiver, values) if isinstance(e, ils.Deviation) and e.t >= 1]
            good = [reading.ddm - DDM for reading in readings if not reading.flag and reading.ddm is not None]
            shown[kind].append((dbm, 100 * len(good) / len(readings)))
            if good:
                errors[kind].append((dbm, 100 * float(np.percentile(np.abs(good), 95)) / DDM))
    weakest_dbm = min(dbm for dbm, percent in shown["IQ"] if percent == 100)
    yield Figure("Weakest level with the flag always down", weakest_dbm, "dBm", target="<= -103")
    yield Curve(
        "Glide slope error with the flag down", "level (dBm)", "95% error (% of standard deflection)", errors
    )
    yield Curve("Glide slope availability", "level (dBm)", "readings with the flag down (%)", shown)
