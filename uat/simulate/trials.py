"""Streams of random messages, for counting how many a receiver gets."""

import itertools
from collections.abc import Iterator

import numpy as np

from uat.frame import BASIC_BYTES, LONG_BYTES, UPLINK_BYTES
from uat.signal.air import (
    ADSB_MSOS,
    BIT_RATE_HZ,
    FIRST_ADSB_MSO,
    MODULATION_INDEX,
    MSOS_PER_SLOT,
    SYNC_BITS,
    UPLINK_SLOTS,
    mso_time_s,
)
from uat.signal.fec import CODED_BYTES
from uat.simulate.channel import Burst

PAUSE_S = 100e-6  # between the bursts of a train, and up to half as much again at random
PAYLOAD_TYPES = {"basic": 0, "long": 1, "uplink": None}

# The capacity test, DO-282B 2.4.10.2
TYPE_SHARES = (0.2, *[0.1] * 6, *[0.05] * 4)
PEAK_MESSAGES, PEAK_S = 20, 0.01
FIRST_PEAK_S, PEAK_DELAY_S, PEAK_CYCLE_SECONDS = 0.2, 0.1, 8


def random_payload(
    random: np.random.Generator, payload_type: int | None, address: int | None = None
) -> bytes:
    """ADS-B of a payload type, with an ICAO address; or for None, an uplink. The rest is random."""
    if payload_type is None:
        return random.bytes(UPLINK_BYTES)
    header = bytes([payload_type << 3]) + (random.bytes(3) if address is None else address.to_bytes(3))
    return header + random.bytes((LONG_BYTES if payload_type else BASIC_BYTES) - len(header))


def end_s(burst: Burst) -> float:
    """When its last bit ends."""
    return burst.t + (SYNC_BITS + 8 * CODED_BYTES[len(burst.payload)]) / BIT_RATE_HZ


def train(
    kind: str,
    count: int,
    level_dbm: float,
    *,
    carrier_error_hz: float = 0.0,
    index: float = MODULATION_INDEX,
    seed: int = 0,
) -> list[Burst]:
    """Bursts of one kind in PAYLOAD_TYPES, close together. The carrier errs up and down in turn."""
    random = np.random.default_rng(seed)
    bursts: list[Burst] = []
    for number in range(count):
        t = (end_s(bursts[-1]) if bursts else 0.0) + PAUSE_S * random.uniform(1, 1.5)
        payload = random_payload(random, PAYLOAD_TYPES[kind])
        bursts.append(Burst(t, payload, level_dbm, carrier_error_hz * (-1) ** number, index))
    return bursts


def full_load(level_dbm: float, adsb_per_s: int = 700, seed: int = 0) -> Iterator[Burst]:
    """Without end: an uplink in every slot, and ADS-B evenly spaced but for a peak of 20 in 10 ms."""
    random = np.random.default_rng(seed)
    first_s, last_s = mso_time_s(FIRST_ADSB_MSO), mso_time_s(FIRST_ADSB_MSO + ADSB_MSOS)
    for second in itertools.count():
        for slot in range(UPLINK_SLOTS):
            yield Burst(second + mso_time_s(MSOS_PER_SLOT * slot), random_payload(random, None), level_dbm)
        peak_s = FIRST_PEAK_S + PEAK_DELAY_S * (second % PEAK_CYCLE_SECONDS)
        others = adsb_per_s - PEAK_MESSAGES
        before = round(others * (peak_s - first_s) / (last_s - first_s - PEAK_S))
        times = np.concatenate(
            (
                np.linspace(first_s, peak_s, before, endpoint=False),
                np.linspace(peak_s, peak_s + PEAK_S, PEAK_MESSAGES, endpoint=False),
                np.linspace(peak_s + PEAK_S, last_s, others - before, endpoint=False),
            )
        )
        types = random.choice(len(TYPE_SHARES), adsb_per_s, p=TYPE_SHARES)
        for t, payload_type in zip(times.tolist(), types.tolist(), strict=True):
            yield Burst(second + t, random_payload(random, payload_type), level_dbm)
