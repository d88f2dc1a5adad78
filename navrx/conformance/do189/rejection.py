"""DME/N: the decoder's selectivity, and other signals on and off the channel (2.2.9 to 2.2.11)."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from dme import Beacon, Channel, Ident
from dme.simulate import Pulse, Scenario, Transponder
from navrx.conformance.do189.trial import (
    ACCURACY_NM,
    IDENT_KEYING,
    IDENT_S,
    ROWS,
    WIDE_RATE_HZ,
    acquires,
    fruit,
    identifies,
    never_locks,
    reseeded,
    run,
    standard,
)
from navrx.conformance.result import Result, Settings

SPLATTER = Pulse("cos2")  # its spectrum reaches the next channels, as a Gaussian's does not
IMAGE_NOTE = (
    "An I/Q radio's image is the mirror about its centre. The receiver's part is tested; how well the mixer "
    "balances is the radio's."
)
Maker = Callable[..., Scenario]


def decoder(settings: Settings) -> Iterator[Result]:
    def cases(levels_dbm: tuple[float, ...], off_us: float) -> list[Scenario]:
        return [
            replace(standard(dbm, spacing_error_us=sign * off_us), channel=Channel(56, letter))
            for letter in "XY"
            for dbm in (levels_dbm if settings.full or letter == "X" else levels_dbm[-1:])
            for sign in (-1, 1)
        ]

    yield acquires("2.2.9 a", "Spacing 0.5 us off, -10 to -83 dBm", cases((-10, -83), 0.5), settings)
    yield never_locks("2.2.9 b 1", "Spacing 2 us off, -41 to -83 dBm", cases((-41, -83), 2), settings)
    yield never_locks("2.2.9 b 2", "Spacing 5 us off, at -33 dBm", cases((-33,), 5), settings)


def off_code(make: Maker, levels_dbm: tuple[float, ...]) -> list[Scenario]:
    return [make(dbm, fruit(dbm + 42, spacing_error_us=12)) for dbm in levels_dbm]


def off_frequency(
    make: Maker, levels_dbm: tuple[float, ...], off_hz: float, over_db: float
) -> list[Scenario]:
    """The interferer lies above at the first level, and below at the next."""
    return [
        make(dbm, fruit(dbm + over_db, frequency_error_hz=off_hz * (-1) ** k, pulse=SPLATTER))
        for k, dbm in enumerate(levels_dbm)
    ]


def image(make: Maker, level_dbm: float) -> list[Scenario]:
    mirrored = fruit(level_dbm + 62, frequency_error_hz=-2e6, spacing_error_us=3, pulse=SPLATTER)
    return [replace(make(level_dbm, mirrored), rate_hz=WIDE_RATE_HZ, offset_hz=1e6)]


def other_signals(settings: Settings) -> Iterator[Result]:
    second = [replace(one, rate_hz=WIDE_RATE_HZ) for one in off_frequency(standard, (-80, -60), 2e6, 50)]
    for clause, condition, scenarios, note in (
        (
            "2.2.10.1",
            "3600 pairs a second, 12 us off code and 42 dB stronger",
            off_code(standard, (-80, -52)),
            "",
        ),
        ("2.2.10.2 a", "The next channel, 42 dB stronger", off_frequency(standard, (-80, -52), 1e6, 42), ""),
        ("2.2.10.2 b", "The second channel, 50 dB stronger", second, ""),
        ("2.2.10.3", "The image, 3 us off code and 62 dB stronger", image(standard, -80), IMAGE_NOTE),
    ):
        yield acquires(clause, condition, scenarios, settings, note)
        yield identifies(clause, f"{condition}: ident", scenarios if settings.full else scenarios[:1])


def with_rival(scenario: Scenario, below_db: float) -> Scenario:
    """A second beacon on the channel, which answers at three times the range and has its own ident."""
    own = scenario.beacons[0]
    rival = Transponder(
        own.level_dbm - below_db,
        3600,
        pulse=own.pulse,
        frequency_error_hz=7e3,
        reply_ranges=(lambda nm: 3 * nm,),
        **{**IDENT_KEYING, "ident": "XYZ", "ident_start_s": 0.7103},
    )
    return replace(scenario, beacons=(own, rival))


def co_channel_rows(clause: str, scenarios: list[Scenario], settings: Settings) -> Iterator[Result]:
    weaker = [with_rival(one, 8) for one in scenarios]
    yield acquires(clause, "A second beacon 8 dB weaker", weaker, settings)
    yield identifies(clause, "A second beacon 8 dB weaker: ident", weaker if settings.full else weaker[:1])
    own, rival = weaker[0].beacons
    late = replace(
        weaker[0], beacons=(replace(own, on=lambda times_s: times_s > 2), replace(rival, ident=None))
    )
    worst_nm = float(abs(run(late, 5).errors_nm(4)).max())
    yield ROWS.at_most(
        clause, "Range error 2 s after the stronger beacon comes on", worst_nm, ACCURACY_NM, "NM"
    )
    alike = [with_rival(scenarios[0], below_db) for below_db in (0, 6)]
    alike = [replace(one, beacons=(replace(one.beacons[0], **IDENT_KEYING), one.beacons[1])) for one in alike]
    trials = [run(one, IDENT_S) for one in reseeded(alike)]
    shown = all(
        trial.of(Beacon)[-1].conflict and all(one.conflict for one in trial.of(Ident)) for trial in trials
    )
    yield ROWS.equal(
        clause, "Two beacons 0 and 6 dB apart", "conflict" if shown else "no conflict", "conflict"
    )


def co_channel(settings: Settings) -> Iterator[Result]:
    levels_dbm = (-80, -60, -48) if settings.full else (-80, -48)
    yield from co_channel_rows("2.2.10.4", [standard(dbm, range_nm=40) for dbm in levels_dbm], settings)


def carriers(settings: Settings) -> Iterator[Result]:
    beside = [replace(standard(-83), cw=((-40, off_hz),), rate_hz=WIDE_RATE_HZ) for off_hz in (-2e6, 2.3e6)]
    note = "Only what falls within the sampled band is the software's to reject: the carrier is 2 MHz away."
    yield acquires("2.2.11 a", "A carrier of -40 dBm off the channel, at -83 dBm", beside, settings, note)
    on = [replace(standard(-83), cw=((-99, off_hz),)) for off_hz in (0.0, 11e3)]
    yield acquires("2.2.11 b", "A carrier of -99 dBm on the channel, at -83 dBm", on, settings)
