"""navrx's own targets, which are tighter than the standard. Each row names the clause that it goes beyond."""

from collections.abc import Iterator

import numpy as np

import ils
from ils.simulate import Transmitter, Waveform, simulate
from navrx.conformance.do192.bench import (
    PERCENT,
    ROWS,
    STANDARD_DDM,
    errors_ddm,
    errors_percent,
    levels_dbm,
    receive,
    worst,
)
from navrx.conformance.result import Result, Settings

NOTE = "navrx's own target."
FULL_RATE_HZ = 200e3  # holds all that the receiver searches
FURTHEST_HZ = 17e3 + 100e-6 * 335e6
HUM_HZ = (50, 60, 80, 100, 101.1, 120, 138.9, 140, 160, 180, 240, 300)
EVERY_HUM_HZ = [f for f in range(2, 401, 2) if min(abs(f - 90), abs(f - 150)) >= 10]


def _hum(frequency_hz: float, mean: float) -> Waveform:
    return lambda times_s: mean + 0.05 * np.cos(2 * np.pi * frequency_hz * times_s + 1)


def accuracy(settings: Settings) -> Iterator[Result]:
    for name, ddms, limit in (
        ("to 0.4 DDM", (0, 0.091, -0.175, 0.4), 0.0005),
        ("at 0.8 DDM", (0.8, -0.8), 0.002),
    ):
        runs = [
            errors_ddm(
                receive([Transmitter(ddm, 0.8, dbm, 5e3, tones_hz=(91.35, 152.25), tone_phase_deg=40)]), ddm
            )
            for ddm in ddms
            for dbm in levels_dbm(settings)
        ]
        requirement = f"Error {name}, -76 to -33 dBm, tones 1.5% off and out of phase"
        yield ROWS.at_most("2.2.2.1", requirement, worst(runs), limit, "DDM", NOTE)
    runs = [
        errors_ddm(receive([Transmitter(STANDARD_DDM, 0.8, -76, hz)], 1.5, FULL_RATE_HZ), STANDARD_DDM)
        for hz in (-FURTHEST_HZ, FURTHEST_HZ)
    ]
    yield ROWS.at_most(
        "2.2.2.2", "Error with the carrier 17 kHz and 100 ppm off", worst(runs), 0.0005, "DDM", NOTE
    )
    signals = [
        signal
        for hz in (EVERY_HUM_HZ if settings.full else HUM_HZ)
        for signal in (
            Transmitter(STANDARD_DDM, added=_hum(hz, 0)),
            Transmitter(STANDARD_DDM, gain=_hum(hz, 1)),
        )
    ]
    runs = [errors_ddm(receive([signal], rate_hz=8e3), STANDARD_DDM) for signal in signals]
    yield ROWS.at_most(
        "2.2.1", "Error from 5% hum or propeller, 10 Hz or more from a tone", worst(runs), 0.001, "DDM", NOTE
    )


def weak_signals(settings: Settings) -> Iterator[Result]:
    seconds = 300.0 if settings.full else 30.0
    readings = receive([Transmitter(STANDARD_DDM, 0.8, -103, 5e3)], seconds)
    error = worst([errors_percent(readings, STANDARD_DDM)])
    yield ROWS.at_most("2.4.1 l", "Error at -103 dBm, flag down", error, 5, PERCENT, f"{NOTE} {seconds:g} s.")


def noise_alone(settings: Settings) -> Iterator[Result]:
    seconds = 3600.0 if settings.full else 120.0
    receiver = ils.IlsReceiver(FULL_RATE_HZ)
    events = (event for block in simulate([], FULL_RATE_HZ, seconds) for event in receiver.process(block))
    drops = sum(not event.flag for event in events if isinstance(event, ils.Deviation))
    yield ROWS.at_most(
        "2.2.5 a", "Readings with the flag down in noise alone", drops, 0, "", f"{NOTE} {seconds:g} s."
    )
