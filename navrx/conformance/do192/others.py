"""2.1, and the clauses that only hardware can meet."""

from collections.abc import Iterator

import ils
from ils.simulate import Transmitter, simulate
from navrx.conformance.do192.bench import ROWS
from navrx.conformance.result import Result, Settings

HARDWARE = (
    (
        "2.1.1 to 2.1.6, 2.1.8",
        "Airworthiness, FCC rules, fire protection, controls, effects of test",
        "equipment",
    ),
    ("2.2.7", "Emission of radio frequency energy", "radio"),
    ("2.2.8", "Antenna efficiency", "antenna"),
    ("2.2.9", "Antenna polarization", "antenna"),
    ("2.2.10", "Antenna VSWR", "antenna"),
    ("2.3", "Environmental conditions", "equipment"),
    ("3, 4", "Installed and operational tests", "installation"),
)


def general(settings: Settings) -> Iterator[Result]:
    shown_khz = set()
    blocks = list(simulate([Transmitter()], 8e3, 0.2))
    for name in (f"{number}{mode}" for number in range(18, 57, 2) for mode in "XY"):
        channel = ils.find_channel(name, glide_slope=True)
        receiver = ils.IlsReceiver(8e3, ils.IlsSettings(channel_hz=channel.frequency_hz))
        for event in (event for block in blocks for event in receiver.process(block)):
            if isinstance(event, ils.Deviation) and event.channel_hz:
                shown_khz.add(round(event.channel_hz / 1e3))
    found = len(shown_khz & set(range(329_150, 335_001, 150)))
    yield ROWS.at_least(
        "2.1.7", "Channels, 329.15 to 335.00 MHz, whose readings show their frequency", found, 40
    )


def hardware(settings: Settings) -> Iterator[Result]:
    for clause, requirement, owner in HARDWARE:
        yield ROWS.not_applicable(clause, requirement, f"A property of the {owner}.")
