"""The clauses on which software cannot bear, or which describe what navrx does not have."""

from collections.abc import Iterator

from navrx.conformance.result import Result, Rows, Settings

HARDWARE = "A property of the hardware."
CLAUSES = (
    ("2.1.1.1", "Airworthiness, fire resistance, interfaces and effects of test", HARDWARE),
    ("2.1.1.4", "Manual selection and de-selection of satellites", "navrx has neither."),
    ("2.1.1.9", "Burnout protection", HARDWARE),
    (
        "2.1.1.11.2",
        "a, b) Loss of power, and equipment failure",
        "The outputs stop, which is an acceptable sign.",
    ),
    (
        "2.1.2.2.1",
        "Development assurance (also 2.1.3.2.1)",
        "navrx was not developed to DO-178B and is not certified.",
    ),
    ("2.1.2.3", "Equipment reliability (also 2.1.3.3)", HARDWARE),
    (
        "2.1.3",
        "LNAV accuracy, integrity, tracking and output",
        "But for 2.1.3.2.2.5 and 2.1.3.2.2.6, these repeat 2.1.2 or ask less, and its rows show them.",
    ),
    ("2.2", "Environmental conditions", HARDWARE),
    ("2.3.7.4.2", "False alerts of non-snapshot algorithms", "The fault detection is a snapshot algorithm."),
    ("3", "Installed performance", "A property of the installation."),
    ("G.3.4", "Pilot interaction", "The altimeter's input is automatic."),
    ("R", "Tightly integrated inertial systems", "Optional, and navrx has no inertial input."),
)


def not_applicable(settings: Settings) -> Iterator[Result]:
    return (Rows("DO-316").not_applicable(*clause) for clause in CLAUSES)
