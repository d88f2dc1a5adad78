"""UAT: the share of messages received against Eb/N0, beside dump978-fa.

Random payloads in white noise, raised-cosine pulses of roll-off 0.5, index 0.6, the carrier 20 kHz up and
down in turn, as cu8 at 2.083 MS/s. Both programs read the same file; dump978-fa also reads it behind a
+-600 kHz filter. A level has 1000 ADS-B messages or 200 uplinks, and the 90% point is interpolated. The
losses are navrx's own 90% points, with one thing changed, less its point above.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness import Bench, Curve, Figure, Usage
from dsp import Block
from dsp.frontend.convert import SampleFormat
from dsp.frontend.filters import Decimator, low_pass
from uat.simulate import Burst, Channel, level_for
from uat.simulate.trials import end_s, train

KINDS = {
    "long": ("long ADS-B", 1000, 5.5),
    "basic": ("basic ADS-B", 1000, 5.5),
    "uplink": ("uplink", 200, 6.0),
}
NEAR_LIMIT_DB = tuple(np.arange(2.75, 4.8, 0.25))
CURVE_DB = (1.0, 1.5, 2.0, 2.5, *NEAR_LIMIT_DB, *np.arange(5.0, 16.1, 0.5))
FILTER_PASS_HZ, FILTER_STOP_HZ = 500e3, 700e3
# What changes in the sender, what changes in the radio, and the loss allowed in dB.
CONDITIONS: dict[str, tuple[dict[str, Any], dict[str, Any], float]] = {
    "index 0.64": ({"index": 0.64}, {}, 0.5),
    "index 0.7": ({"index": 0.7}, {}, 0.5),
    "index 0.75": ({"index": 0.75}, {}, 0.5),
    "carrier 60 kHz off": ({"carrier_error_hz": 60e3}, {}, 0.5),
    "2.4 MS/s": ({}, {"sample_rate_hz": 2.4e6}, 0.5),
    "clock 100 ppm fast": ({}, {"clock_error_ppm": 100}, 1.0),
    "clock 100 ppm slow": ({}, {"clock_error_ppm": -100}, 1.0),
}
Points = list[tuple[float, float]]


def write_cu8(path: Path, blocks: Iterable[Block]) -> None:
    cu8 = SampleFormat.named("cu8")
    with path.open("wb") as file:
        for block in blocks:
            cu8.encode(block.samples).tofile(file)


def navrx_on(bench: Bench, path: Path, rate_hz: float, avx2: bool = False) -> Usage:
    return bench.navrx("uat", path, "--rate", round(rate_hz), "--raw-stdout", avx2=avx2)


def dump978_on(bench: Bench, path: Path) -> Usage:
    return bench.measure(["dump978-fa", "--file", path, "--format", "CU8", "--raw-stdout"])


def payloads(usage: Usage) -> list[bytes]:
    with usage.stdout.open() as lines:
        return [bytes.fromhex(line[1 : line.index(";")]) for line in lines]


class Ladder:
    """One recording that holds a train of bursts at each of several levels."""

    def __init__(
        self, kind: str, levels_db: Sequence[float], sender: dict[str, Any], radio: dict[str, Any]
    ) -> None:
        self.channel = Channel(**radio)
        self._trains: dict[float, list[Burst]] = {}
        self._seconds = 0.0
        for seed, level_db in enumerate(levels_db):
            bursts = train(
                kind, KINDS[kind][1], level_for(level_db), seed=seed, **{"carrier_error_hz": 20e3} | sender
            )
            self._trains[float(level_db)] = [replace(burst, t=burst.t + self._seconds) for burst in bursts]
            self._seconds += end_s(bursts[-1])

    def blocks(self) -> Iterator[Block]:
        return self.channel.blocks(itertools.chain(*self._trains.values()), self._seconds + 0.1)

    def curve(self, usage: Usage) -> Points:
        heard = set(payloads(usage))
        return [
            (level_db, 100 * sum(burst.payload in heard for burst in bursts) / len(bursts))
            for level_db, bursts in self._trains.items()
        ]

    def wrong(self, usage: Usage) -> int:
        """Messages that were never sent, and repeats."""
        heard = payloads(usage)
        return len(heard) - len(
            set(heard) & {burst.payload for burst in itertools.chain(*self._trains.values())}
        )


def ninety_percent_db(points: Points) -> float | None:
    """Where the curve last rises through 90%."""
    for (low_db, low), (high_db, high) in reversed(list(itertools.pairwise(points))):
        if low < 90 <= high:
            return low_db + (high_db - low_db) * (90 - low) / (high - low)
    return None


def run(bench: Bench) -> Iterator[Figure | Curve]:
    path, has_peer, wrong = bench.scratch / "ladder.cu8", bench.has("dump978-fa"), 0
    for kind, (name, _, target_db) in KINDS.items():
        ladder = Ladder(kind, CURVE_DB, {}, {})
        rate_hz = ladder.channel.sample_rate_hz
        write_cu8(path, ladder.blocks())
        usage = navrx_on(bench, path, rate_hz)
        wrong += ladder.wrong(usage)
        series = {"navrx": ladder.curve(usage)}
        if has_peer:
            series["dump978-fa"] = ladder.curve(dump978_on(bench, path))
            channel_filter = Decimator(low_pass(rate_hz, FILTER_PASS_HZ, FILTER_STOP_HZ))
            write_cu8(path, map(channel_filter.process, ladder.blocks()))
            series["dump978-fa behind a filter"] = ladder.curve(dump978_on(bench, path))
        yield Curve(f"UAT {name}", "Eb/N0 (dB)", "received (%)", series)
        own_db = ninety_percent_db(series["navrx"])
        for peer in list(series)[1:] or [""]:
            peer_db = ninety_percent_db(series.get(peer, []))
            yield Figure(f"Eb/N0 for 90% of {name}", own_db, "dB", peer, peer_db, f"<= {target_db:g} dB")
        for condition, (sender, radio, allowed_db) in CONDITIONS.items():
            ladder = Ladder(kind, NEAR_LIMIT_DB, sender, radio)
            write_cu8(path, ladder.blocks())
            usage = navrx_on(bench, path, ladder.channel.sample_rate_hz)
            wrong += ladder.wrong(usage)
            changed_db = ninety_percent_db(ladder.curve(usage))
            loss_db = None if changed_db is None or own_db is None else round(changed_db - own_db, 2)
            yield Figure(f"Loss on {name}: {condition}", loss_db, "dB", target=f"<= {allowed_db:g} dB")
    yield Figure("False or repeated messages in all these files", wrong, "", target="0")
