"""The antenna tool on inputs just inside and just outside each limit, and the budget against A.3.2."""

from collections.abc import Iterator
from importlib.util import find_spec

from gnss.antenna.budget import Installation, link_budget
from gnss.antenna.check import check_sweep
from gnss.antenna.survey import Survey
from gnss.antenna.touchstone import Sweep, parse_touchstone
from navrx.conformance.do301.antennas import ModelAmplifier, touchstone_text
from navrx.conformance.result import Result, Rows, Settings

rows = Rows("DO-301")

# Clause, the property and its words, and a value on each side of the limit.
EDGES = (
    ("2.2.2", "vswr", "output VSWR {}", 1.49, 1.51),
    ("2.2.6.1", "gain_db", "total gain {} dBic", 29.6, 29.4),
    ("2.2.6.2", "gain_db", "amplifier gain {} dB", 26.6, 26.4),
    ("2.2.7", "reflection_at_1400_mhz", "output reflection {} out of band", 0.98, 1.02),
    ("2.2.8.1", "half_width_mhz", "3 dB down at +-{} MHz", 7.6, 7.4),
    ("2.2.8.2", "spur_db", "{} dB at 1700 MHz", -50.5, -49.5),
    ("2.2.11.1", "delay_spread_ns", "group delay spread {} ns", 24.5, 25.5),
)
TABLE_2_1 = {0.0: -10.0, 5.0: -8.5, 10.0: -7.0, 20.0: -4.0, 30.0: -3.73, 52.5: -3.115, 75.0: -2.5}
HARDWARE = (
    ("2.2.3.1", "maximum pattern, and variation with azimuth and temperature", "needs an antenna range"),
    ("2.2.3.2", "passive element gain", "needs an antenna range; it is an input to the budget"),
    ("2.2.4", "polarization and axial ratio", "needs an antenna range"),
    ("2.2.5", "G/T", "needs a noise measurement; it is an input to the budget"),
    ("2.2.6.3", "gain compression", "needs a power sweep of the hardware"),
    ("2.2.9", "burnout protection", "a property of the hardware"),
    ("2.2.10", "recovery from pulses", "a property of the hardware"),
    ("2.2.11.2", "group delay against aspect angle", "needs an antenna range"),
    ("2.2.12", "DC power interface", "a property of the hardware"),
    ("2.3", "environmental conditions", "a property of the hardware"),
)


def sweeps(_: Settings) -> Iterator[Result]:
    for clause, name, words, good, bad in EDGES:
        for value, expected in ((good, "all pass"), (bad, f"{clause} fail")):
            yield _checked(clause, words.format(value), ModelAmplifier(**{name: value}).sweep(), expected)
    yield _checked("2.2.8.2", "only 1550-1600 MHz", ModelAmplifier().sweep(1550, 1600), "2.2.8.2 not_covered")


def _checked(clause: str, words: str, sweep: Sweep, expected: str) -> Result:
    note = "without the antenna extra, the sweep did not pass through Touchstone text"
    if find_spec("skrf"):
        sweep, note = parse_touchstone(touchstone_text(sweep), "model"), ""
    findings = check_sweep(sweep, whole_antenna=clause == "2.2.6.1")
    found = ", ".join(f"{row.clause} {row.verdict}" for row in findings if row.verdict != "pass")
    return rows.equal(clause, f"Touchstone check: {words}", found or "all pass", expected, note)


def pattern(_: Settings) -> Iterator[Result]:
    for offset_db, expected in ((0.1, "pass"), (-0.1, "fail")):
        survey = Survey()
        for elevation_deg, ratio_db in [*TABLE_2_1.items()] * 10:
            survey.add(elevation_deg, 48 + ratio_db + offset_db)
            survey.add(88, 48)
        found = "/".join(sorted({band.verdict for band in survey.bands()[:-1]}))
        yield rows.equal("2.2.3.1", f"survey: every band {offset_db:+} dB from Table 2-1", found, expected)


def budget(_: Settings) -> Iterator[Result]:
    result = link_budget(Installation())
    edge = link_budget(Installation(g_over_t_db_per_k=-32.6))
    note = "the printed value follows from G/T = -32.6 dB/K, which is used here, not from the stated 407 K"
    for name, value, printed, tolerance, unit, why in (
        ("antenna noise temperature", result.antenna_temperature_k, 407, 0.5, "K", ""),
        ("antenna noise density", result.antenna_noise_dbm_per_hz, -172.5, 0.05, "dBm/Hz", ""),
        ("signal at the antenna", result.antenna_signal_dbm, -134.0, 0.05, "dBm", ""),
        ("signal at the radio", result.radio_signal_dbm, -120.5, 0.05, "dBm", ""),
        ("noise temperature at the radio", edge.cable_temperature_k, 11770, 10, "K", note),
        ("noise density at the radio", edge.cable_noise_dbm_per_hz, -157.9, 0.05, "dBm/Hz", note),
    ):
        yield rows.between(
            "A.3.2", f"budget: {name}", value, (printed - tolerance, printed + tolerance), unit, why
        )


def hardware(_: Settings) -> Iterator[Result]:
    for clause, requirement, reason in HARDWARE:
        yield rows.not_applicable(clause, requirement, reason)
