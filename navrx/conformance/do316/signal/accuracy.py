"""2.3.5 and 2.3.6.2: the pseudoranges' errors, against their own sigma, under each kind of interference."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from gnss.events import Fix, Satellite, Satellites
from gnss.orbits.reference import reference_navigation
from gnss.simulate import GpsSimulator, Pulses, Sbas, Scenario, Tone
from gnss.simulate.interference import Interferer
from gnss.simulate.scenario import Levels
from gnss.timescale import gps_from_utc
from navrx.conformance.do316.signal.conditions import (
    MAXIMUM_DBM,
    MINIMUM_DBM,
    QUIET_NOISE,
    ROWS,
    SKY_NOISE,
    TIME_TO_ALERT_S,
    TONE_DBM,
    TONE_OFFSET_HZ,
    TONE_PRN,
    TRACKING_NOISE,
    Sky,
    knowing_orbits,
    levels,
)
from navrx.conformance.do316.signal.trial import Trial, fly
from navrx.conformance.result import Result, Settings

BOUND_SIGMAS = 5.33  # 2.3.5.3
STRONGEST_TONE_DBM = -40.0
SETTLE_S = 6.0
PULSE_DBM = 10.0  # table C-3
PASS_THRESHOLD = 0.954  # the strictest of table 2-6, which holds from 50 independent samples
REQUIRED_SIGMA_M = 4.98  # 2.3.6.2.1 note 2
SMOOTHED_RMS_M = 0.36  # 2.1.2.6.4.1
POSITION_95_M = 32.0  # 2.1.2.1
INDEPENDENT_S, STEADY_S = 200, 360  # 2.3.6.2.1 step 6; 2.1.2.6.4 note 2
SHORTENED = (
    "{:g} s with a sample every {:g} s, not 50 samples 200 s apart; the limit is the table's strictest."
)


def interference_rejection(settings: Settings) -> Iterator[Result]:
    step_db, step_s = (1.0, 8.0) if settings.full else (5.0, 3.0)

    def tone_dbm(t: float) -> float:
        return TONE_DBM + step_db * ((t - SETTLE_S) // step_s) if t >= SETTLE_S else TONE_DBM - 6

    def last_used_s(trial: Trial) -> float:
        return max((fix.t for fix in trial.of(Fix) if TONE_PRN in fix.used), default=SETTLE_S)

    simulator = _without_divergence(
        Scenario(
            cn0_dbhz=lambda t, prn, elevation_deg: (
                (MINIMUM_DBM if prn == TONE_PRN else MAXIMUM_DBM) - SKY_NOISE
            ),
            interference=[Tone(lambda t: tone_dbm(t) - SKY_NOISE, TONE_OFFSET_HZ, TONE_PRN)],
        )
    )
    seconds = SETTLE_S + (STRONGEST_TONE_DBM - TONE_DBM) / step_db * step_s
    trial = fly(
        simulator,
        seconds,
        knowing_orbits(simulator),
        enough=lambda trial, t: t > last_used_s(trial) + step_s * (1 + math.ceil(3 / step_db)),
    )
    exceeded = [_exceeds_bound(trial.range_errors_m(table)) for table in trial.of(Satellites)]
    longest_s = max((len(list(run)) for bad, run in groupby(exceeded) if bad), default=0)
    note = f"Steps of {step_db:g} dB last {step_s:g} s, not 1 dB and 200 s."
    yield ROWS.at_most(
        "2.3.5", "Rising tone: PRN 6 in use beyond 5.33 sigma", longest_s, TIME_TO_ALERT_S, "s", note
    )
    held_dbm = tone_dbm(last_used_s(trial) - 0.5)
    yield ROWS.at_least("2.3.5", "Rising tone: PRN 6 is in use up to", held_dbm, TONE_DBM, "dBm", note)
    yield ROWS.at_most("2.1.1.10", "Rising tone: fixes outside their HPL", trial.misleading(), 0, note=note)


def broadband_at_minimum(settings: Settings) -> Iterator[Result]:
    strongest = Sky().prns[-1]
    seconds, interval_s, steady_s = (1810, INDEPENDENT_S, STEADY_S) if settings.full else (130, 10, 80)
    trial = _run(seconds, TRACKING_NOISE, levels(TRACKING_NOISE, strongest))
    note = "" if settings.full else SHORTENED.format(seconds, interval_s)
    yield from _accuracy_rows("Broadband noise, minimum power", trial, interval_s, strongest, note)
    errors = [trial.range_errors_m(table, strongest) for table in trial.of(Satellites, steady_s)[::10]]
    rms_m = SMOOTHED_RMS_M * _normalised_rms(errors, SMOOTHED_RMS_M)
    note = "" if settings.full else f"From {steady_s} s of smoothing, not {STEADY_S}."
    yield ROWS.at_most(
        "2.1.2.6.4.1", "Smoothed pseudorange at 32.8 dB-Hz, RMS", rms_m, SMOOTHED_RMS_M, "m", note
    )
    yield ROWS.at_most(
        "2.1.2.1",
        "Horizontal error at 32.8 dB-Hz, 2drms",
        trial.two_drms_m(trial.of(Fix)),
        POSITION_95_M,
        "m",
    )


def broadband_at_maximum(settings: Settings) -> Iterator[Result]:
    return _short_case(settings, "Broadband noise, maximum power", TRACKING_NOISE, all_strong=True)


def tone_at_minimum(settings: Settings) -> Iterator[Result]:
    yield from _short_case(
        settings, "Tone beside PRN 6", QUIET_NOISE, Tone(TONE_DBM - QUIET_NOISE, TONE_OFFSET_HZ, TONE_PRN)
    )
    reason = "They lie 20 MHz or more from L1, outside the sampled band: the antenna and the tuner must reject them."
    yield ROWS.not_applicable("2.3.6.2", "The six out-of-band tones of table 2-4", reason)


def pulses_at_minimum(settings: Settings) -> Iterator[Result]:
    return _short_case(settings, "Pulses of +10 dBm", QUIET_NOISE, Pulses(PULSE_DBM - QUIET_NOISE))


def _short_case(
    settings: Settings, name: str, noise: float, *interference: Interferer, all_strong: bool = False
) -> Iterator[Result]:
    strongest = 0 if all_strong else Sky().prns[-1]
    seconds, interval_s = (400, 40) if settings.full else (25, 2)
    trial = _run(
        seconds, noise, MAXIMUM_DBM - noise if all_strong else levels(noise, strongest), interference
    )
    return _accuracy_rows(name, trial, interval_s, strongest, SHORTENED.format(seconds, interval_s))


def _run(
    seconds: float, noise: float, cn0_dbhz: float | Levels, interference: Sequence[Interferer] = ()
) -> Trial:
    sbas = [Sbas(MINIMUM_DBM - noise, prn, doppler_hz) for prn, doppler_hz in ((120, 30.0), (124, -70.0))]
    simulator = _without_divergence(Scenario(cn0_dbhz=cn0_dbhz, interference=[*sbas, *interference]))
    return fly(simulator, seconds, knowing_orbits(simulator))


def _without_divergence(scenario: Scenario) -> GpsSimulator:
    """No ionosphere: 2.3.6.2.1 (step 7, note 2) leaves out the divergence of code and carrier that it causes."""
    navigation = replace(reference_navigation(gps_from_utc(scenario.start)), ionosphere=None)
    return GpsSimulator(replace(scenario, navigation=navigation))


def _accuracy_rows(name: str, trial: Trial, interval_s: int, left_out: int, note: str) -> Iterator[Result]:
    """Sampling starts at the first fix, as step 4 asks."""
    errors = [
        trial.range_errors_m(table, left_out) for table in trial.of(Satellites, trial.wait_s(0))[::interval_s]
    ]
    yield ROWS.at_most(
        "2.3.6.2", f"{name}: RMS_PR over sigma_noise", _normalised_rms(errors), PASS_THRESHOLD, note=note
    )
    required = _normalised_rms(errors[1:], REQUIRED_SIGMA_M)
    yield ROWS.at_most("2.3.6.2", f"{name}: RMS_PR over 4.98 m", required, PASS_THRESHOLD, note=note)


def _normalised_rms(samples: list[list[tuple[Satellite, float]]], sigma_m: float | None = None) -> float:
    """RMS_PR of step 7, with each satellite's own sigma or with one for all. A sample without a fix spoils it."""
    total = 0.0
    for errors in samples:
        count = len(errors)
        if count < 2:
            return math.nan
        variances = [(sigma_m or row.noise_sigma_m or math.nan) ** 2 for row, _ in errors]
        for variance, (_, error_m) in zip(variances, errors, strict=True):
            total += error_m**2 * count / (((count - 1) ** 2 - 1) * variance + sum(variances))
    return math.sqrt(total / len(samples)) if samples else math.nan


def _exceeds_bound(errors: list[tuple[Satellite, float]]) -> bool:
    share = BOUND_SIGMAS * (1 - 1 / max(len(errors), 1))
    return any(
        row.prn == TONE_PRN and not abs(error_m) <= share * (row.noise_sigma_m or 0)
        for row, error_m in errors
    )


CHECKS = [
    interference_rejection,
    broadband_at_minimum,
    broadband_at_maximum,
    tone_at_minimum,
    pulses_at_minimum,
]
