"""Sensitivity, false triggers and the rule for accepting a message."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from navrx.conformance.do282b.bench import ALL_CLASSES, CARRIER_ERROR_HZ, ROWS, heard, success_percent
from navrx.conformance.result import Result, Settings
from uat.signal import BurstReceiver, fec
from uat.simulate import Burst, Channel
from uat.simulate.trials import train

SENSITIVITY_DBM = {"long": -93.0, "basic": -93.0, "uplink": -91.0}  # 2.1.13; basic is held to long's figure
NAMES = {"long": "long ADS-B", "basic": "basic ADS-B", "uplink": "uplink"}
SEARCH_DBM = (-108.0, -84.0)
SEARCH_STEPS = 8  # to 0.1 dB
STRONG_DBM = -80.0


def sensitivity(settings: Settings) -> Iterator[Result]:
    for kind, limit_dbm in SENSITIVITY_DBM.items():
        count = (40 if kind == "uplink" else 200) * (10 if settings.full else 1)

        def success(level_dbm: float, kind: str = kind, count: int = count) -> float:
            return success_percent(
                Channel(), train(kind, count, level_dbm, carrier_error_hz=CARRIER_ERROR_HZ)
            )

        note = f"{count} messages a level, the carrier 20 kHz off"
        yield ROWS.at_least(
            "2.1.13",
            f"{NAMES[kind]} received at {limit_dbm:g} dBm, {ALL_CLASSES}",
            success(limit_dbm),
            90,
            "%",
            note,
        )
        low, high = SEARCH_DBM
        for _ in range(SEARCH_STEPS):
            middle = (low + high) / 2
            low, high = (low, middle) if success(middle) >= 90 else (middle, high)
        found_dbm = round(high, 1) if high < SEARCH_DBM[1] else None
        yield ROWS.at_most("2.1.13", f"Level for 90% of {NAMES[kind]}", found_dbm, limit_dbm, "dBm", note)


def false_triggers(settings: Settings) -> Iterator[Result]:
    seconds = 600 if settings.full else 60
    channel = Channel(seed=1)
    receiver = BurstReceiver(channel.sample_rate_hz)
    messages = sum(len(receiver.process(block)) for block in channel.blocks([], seconds)) + len(
        receiver.finish()
    )
    note = "10 min of noise" if settings.full else "1 min of noise, not 5 and 10"
    adsb, uplink = receiver.triggers["adsb"], receiver.triggers["uplink"]
    yield ROWS.at_most("2.2.8.2.6 a", "ADS-B triggers with no signal", adsb / seconds, 50, "/s", note)
    yield ROWS.at_most(
        "2.2.8.2.6 b", "Uplink triggers with no signal", 60 * uplink / seconds, 2, "/min", note
    )
    yield ROWS.at_most("2.2.8.3.1.1 c", "Messages with no signal", messages, 0, note=note)


def acceptance(settings: Settings) -> Iterator[Result]:
    count = 1000 if settings.full else 100
    random = np.random.default_rng(0)
    note = f"{count} messages, damaged before modulation"

    def damaged(bursts: list[Burst], errors: int) -> list[Burst]:
        wrong = np.zeros((len(bursts), fec.CODED_BYTES[len(bursts[0].payload)]), np.uint8)
        wrong[:, :errors] = random.integers(1, 256, (len(bursts), errors))
        rows = random.permuted(wrong, axis=1)
        return [replace(burst, damage=row.tobytes()) for burst, row in zip(bursts, rows, strict=True)]

    for clause, kind, errors in (("2.2.8.3.1.1 a", "long", 7), ("2.2.8.3.1.1 b", "basic", 6)):
        bursts = train(kind, count, STRONG_DBM)
        repaired = success_percent(Channel(), damaged(bursts, errors))
        yield ROWS.at_least(
            clause, f"{NAMES[kind]} received with {errors} wrong bytes", repaired, 100, "%", note
        )
        accepted = len(heard(Channel(), damaged(bursts, errors + 1)))
        yield ROWS.at_most(
            clause, f"{NAMES[kind]} accepted with {errors + 1} wrong bytes", accepted, 0, note=note
        )
    for clause, kind, first_byte, name in (
        ("2.2.8.3.1.1 a", "long", b"\x00", "long message of payload type 0"),
        ("2.2.8.3.1.1 b", "basic", b"\x08", "basic message of another type than 0"),
    ):
        mistyped = [
            replace(burst, payload=first_byte + burst.payload[1:]) for burst in train(kind, count, STRONG_DBM)
        ]
        yield ROWS.at_most(
            clause, f"A {name} accepted", len(heard(Channel(), mistyped)), 0, note=f"{count} sent"
        )
    tries = 100_000 if settings.full else 2000
    accepted = len(heard(Channel(), damaged(train("long", tries, STRONG_DBM), fec.LONG.length)))
    yield ROWS.at_most(
        "2.2.8.3.1.1 c", "Sync word and random bits accepted", accepted, 0, note=f"{tries} sent"
    )
