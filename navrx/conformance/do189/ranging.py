"""DME/N: accuracy, sensitivity, ident, memory, echoes and the warning (2.2.1, 2.2.8, 2.2.12 to 2.2.18)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from dme import CHANNELS, Channel, Range
from dme.simulate import Aircraft, Echo, Pulse, Scenario
from navrx.conformance.do189.trial import (
    ACCURACY_NM,
    IDENT_KEYING,
    IDENT_S,
    PER_S,
    ROWS,
    SENSITIVITY_DBM,
    acquires,
    fruit,
    identifies,
    never_locks,
    reseeded,
    run,
    standard,
)
from navrx.conformance.result import Result, Settings

# Appendix C a: name, reply MHz, and the paired VHF MHz.
TEST_CHANNELS = (("56X", 1017, 111.90), ("56Y", 1143, 111.95), ("56W", 1017, None), ("56Z", 1143, None))


def channels(_: Settings) -> Iterator[Result]:
    yield ROWS.equal("2.1.8", "Channels that can be selected", str(len(set(CHANNELS))), "352")
    wrong = [
        name
        for name, reply_mhz, vhf_mhz in TEST_CHANNELS
        if Channel.parse(name).reply_hz != reply_mhz * 1e6
        or (vhf_mhz is not None and str(Channel.parse(str(vhf_mhz))) != name)
    ]
    yield ROWS.equal(
        "2.1.8", "Test channels off the frequencies of appendix C", " ".join(wrong) or "none", "none"
    )


def accuracy(settings: Settings) -> Iterator[Result]:
    full = settings.full
    ranges_nm = (0, 10, 20, 30, 80, 130, 180, 230, 280, 300) if full else (0, 130, 300)
    levels_dbm = (*range(-10, -81, -10), -83) if full else (-10, -83)
    pulses = [
        Pulse(kind, width)
        for kind in ("gaussian", "cos2")
        for width in (3.0, 3.5, 4.0)
        if full or width != 3.5
    ]
    cases = {
        ("a", "from 0 to 300 NM"): [standard(range_nm=nm) for nm in ranges_nm],
        ("a", "on a Y channel"): [replace(standard(), channel=Channel(56, "Y"))],
        ("b", "from -10 to -83 dBm"): [standard(dbm) for dbm in levels_dbm],
        ("b", "with Gaussian and cos-squared pulses 3 to 4 us wide"): [
            standard(-83, pulse=one) for one in pulses
        ],
        ("c", "with 700 and 4000 squitter pairs a second"): [
            standard(dbm, squitter_per_s=per_s) for dbm in (-10, -83) for per_s in (700, 4000)
        ],
        ("d", "with 3000 pairs a second, 3 us off code and 10 dB stronger"): [
            standard(-80, fruit(-70, 3000, spacing_error_us=off_us)) for off_us in (-3, 3)
        ],
    }
    seconds = 6.0 if full else 3.0
    for (part, condition), scenarios in cases.items():
        worst_nm = max(run(one, seconds, sampled=True).error_95_nm() for one in reseeded(scenarios))
        note = f"The worst of {len(scenarios)} x {seconds:g} s, with 16 interrogations a second."
        yield ROWS.at_most(f"2.2.1 {part}", f"95% range error {condition}", worst_nm, ACCURACY_NM, "NM", note)


def sensitivity(settings: Settings) -> Iterator[Result]:
    attempts = 20 if settings.full else 4
    for name, beacon in (("with", {"radial_deg": 40.0}), ("without", {"modulation": 0.0})):
        trials = [run(one, 2.4) for one in reseeded([standard(SENSITIVITY_DBM, **beacon)], attempts)]
        times_s = sorted(trial.lock_s if trial.acquired() else math.inf for trial in trials)
        requirement = f"Time to the right range in 80% of attempts at -83 dBm, {name} TACAN modulation"
        yield ROWS.at_most(
            "2.2.8", requirement, times_s[math.ceil(0.8 * attempts) - 1], 2.0, "s", f"{attempts} attempts."
        )


def identification(_: Settings) -> Iterator[Result]:
    both = [standard(SENSITIVITY_DBM, equalising=equalising) for equalising in (False, True)]
    yield identifies("2.2.12 a", "Ident at -83 dBm, with and without equalising pairs", both)
    crowded = [replace(one, beacons=(*one.beacons, fruit(SENSITIVITY_DBM, 1400))) for one in both]
    yield identifies("2.2.12 b", "Ident through 1400 random pairs a second of the same level", crowded)
    trial = run(standard(SENSITIVITY_DBM, **{**IDENT_KEYING, "ident_start_s": 2.0}), IDENT_S + 1)
    worst_nm = float(abs(trial.errors_nm(2.0)).max())
    yield ROWS.at_most("2.2.12 c", "Worst range error during the ident", worst_nm, ACCURACY_NM, "NM")


def memory(_: Settings) -> Iterator[Result]:
    lost_s, flying = 4.0, Aircraft(lambda time_s: 34 - time_s * 250 / 3600, PER_S)
    scenario = replace(standard(-80, efficiency=lambda time_s: 0.7 * (time_s < lost_s)), aircraft=(flying,))
    trial = run(scenario, lost_s + 16)
    readings = trial.of(Range)
    shown_s = max((one.t for one in readings if not one.flag), default=math.nan)
    note = "The replies stop at 250 kt, and the squitter goes on."
    yield ROWS.between(
        "2.2.13", "Time in memory after the replies stop", shown_s - lost_s, (1, 15), "s", note
    )
    worst_nm = float(abs(trial.errors_nm(lost_s, shown_s)).max(initial=0)) if shown_s > lost_s else None
    yield ROWS.at_most("2.2.13", "Worst range error in memory", worst_nm, 1.0, "NM", note)
    states = [f"{one.state}{' (flag)' * one.flag}" for one in readings]
    seen = ", ".join(state for k, state in enumerate(states) if k == 0 or state != states[k - 1])
    expected = "search (flag), track, memory, search (flag)"
    yield ROWS.equal("2.2.18", "The warning shows in search, and only then", seen, expected)


def squitter_alone(settings: Settings) -> Iterator[Result]:
    silent = standard(efficiency=0.0, squitter_per_s=4000)
    regular = standard(
        efficiency=0.0, radial_deg=0.0, **{**IDENT_KEYING, "ident": "00", "ident_start_s": 0.0}
    )
    scenarios = [
        replace(silent, aircraft=(Aircraft(per_s=150),)),
        replace(regular, aircraft=(Aircraft(per_s=30, jitter=0.0),)),
        replace(regular, aircraft=(Aircraft(per_s=135, jitter=0.0),), channel=Channel(56, "Y")),
    ]
    yield never_locks("2.2.18", "Squitter, ident and TACAN bursts with no replies", scenarios, settings)


def echo_cases(
    levels_dbm: tuple[float, ...], make: Callable[..., Scenario]
) -> tuple[list[Scenario], list[Scenario]]:
    """Reflections on the way up, 10 dB down; and second replies 10 NM further, from those on the way down."""
    up = [
        make(dbm, echoes=(Echo(delay_us, -10.0),)) for dbm in levels_dbm for delay_us in (3.0, 12.0, 123.59)
    ]
    down = [make(dbm, reply_ranges=(np.asarray, lambda nm: nm + 10)) for dbm in levels_dbm]
    return up, down


def echoes(settings: Settings) -> Iterator[Result]:
    up, down = echo_cases((-83, -40, -10) if settings.full else (-83, -10), standard)
    yield acquires("2.2.14 a", "Echoes 10 dB down, 3 to 124 us late", up, settings)
    yield acquires("2.2.14 b", "Equal replies 10 NM further", down, settings)


def between_pulses(settings: Settings) -> Iterator[Result]:
    scenarios = [replace(standard(dbm), cw=((dbm - 50, 3e3),)) for dbm in (-83, -40)]
    sudden = replace(standard(-10, on=lambda times_s: times_s > 0.2), cw=((-60, 3e3),))
    yield acquires("2.2.15", "A carrier 50 dB below the pulses", [*scenarios, sudden], settings)
