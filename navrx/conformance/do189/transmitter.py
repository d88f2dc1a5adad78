"""The interrogator's own clauses. navrx never transmits, so the rows try its analyser on overheard ones.

Each limit gets an interrogator inside it and one outside; the analyser must tell which is which.
"""

from collections.abc import Iterator
from dataclasses import replace

import dme
from dme import DmeSettings, Interrogator
from dme.simulate import Aircraft, Pulse, Scenario
from navrx.conformance.do189.guidance import FINAL, PRECISION_PULSE
from navrx.conformance.do189.trial import ROWS, WIDE_RATE_HZ
from navrx.conformance.result import Result, Settings

GOOD = Aircraft(per_s=16, level_dbm=-45, pulse=Pulse("cos2"))
GOOD_FINAL = Aircraft(mode="FA", level_dbm=-45, pulse=PRECISION_PULSE)
SQUARE = Pulse("precision", 2.0, 0.2)
NOTE = "The analyser judges a good interrogator and a faulty one."
HARDWARE = (
    (
        "2.2.7, 2.3.7",
        "Interrogator peak power",
        "navrx never transmits, and a receiver cannot know the path loss",
    ),
    ("2.2.16, 2.3.17", "Emission of spurious energy", "a property of the radio"),
    ("2.2.17, 2.3.18", "Antenna polarisation, pattern and VSWR", "a property of the antenna"),
    ("2.3.1.2, 2.3.1.4.2, 2.3.8 c", "Accuracy standard 2", "navrx declares accuracy standard 1"),
    (
        "2.3.3.6",
        "Initial pulse shape",
        "1% transients and 20 ns bounds need a calibrated detector, not a radio's filters",
    ),
)


def _verdict(aircraft: Aircraft, limit: str, rate_hz: float, seconds: float) -> str:
    scenario = Scenario(aircraft=(aircraft,), rate_hz=rate_hz)
    monitor = dme.InterrogatorMonitor(rate_hz, DmeSettings(scenario.channel, precision=aircraft.mode != "N"))
    events = [event for block in scenario.interrogations(seconds) for event in monitor.process(block)]
    reports = [event for event in events + monitor.finish() if isinstance(event, Interrogator)]
    within = next((one.within for report in reports[-1:] for one in report.limits if one.name == limit), None)
    return {True: "within", False: "outside", None: "not judged"}[within]


def _row(
    clause: str, name: str, limit: str, pair: tuple[Aircraft, Aircraft], rate_hz: float, seconds: float = 1
) -> Result:
    verdicts = ", ".join(_verdict(aircraft, limit, rate_hz, seconds) for aircraft in pair)
    return ROWS.equal(clause, f"Analyser: {name}", verdicts, "within, outside", NOTE)


def interrogator(_: Settings) -> Iterator[Result]:
    for clause, name, limit, faulty in (
        ("2.2.2", "spectrum at 0.8 MHz", "spectrum_800khz_db", replace(GOOD, pulse=SQUARE)),
        ("2.2.2", "spectrum at 2 MHz", "spectrum_2000khz_db", replace(GOOD, pulse=SQUARE)),
        ("2.2.3.1", "rise time", "rise_us", replace(GOOD, pulse=Pulse("gaussian", 4.5))),
        ("2.2.3.2", "decay time", "decay_us", replace(GOOD, pulse=Pulse("precision", 4.0))),
        ("2.2.3.3", "pulse duration", "width_us", replace(GOOD, pulse=Pulse("cos2", 2.8))),
        ("2.2.3.4", "pulse top", "top", replace(GOOD, pulse=Pulse("precision", 3.5, dip=0.15))),
        ("2.2.4", "pulse coding", "spacing_us", replace(GOOD, spacing_error_us=0.35)),
        ("2.2.5 b", "search rate", "pairs_per_s", replace(GOOD, per_s=160)),
        ("2.2.6", "frequency", "frequency_error_hz", replace(GOOD, frequency_error_hz=-115e3)),
    ):
        yield _row(clause, name, limit, (GOOD, faulty), WIDE_RATE_HZ)
    hasty = GOOD, replace(GOOD, per_s=40)
    yield _row("2.2.5 d", "average rate after 30 s", "average_pairs_per_s", hasty, 1e6, 41)


def precision_interrogator(_: Settings) -> Iterator[Result]:
    slow = replace(GOOD_FINAL, pulse=Pulse("precision", rise_us=1.4))
    for clause, name, limit, faulty in (
        ("2.3.2", "spectrum at 0.8 MHz", "spectrum_800khz_db", replace(GOOD_FINAL, pulse=SQUARE)),
        ("2.3.3.1", "rise time", "rise_us", slow),
        ("2.3.3.2", "partial rise time", "partial_rise_us", slow),
        ("2.3.4", "final approach coding", "spacing_us", replace(GOOD_FINAL, spacing_error_us=-0.35)),
        ("2.3.5", "interrogation rate", "pairs_per_s", replace(GOOD_FINAL, mode="both")),
        ("2.3.6", "frequency", "frequency_error_hz", replace(GOOD_FINAL, frequency_error_hz=115e3)),
    ):
        good = replace(GOOD_FINAL, mode="IA") if limit == "pairs_per_s" else GOOD_FINAL
        yield _row(clause, name, limit, (good, faulty), FINAL.rate_hz)


def hardware(_: Settings) -> Iterator[Result]:
    for clause, requirement, reason in HARDWARE:
        yield ROWS.not_applicable(clause, requirement, reason)
