"""2.2.1 and 2.2.2: centering accuracy, AGC and bandwidth."""

from collections.abc import Iterator
from statistics import fmean

import numpy as np

from ils.simulate import Transmitter
from navrx.conformance.do192.bench import (
    CENTERING_LIMIT,
    PERCENT,
    ROWS,
    STANDARD_DDM,
    errors_percent,
    levels_dbm,
    receive,
    worst,
)
from navrx.conformance.do192.statistics import Moments, error_95, normal, rectangular
from navrx.conformance.result import Result, Settings

CARRIER_ERROR_HZ = 17e3
# The conditions of 2.4.3.1 that software meets, at their low and high extremes.
NORMAL_CONDITIONS = {
    "carrier frequency +-17 kHz": [Transmitter(offset_hz=sign * CARRIER_ERROR_HZ) for sign in (-1, 1)],
    "tone frequencies +-1.5%": [Transmitter(tones_hz=(90 * k, 150 * k)) for k in (0.985, 1.015)],
    "tone phase +-12 degrees of 30 Hz": [Transmitter(tone_phase_deg=sign * 12 * 5) for sign in (-1, 1)],
    "depths 37.5% to 42.5%": [Transmitter(sdm=2 * depth) for depth in (0.375, 0.425)],
}
LEVEL_CONDITION = "level -76 to -33 dBm"


def accuracy(settings: Settings) -> Iterator[Result]:
    seconds = 20.0 if settings.full else 2.0
    standard = [
        Transmitter(sdm=2 * depth, offset_hz=offset_hz, tones_hz=(90 * low, 150 * high))
        for depth, offset_hz, low, high in (
            (0.4, 0, 1, 1),
            (0.39, -3350, 0.997, 1.003),
            (0.41, 3350, 1.003, 0.997),
        )
    ]
    standing = [errors_percent(receive([signal], seconds)) for signal in standard]
    yield ROWS.at_most(
        "2.2.1 a", "Centering error, standard conditions", worst(standing), CENTERING_LIMIT, PERCENT
    )

    conditions = NORMAL_CONDITIONS | {LEVEL_CONDITION: [Transmitter(level_dbm=dbm) for dbm in (-76, -33)]}
    parts = [Moments(fmean(standing[0]), float(np.var(standing[0])))]
    for name, signals in conditions.items():
        runs = [errors_percent(receive([signal], seconds)) for signal in signals]
        yield ROWS.at_most("2.2.1 b", f"Centering error, {name}", worst(runs), CENTERING_LIMIT, PERCENT)
        low, high = (float(np.copysign(worst([run]), fmean(run))) for run in runs)
        parts.append(
            rectangular(low, high, 76 - 56, 56 - 33) if name == LEVEL_CONDITION else normal(low, high)
        )
    yield ROWS.at_most(
        "2.2.1 b",
        "Centering error at 95% probability, by appendix A",
        error_95(parts),
        CENTERING_LIMIT,
        PERCENT,
        "With the error at standard conditions added. Supply and temperature do not act on software.",
    )


def on_channel(settings: Settings) -> Iterator[Result]:
    levels = levels_dbm(settings)
    for name, ddm in (("Centering error", 0.0), ("Error at standard deflection", STANDARD_DDM)):
        runs = [errors_percent(receive([Transmitter(ddm, level_dbm=dbm)]), ddm) for dbm in levels]
        yield ROWS.at_most(
            "2.2.2.1", f"{name}, at levels from -76 to -33 dBm", worst(runs), CENTERING_LIMIT, PERCENT
        )
    rising = receive([Transmitter(level_dbm=lambda t: min(-76 + 5 * t, -33))], 9.0)
    yield ROWS.at_most(
        "2.2.2.1",
        "Centering error while the level rises 5 dB a second",
        worst([errors_percent(rising)]),
        CENTERING_LIMIT,
        PERCENT,
    )
    offsets_hz = np.linspace(-CARRIER_ERROR_HZ, CARRIER_ERROR_HZ, 102 if settings.full else 8).tolist()
    runs = [errors_percent(receive([Transmitter(offset_hz=offset_hz)])) for offset_hz in offsets_hz]
    yield ROWS.at_most(
        "2.2.2.2",
        "Centering error, carrier within +-17 kHz",
        worst(runs),
        CENTERING_LIMIT,
        PERCENT,
        f"{len(runs)} frequencies.",
    )
