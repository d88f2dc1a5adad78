"""The clauses that no software receiver can meet or miss."""

from collections.abc import Iterator

from navrx.conformance.do282b.bench import ROWS
from navrx.conformance.result import Result, Settings

RECEIVE_ONLY = "navrx only receives"
CLAUSES = (
    (
        "2.1.8 to 2.1.10",
        "Effects of test, integration, design assurance",
        "these concern certified equipment",
    ),
    (
        "2.1.11",
        "Antenna diversity of classes A1L, A1H, A2 and A3",
        "it needs a second antenna and a switch or radio",
    ),
    ("2.1.12", "Transmitter power", RECEIVE_ONLY),
    ("2.1.13", "Noise figure", "it is the radio's; levels here assume 6 dB"),
    ("2.2.6, 2.2.7", "Payload schedule, message start opportunities, time registration", RECEIVE_ONLY),
    (
        "2.2.8.2.3",
        "Rejection of a carrier outside the sampled band, and linearity beside one inside it",
        "the radio's analogue filter and converter decide these",
    ),
    (
        "2.2.8.2.4 a",
        "DME from 989 to 1215 MHz, and a range of -90 to -10 dBm at one gain",
        "those channels lie outside the sampled band, and an 8-bit converter spans less than 80 dB",
    ),
    (
        "2.2.8.2.4 d",
        "Recovery of the amplifiers from 0 dBm at 1090 MHz",
        "only the analogue front end is overloaded",
    ),
    ("2.2.11", "Turnaround between transmitting and receiving", RECEIVE_ONLY),
    ("3", "Installed performance: antennas, cables, suppression bus, range", "these concern an aircraft"),
)


def hardware(settings: Settings) -> Iterator[Result]:
    return (ROWS.not_applicable(*clause) for clause in CLAUSES)
