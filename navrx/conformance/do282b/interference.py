"""Reception beside a carrier, DME pulses and another ADS-B message.

An interferer must lie in the sampled band to reach the software, so the rate rises with its distance.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dsp.facts.units import format_hz
from navrx.conformance.do282b.bench import A3, ALL_CLASSES, CARRIER_ERROR_HZ, ROWS, UP_TO_A2, success_percent
from navrx.conformance.result import Result, Settings
from uat.signal.air import CARRIER_HZ, SAMPLE_RATE_HZ
from uat.simulate import Channel
from uat.simulate.interferers import carrier, dme_pairs, square_pulses
from uat.simulate.trials import random_payload, train

SENSITIVITY_DBM = -93.0
# Table 2-65: the offset, then the rejection in dB up to class A2 and for A3.
REJECTIONS_DB = (
    (-1e6, 10, 30),
    (1e6, 15, 40),
    (-2e6, 50, 50),
    (2e6, 50, 50),
    (-10e6, 60, 60),
    (10e6, 60, 60),
)
PAIRS_PER_S = 3600
STRONGEST_DBM = -10.0
# 2.2.8.2.4: part, classes, the pulses' MHz, spacing in us and dBm, the weakest wanted dBm, the % to hear.
PULSE_CASES = (
    *(
        ("a", ALL_CLASSES, mhz, spacing_us, -36, -90, 99)
        for mhz in (980, 981, 988)
        for spacing_us in (12, 30)
    ),
    ("b 1", UP_TO_A2, 979, 12, -56, -87, 90),
    ("b 2", UP_TO_A2, 978, 12, -70, -87, 90),
    ("c 1", A3, 979, 12, -43, -87, 90),
    ("c 2", A3, 978, 12, -79, -87, 90),
)
COSITE_PULSE_S, RECOVERY_S = 21e-6, 12e-6
OVERLAP_DBM, ALIGNED_WITHIN_S = -80.0, 5e-6


def _rate_to_hold(offset_hz: float) -> float:
    return next(rate_hz for rate_hz in (SAMPLE_RATE_HZ, 8e6, 25e6) if abs(offset_hz) < rate_hz / 2)


def _method(count: int, rate_hz: float) -> str:
    return f"{count} long messages at {format_hz(round(rate_hz, -3), 'S/s')}"


def selectivity(settings: Settings) -> Iterator[Result]:
    count = 1000 if settings.full else 100
    wanted = train("long", count, SENSITIVITY_DBM, carrier_error_hz=CARRIER_ERROR_HZ)
    for offset_hz, basic_db, a3_db in REJECTIONS_DB:
        rate_hz = _rate_to_hold(offset_hz)
        cases = {ALL_CLASSES: a3_db} if basic_db == a3_db else {UP_TO_A2: basic_db, A3: a3_db}
        for classes, ratio_db in cases.items():
            channel = Channel(rate_hz, interferer=carrier(offset_hz, SENSITIVITY_DBM + ratio_db))
            yield ROWS.at_least(
                "2.2.8.2.3",
                f"Received at -93 dBm with a carrier {ratio_db} dB stronger at {offset_hz / 1e6:+g} MHz, "
                + classes,
                success_percent(channel, wanted),
                90,
                "%",
                _method(count, rate_hz),
            )


def pulses(settings: Settings) -> Iterator[Result]:
    count = 1000 if settings.full else 100
    for part, classes, mhz, spacing_us, pulse_dbm, weakest_dbm, percent in PULSE_CASES:
        offset_hz = 1e6 * mhz - CARRIER_HZ
        rate_hz = _rate_to_hold(offset_hz)
        channel = Channel(rate_hz, interferer=dme_pairs(offset_hz, pulse_dbm, 1e-6 * spacing_us, PAIRS_PER_S))
        levels_dbm = (weakest_dbm, pulse_dbm, STRONGEST_DBM)
        worst = min(
            success_percent(channel, train("long", count, level_dbm, carrier_error_hz=CARRIER_ERROR_HZ))
            for level_dbm in levels_dbm
        )
        yield ROWS.at_least(
            f"2.2.8.2.4 {part}",
            f"Received among DME pairs of {spacing_us} us at {mhz} MHz and {pulse_dbm} dBm, {classes}",
            worst,
            percent,
            "%",
            f"{_method(count, rate_hz)}, evenly spaced pairs; "
            f"the worst of {', '.join(f'{level_dbm:g}' for level_dbm in levels_dbm)} dBm",
        )


def pulse_recovery(settings: Settings) -> Iterator[Result]:
    count = 1000 if settings.full else 100
    wanted = train("long", count, SENSITIVITY_DBM + 3, carrier_error_hz=CARRIER_ERROR_HZ)
    starts_s = np.array([burst.t for burst in wanted]) - RECOVERY_S - COSITE_PULSE_S
    yield ROWS.at_least(
        "2.2.8.2.4 d",
        f"Received at -90 dBm, 12 us after a 21 us pulse of 0 dBm, {ALL_CLASSES}",
        success_percent(Channel(interferer=square_pulses(starts_s, COSITE_PULSE_S, 0.0)), wanted),
        90,
        "%",
        f"{count} long messages; the pulse is on 978 MHz, since 1090 MHz never reaches the samples",
    )


def overlap(settings: Settings) -> Iterator[Result]:
    count = 2000 if settings.full else 200
    random = np.random.default_rng(1)
    stronger = train("long", count, OVERLAP_DBM, carrier_error_hz=CARRIER_ERROR_HZ)
    for classes, ratio_db in ((UP_TO_A2, 4), (A3, 9)):
        weaker = [
            replace(
                burst,
                t=burst.t + random.uniform(-ALIGNED_WITHIN_S, ALIGNED_WITHIN_S),
                payload=random_payload(random, 1),
                level_dbm=OVERLAP_DBM - ratio_db,
                carrier_error_hz=random.uniform(-CARRIER_ERROR_HZ, CARRIER_ERROR_HZ),
            )
            for burst in stronger
        ]
        yield ROWS.at_least(
            "2.2.8.2.5",
            f"Received at -80 dBm over a message {ratio_db} dB weaker, {classes}",
            success_percent(Channel(), stronger, weaker),
            90,
            "%",
            f"{count} pairs of long messages, aligned within 5 us",
        )
