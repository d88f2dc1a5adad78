"""DME/P: accuracy alone, and with garble, multipath and other signals (2.3.1, 2.3.8, 2.3.9, 2.3.12, 2.3.13)."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from dme.simulate import Echo, Scenario
from navrx.conformance.do189.guidance import FINAL, INITIAL, Mode, accuracy, degradation, precision
from navrx.conformance.do189.rejection import IMAGE_NOTE, SPLATTER, image, off_code, off_frequency
from navrx.conformance.do189.trial import IDENT_KEYING, acquires, fruit, identifies
from navrx.conformance.result import Result, Settings

initial = partial(precision, INITIAL)


def _conditions(mode: Mode, settings: Settings) -> Iterator[Result]:
    least_dbm, seconds, full = mode.sensitivity_dbm, mode.seconds(settings), settings.full
    clause = f"2.3.1 {'a' if mode is INITIAL else 'b'}"
    whole_s = mode.whole_s if full else seconds
    yield from accuracy(
        "2.3.1.1, 2.3.8", f"at {least_dbm:g} dBm", mode, [precision(mode)], whole_s, sampled=True
    )
    below_db = 8 if mode is INITIAL else 18
    end_nm = 22.0 if mode is INITIAL else 6.9
    for at, condition, scenarios in (
        (
            f"{clause} 1",
            f"with 3600 pairs a second {below_db} dB weaker",
            [precision(mode, dbm, fruit(dbm - below_db)) for dbm in (least_dbm, -48)],
        ),
        (
            f"{clause} 2",
            "with 320 pairs a second 3 us off code and 10 dB stronger",
            [
                precision(mode, None, fruit(least_dbm + 10, 320, spacing_error_us=off_us))
                for off_us in (-3, 3)
            ],
        ),
        (f"{clause} 3", "at -10 dBm and 0 NM", [precision(mode, -10, range_nm=0.0)]),
        (
            f"{clause} 4",
            "with up to 4000 squitter pairs a second",
            [precision(mode, squitter_per_s=per_s) for per_s in (4000, 700)],
        ),
        ("2.3.1.5", "at 250 kt", [precision(mode, range_nm=lambda time_s: end_nm - time_s * 250 / 3600)]),
        (
            "2.3.9",
            "25 kHz off frequency",
            [precision(mode, frequency_error_hz=off_hz) for off_hz in (25e3, -25e3)],
        ),
    ):
        yield from accuracy(at, condition, mode, scenarios if full else scenarios[:1], seconds)
    codes = [precision(mode, channel=name) for name in ("17Y", "18W", "119Z")]
    yield from accuracy("2.3.1.1", "on Y, W and Z channels", mode, codes, 4.0, sampled=True)
    carrier = precision(mode, -71 if mode is INITIAL else -73)
    yield from accuracy(
        "2.3.13 b", "with -102 dBm on the channel", mode, [replace(carrier, cw=((-102, 11e3),))], seconds
    )


def initial_accuracy(settings: Settings) -> Iterator[Result]:
    yield from _conditions(INITIAL, settings)
    keyed = initial(-73, **{**IDENT_KEYING, "ident_start_s": 2.5})
    yield from accuracy(
        "2.3.1.1 b", "through the ident at -73 dBm", INITIAL, [keyed], INITIAL.seconds(settings)
    )


def final_accuracy(settings: Settings) -> Iterator[Result]:
    yield from _conditions(FINAL, settings)


def garble(settings: Settings) -> Iterator[Result]:
    for mode in (FINAL, INITIAL):
        level_dbm = mode.sensitivity_dbm
        scenarios = [
            precision(
                mode,
                None,
                fruit(level_dbm + 2, 5400, spacing_error_us=12, pulse=SPLATTER),
                fruit(level_dbm + 2, 5400, frequency_error_hz=first_hz, pulse=SPLATTER),
                fruit(level_dbm + 22, 5400, frequency_error_hz=second_hz, pulse=SPLATTER),
                efficiency=0.7,
            )
            for first_hz, second_hz in ((-1e6, -2e6), (1e6, 2e6))[: 1 + settings.full]
        ]
        seconds = 2 * mode.seconds(settings)
        yield from degradation(
            "2.3.1.3", "16200 pairs a second", mode, scenarios, seconds, (4.0, 4.0), squares=True
        )


def multipath(settings: Settings) -> Iterator[Result]:
    def cases(mode: Mode, level_db: float, delays_us: tuple[float, ...]) -> list[Scenario]:
        echoes = [Echo(delay_us, level_db, 0.5) for delay_us in delays_us]
        echoes += [Echo(delays_us[0], level_db, hz) for hz in (0.05, 190.0) if settings.full]
        return [precision(mode, mode.sensitivity_dbm + 20, echoes=(echo,), efficiency=1.0) for echo in echoes]

    for part, mode, level_db, delays_us, limit_m in (
        ("a 1", FINAL, -3, (0.1, 0.05, 0.2), 10.0),
        ("a 2", FINAL, -3, (0.36, 1.0), 1.0),
        ("b 1", INITIAL, -6, (1.3, 0.6, 2.0), 40.0),
        ("b 2", INITIAL, -3, (2.75, 4.0), 2.0),
    ):
        condition = f"an echo {-level_db} dB down and {min(delays_us):g} to {max(delays_us):g} us late"
        scenarios, seconds = cases(mode, level_db, delays_us), 22.0 if settings.full else 4.0
        seconds = seconds if mode is INITIAL else min(seconds, 12.0)
        yield from degradation(f"2.3.1.4.1 {part}", condition, mode, scenarios, seconds, (limit_m, limit_m))


def other_signals(settings: Settings) -> Iterator[Result]:
    seconds = 2 * INITIAL.seconds(settings)
    for clause, condition, scenarios, cmn_m in (
        ("2.3.12.1", "pairs 12 us off code and 42 dB stronger", off_code(initial, (-83, -52)), 3.0),
        ("2.3.12.2 a", "the next channel, 42 dB stronger", off_frequency(initial, (-83, -52), 1e6, 42), 4.0),
        (
            "2.3.12.2 b",
            "the second channel, 62 dB stronger",
            off_frequency(initial, (-83, -60), 2e6, 62),
            4.0,
        ),
    ):
        scenarios = [
            replace(one, beacons=(replace(one.beacons[0], efficiency=1.0), *one.beacons[1:]))
            for one in scenarios[: 1 + settings.full]
        ]
        yield from degradation(clause, condition, INITIAL, scenarios, seconds, (1.0, cmn_m))
        yield identifies(clause, f"Ident with {condition}", scenarios[:1])
    yield acquires(
        "2.3.12.3", "The image, 3 us off code and 62 dB stronger", image(initial, -83), settings, IMAGE_NOTE
    )
    beside = [
        replace(initial(), cw=((-40, 3.1e6),), rate_hz=8e6),
        replace(precision(FINAL), cw=((-40, -10.1e6),), rate_hz=22e6),
    ]
    note = "Only what falls within the sampled band is the software's to reject."
    yield acquires(
        "2.3.13 a", "A carrier of -40 dBm, 3 MHz away (IA) and 10 MHz (FA)", beside, Settings(), note
    )
