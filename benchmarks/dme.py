"""DME has no peer that gives range, so its cost is set beside a bare read of the same cu8 file.

The file is ten minutes at 2.4 MS/s: one simulated minute, ten times over, of a beacon at -83 dBm with 2700
pairs a second and an ident, 30 interrogations a second and 70% reply efficiency. Ratios are to the read
of the reply file alone, but for the one that says otherwise; each time is the quicker of two runs.
Range errors are the 95th percentile of every reading from the lock on, over four runs of 15 s with Gaussian and
cos-squared pulses, each with an ident. A pair is detected if it is decoded within 2 us of where it was sent.
"""

import math
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.harness import Bench, Curve, Figure
from dme.simulate import Aircraft, Pulse, Scenario, Transponder
from dme.simulate.stations import near
from dsp.facts.levels import carrier_to_noise_dbhz
from dsp.pulses.decoder import PulsePairDecoder
from dsp.pulses.pairs import Pairs
from navrx.conformance.do189.trial import run as trial

MINUTES = 10
PULSES = (Pulse("gaussian", 3.5), Pulse("cos2", 3.5), Pulse("gaussian", 4.0), Pulse("cos2", 3.0))
ZERO_DB_DBM = 60 - carrier_to_noise_dbhz(0.0)  # the level whose peak equals the noise in 1 MHz
NOISE_S = 120


def run(bench: Bench) -> Iterable[Figure | Curve]:
    yield from _cost(bench)
    yield from _ranging()
    yield from _detection()


def _cost(bench: Bench) -> Iterator[Figure]:
    bench.navrx("simulate", "dme", "one", "--format=cu8", "--seconds=60", "--level=-83")
    replies, interrogations = (_repeated(bench, name) for name in ("one", "one-interrogations"))
    times_s = np.loadtxt(bench.scratch / "one-interrogations.csv", delimiter=",", skiprows=1, usecols=0)
    np.savetxt(
        bench.scratch / "times.csv", np.concatenate([times_s + 60 * k for k in range(MINUTES)]), "%.9f"
    )
    command = ("dme", replies, "--channel=56X", "--rate=2.4M", "--json")
    for avx2 in (False, True):
        bench.navrx(*command, "--interrogations", interrogations, "--seconds=2", avx2=avx2)
    read_s = min(bench.bare_read(replies).cpu_s for _ in range(2))
    for name, options, avx2 in (
        ("beacon analysis", (), False),
        ("beacon analysis, AVX2 alone", (), True),
        ("ranging from a CSV", ("--interrogations", "times.csv"), False),
        ("ranging from two recordings", ("--interrogations", interrogations), False),
    ):
        runs = [bench.navrx(*command, *options, avx2=avx2) for _ in range(2)]
        usage = min(runs, key=lambda run: run.cpu_s)
        yield Figure(f"Ten minutes, {name}: CPU time", usage.cpu_s, "s", "bare read", read_s, "ratio <= 8")
    both_s = read_s + min(bench.bare_read(interrogations).cpu_s for _ in range(2))
    yield Figure("The same, beside a read of both files", usage.cpu_s, "s", "bare read of both", both_s)
    yield Figure("Ten minutes, ranging from two recordings: peak memory", usage.peak_mb, "MB")
    short = bench.navrx(*command, *options, "--seconds=60")
    yield Figure("One minute, ranging from two recordings: CPU time", short.cpu_s, "s")
    yield Figure("One minute, ranging from two recordings: peak memory", short.peak_mb, "MB")


def _repeated(bench: Bench, name: str) -> Path:
    path = bench.scratch / f"long-{name}.cu8"
    with path.open("wb") as long:
        for _ in range(MINUTES):
            with (bench.scratch / f"{name}.sigmf-data").open("rb") as minute:
                shutil.copyfileobj(minute, long)
    return path


def _ranging() -> Iterator[Figure]:
    slowest_s = 0.0
    for condition, level_dbm, knots, target_nm in (
        ("at -83 dBm", -83, 0, 0.01),
        ("at -83 dBm and 600 kt", -83, 600, 0.02),
        ("at -95 dBm", -95, 0, 0.05),
    ):
        errors_nm = []
        for seed, (pulse, start_nm) in enumerate(zip(PULSES, (0, 34, 150, 297), strict=True)):
            aircraft = Aircraft(lambda time_s, nm=start_nm, kt=knots: nm + kt * time_s / 3600)
            beacon = Transponder(level_dbm, efficiency=0.7, pulse=pulse, ident="JMK", ident_start_s=5)
            one = trial(Scenario(aircraft=(aircraft,), beacons=(beacon,), seed=seed), 15, sampled=True)
            errors_nm += abs(one.errors_nm(one.lock_s)).tolist()
            slowest_s = max(slowest_s, one.lock_s)
        error_nm = sorted(errors_nm)[math.ceil(0.95 * len(errors_nm)) - 1]
        yield Figure(f"95% range error {condition}", error_nm, "NM", target=f"<= {target_nm}")
    yield Figure("Slowest lock of those runs", slowest_s, "s", target="<= 2")


def _decoded(scenario: Scenario, seconds: float) -> Pairs:
    decoder = PulsePairDecoder(scenario.rate_hz, 0.0, [scenario.channel.code.reply_s])
    batches = [batch for block in scenario.replies(seconds) for batch in decoder.process(block)]
    return Pairs.join([batch.pairs for batch in batches + decoder.finish()])


def _detected_percent(snr_db: float, pulse: Pulse, seconds: float = 2.0) -> float:
    """The pairs sent are taken from the same signal 60 dB stronger."""
    beacon = Transponder(ZERO_DB_DBM + snr_db, pulse=pulse)
    sent, found = (
        _decoded(Scenario(beacons=(one,)), seconds)
        for one in (replace(beacon, level_dbm=beacon.level_dbm + 60), beacon)
    )
    sent = sent[sent.amplitude > np.median(sent.amplitude) / 2]
    return 100 * float(near(sent.centre_s, found.centre_s, 2e-6).mean())


def _detection() -> Iterator[Figure | Curve]:
    for pulse in PULSES:
        name = f"Pairs detected at 8 dB in 1 MHz, {pulse.kind} {pulse.width_us:g} us"
        yield Figure(name, _detected_percent(8, pulse, 4.0), "%", target=">= 97" * (pulse.width_us == 3.5))
    false_per_s = len(_decoded(Scenario(beacons=()), NOISE_S)) / NOISE_S
    yield Figure(f"False pairs in {NOISE_S} s of noise", false_per_s, "a second", target="< 1")
    series = {
        f"{pulse.kind} {pulse.width_us:g} us": [
            (snr_db, _detected_percent(snr_db, pulse, 1.0)) for snr_db in range(13)
        ]
        for pulse in PULSES
    }
    yield Curve("DME pair detection", "peak SNR in 1 MHz (dB)", "pairs detected (%)", series)
