"""2.2.3 and 2.2.6: other stations, and a station's own second carrier."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean

from ils import Deviation
from ils.simulate import Transmitter, Varying
from navrx.conformance.do192.bench import (
    CENTERING_LIMIT,
    FULL_SCALE_UA,
    PERCENT,
    ROWS,
    STANDARD_DDM,
    currents_ua,
    errors_ddm,
    errors_percent,
    least,
    levels_dbm,
    receive,
    worst,
)
from navrx.conformance.result import Result, Settings

TABLE_2_1_HZ = ((3e3, -3e3), (4e3, -4e3), (5e3, -5e3), (0.0, 8e3), (-8e3, 0.0))  # course, clearance
DONGLE_RATE_HZ, WIDE_RATE_HZ = 2.4e6, 8e6
WIDE_CHANNEL_HZ = -2.925e6  # at the wide rate the channel is 329.15 MHz, and the whole band is above it
TARGET_DDM = 0.001
# Channels, and frequencies that the receiver's own rates would fold to a clearance carrier's place.
NEAR_HZ = (133e3, -133e3, 150e3, -192e3, 208e3)
FAR_HZ = (283e3, -283e3, 408e3, -592e3, 900e3)
WIDE_HZ = (2.008e6, 5.85e6)
EVERY_CHANNEL_HZ = tuple(150e3 * k for k in range(8, 40))


def _undesired(level_dbm: float, offset_hz: float) -> Transmitter:
    return Transmitter(-0.3, 0.3, level_dbm, offset_hz)


def _clearance(level_dbm: Varying, offset_hz: float) -> Transmitter:
    return Transmitter(-0.9, 0.9, level_dbm, offset_hz)


def _beside(desired_dbm: float, undesired_dbm: float, away_hz: float) -> list[Deviation]:
    rate_hz, channel_hz = (DONGLE_RATE_HZ, 50e3) if abs(away_hz) < 1.1e6 else (WIDE_RATE_HZ, WIDE_CHANNEL_HZ)
    signals = [
        Transmitter(0.0, 0.8, desired_dbm, channel_hz),
        _undesired(undesired_dbm, channel_hz + away_hz),
    ]
    return receive(signals, 1.0, rate_hz, channel_hz)


def _rows(clause: str, name: str, runs: Sequence[list[Deviation]]) -> Iterator[Result]:
    note = f"{len(runs)} pairs of level and frequency, at 2.4 and 8 MS/s."
    error = worst(map(errors_percent, runs))
    yield ROWS.at_most(clause, f"Centering error, {name}", error, CENTERING_LIMIT, PERCENT, note)
    error = worst(errors_ddm(run, 0.0) for run in runs)
    yield ROWS.at_most(clause, "The same, against navrx's own target", error, TARGET_DDM, "DDM")


def adjacent_channels(settings: Settings) -> Iterator[Result]:
    cases = [(dbm, away_hz) for dbm in levels_dbm(settings, -36) for away_hz in NEAR_HZ]
    cases += [(-76, away_hz) for away_hz in (*FAR_HZ, *WIDE_HZ, *EVERY_CHANNEL_HZ * settings.full)]
    runs = [_beside(dbm, min(dbm + 20, -33), away_hz) for dbm, away_hz in cases]
    yield from _rows("2.2.3.1 a", "a station 20 dB stronger from 133 kHz away", runs)


def far_channels(settings: Settings) -> Iterator[Result]:
    cases = [(dbm, away_hz) for dbm in levels_dbm(settings, -36) for away_hz in FAR_HZ]
    cases += [(-76, away_hz) for away_hz in (*WIDE_HZ, *EVERY_CHANNEL_HZ * settings.full)]
    runs = [_beside(dbm, -36, away_hz) for dbm, away_hz in cases]
    yield from _rows("2.2.3.1 b", "a station at -36 dBm from 283 kHz away", runs)


def two_carriers(settings: Settings) -> Iterator[Result]:
    levels = levels_dbm(settings)
    for number, (course_hz, clearance_hz) in enumerate(TABLE_2_1_HZ, 1):
        row = f"Table 2-1 row {number}"
        changes, deviations, fly_up, fly_down = [], [], [], []
        for dbm in levels:
            both = partial(_course_and_clearance, dbm, course_hz, clearance_hz)
            alone = fmean(errors_percent(receive([Transmitter(0.0, 0.8, dbm, course_hz)], 1.2)))
            changes.append([error - alone for error in errors_percent(both(0.0, dbm - 26))])
            deviations.append(errors_percent(both(-STANDARD_DDM, dbm - 20), -STANDARD_DDM))
            fly_up += [-current for current in currents_ua(both(-0.266, _rising(dbm), 4.5))]
            fly_down += currents_ua(both(0.266, dbm - 14))
        yield ROWS.at_most(
            "2.2.3.2 a", f"Change of centering, clearance 26 dB down, {row}", worst(changes), 4, PERCENT
        )
        yield ROWS.at_most(
            "2.2.3.2 b", f"Error at 0.091 DDM, clearance 20 dB down, {row}", worst(deviations), 10, PERCENT
        )
        yield ROWS.at_least(
            "2.2.3.2 c (1)",
            f"Fly-up current as clearance rises past course, {row}",
            least(fly_up),
            FULL_SCALE_UA,
            "uA",
        )
        yield ROWS.at_least(
            "2.2.3.2 c (2)",
            f"Fly-down current, clearance 14 dB down, {row}",
            least(fly_down),
            FULL_SCALE_UA,
            "uA",
        )
    runs = [receive([_clearance(dbm, offset_hz)], 1.2) for dbm in levels for offset_hz in (0.0, 8e3, -8e3)]
    fly_up = [-current for run in runs for current in currents_ua(run)]
    yield ROWS.at_least(
        "2.2.3.2 d", "Fly-up current on clearance alone, flag down", least(fly_up), FULL_SCALE_UA, "uA"
    )


def _course_and_clearance(
    course_dbm: float,
    course_hz: float,
    clearance_hz: float,
    ddm: float,
    clearance_dbm: Varying,
    seconds: float = 1.2,
) -> list[Deviation]:
    return receive(
        [Transmitter(ddm, 0.8, course_dbm, course_hz), _clearance(clearance_dbm, clearance_hz)], seconds
    )


def _rising(course_dbm: float) -> Varying:
    """From 3 dB under the course signal to 3 dB over it, at 2 dB a second."""
    return lambda t: course_dbm + min(max(2 * (t - 1) - 3, -3), 3)


def spurious_response(settings: Settings) -> Iterator[Result]:
    away_hz = [408e3, 600e3, 992e3, *(200e3 * k + 5e3 for k in range(2, 11) if settings.full)]
    channel_hz = -1e6  # 335.0 MHz, so that all of these lie above the band
    runs = [
        receive([_undesired(-76 + 60, channel_hz + hz)], 1.0, DONGLE_RATE_HZ, channel_hz) for hz in away_hz
    ]
    heard = any(reading.level_dbfs is not None for run in runs for reading in run)
    yield ROWS.equal(
        "2.2.6",
        "Response to a signal outside the band, 60 dB over -76 dBm",
        "a carrier" if heard else "no carrier",
        "no carrier",
        "Within the sampled band only; the rest, from 90 kHz to 1500 MHz, depends on the radio.",
    )
