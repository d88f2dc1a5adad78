"""The antenna tools' curves, against the limits of DO-301."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from gnss.antenna import check
from gnss.antenna.budget import Budget, Installation, link_budget
from gnss.antenna.pattern import minimum_pattern_db
from gnss.antenna.survey import Band
from gnss.antenna.touchstone import Sweep
from gnss.measurements import L1_HZ
from navrx.plots.canvas import (
    BLUE,
    GREEN,
    GREY,
    RED,
    at_least,
    heading,
    label,
    legend,
    legend_above,
    nothing,
    sheet,
)

ELEVATIONS_DEG = np.arange(91.0)
ELEVATION = "Elevation (deg)"
VERDICT_COLOURS = {"pass": GREEN, "fail": RED, "not_judged": GREY, "not_covered": GREY}
NEAR_HZ = 25e6  # of L1, in the close views
LONGEST_CABLE_DB = 30.0


def plot_budget(path: Path, installation: Installation, budget: Budget) -> None:
    with sheet(path, 1.3) as figure:
        heading(figure, f"GPS link budget: {budget.cn0_dbhz:.1f} dB-Hz at {budget.elevation_deg:g} degrees")
        sky, cable = figure.subplots(1, 2, squeeze=False)[0]
        label(sky, "With the minimum pattern", ELEVATION, "C/N0 (dB-Hz)")
        sky.plot(ELEVATIONS_DEG, _cn0_by_elevation(installation), color=BLUE, label="this installation")
        _draw_minimum(sky)
        sky.plot(budget.elevation_deg, budget.cn0_dbhz, "o", color=BLUE, clip_on=False)
        legend(sky, loc="lower right")

        label(
            cable,
            f"What the cable costs, at {budget.elevation_deg:g} degrees",
            "Cable loss (dB)",
            "C/N0 (dB-Hz)",
        )
        losses_db = np.linspace(0, max(LONGEST_CABLE_DB, installation.cable_loss_db), 61)
        budgets = [
            link_budget(replace(installation, cable_loss_db=x), budget.elevation_deg) for x in losses_db
        ]
        cable.plot(losses_db, [each.cn0_dbhz for each in budgets], color=BLUE, label="this installation")
        cable.plot(installation.cable_loss_db, budget.cn0_dbhz, "o", color=BLUE)
        least_dbhz = link_budget(Installation(), budget.elevation_deg).cn0_dbhz
        cable.axhline(least_dbhz, color=RED, linestyle="--", label="minimum installation")
        legend(cable, loc="lower left")


def plot_survey(path: Path, name: str, bands: Sequence[Band]) -> None:
    with sheet(path, 1.3) as figure:
        heading(figure, f"GPS antenna survey: {Path(name).name}")
        levels, pattern = figure.subplots(1, 2, squeeze=False)[0]
        label(levels, "Mean and standard deviation in each band", ELEVATION, "C/N0 (dB-Hz)")
        label(pattern, "Pattern", ELEVATION, "Gain relative to the zenith (dB)")
        _draw_minimum(levels)
        minimum_db = [minimum_pattern_db(x) for x in ELEVATIONS_DEG]
        pattern.plot(ELEVATIONS_DEG, minimum_db, color=RED, linestyle="--", label="minimum, DO-301 Table 2-1")
        pattern.set(xlim=(0, 90), xticks=range(0, 91, 15))
        if not bands:
            levels.set_title("No satellite had both a C/N0 and an elevation")
        for band in bands:
            levels.errorbar(
                band.elevation_deg, band.cn0_dbhz, band.spread_db, fmt="o", color=BLUE, ms=4, capsize=2
            )
            if band.relative_db is not None:
                colour, verdict = VERDICT_COLOURS[band.verdict], band.verdict.replace("_", " ")
                mark = "X" if band.verdict == "fail" else "o"
                pattern.plot(band.elevation_deg, band.relative_db, mark, color=colour, label=verdict)
        legend(levels, loc="lower right")
        legend(pattern, loc="lower right")


def plot_check(
    path: Path, name: str, sweep: Sweep, findings: Sequence[check.Finding], whole_antenna: bool
) -> None:
    hz = sweep.frequency_hz
    matched, gain, stable, wide, selective, delay = findings
    failed = ", ".join(f"{x.clause} {x.name}" for x in findings if x.verdict == "fail")
    with sheet(path, 2) as figure:
        heading(figure, f"Antenna against DO-301: {Path(name).name}", failed and f"Fails {failed}")
        (mask, gains), (ratios, delays) = figure.subplots(2, 2, squeeze=False)

        title = f"Selectivity: {_verdict(selective)}; bandwidth: {_verdict(wide)}"
        if _draw_sweep(
            mask, title, "Gain relative to the pass band (dB)", hz, check.relative_gain_db(sweep), np.inf
        ):
            _draw_limit(mask, check.MASK_HZ, check.MASK_DB)
            _draw_limit(mask, check.PASS_BAND_HZ, [-check.MAX_DROOP_DB] * 2)
            mask.set_ylim(bottom=max(mask.get_ylim()[0], -100))
        unit, least_db = (
            ("dBic", check.MIN_TOTAL_GAIN_DBIC) if whole_antenna else ("dB", check.MIN_AMPLIFIER_GAIN_DB)
        )
        title = f"Gain: {_verdict(gain)}; stability: {_verdict(stable)}"
        if _draw_sweep(gains, title, f"Gain ({unit})", hz, check.gain_db(sweep), NEAR_HZ):
            _draw_limit(gains, check.MID_BAND_HZ, [least_db] * 2)
        if _draw_sweep(
            ratios, f"Output match: {_verdict(matched)}", "VSWR (ratio)", hz, check.vswr(sweep), NEAR_HZ
        ):
            _draw_limit(ratios, check.OPERATING_HZ, [check.MAX_VSWR] * 2)
            ratios.set_ylim(1, min(max(ratios.get_ylim()[1], 2), 2 * max(matched.measured or 0, 2)))
        delay_ns = check.group_delay_ns(sweep)
        drawn = _draw_sweep(
            delays, f"Group delay spread: {_verdict(delay)}", "Group delay (ns)", hz, delay_ns, NEAR_HZ
        )
        if drawn and delay_ns is not None and delay.measured is not None and delay.frequency_hz is not None:
            least_ns = np.interp(delay.frequency_hz, hz, delay_ns) - delay.measured
            _draw_limit(delays, check.OPERATING_HZ, [least_ns + check.MAX_DELAY_SPREAD_NS] * 2)
            at_least(delays, 10)


def _cn0_by_elevation(installation: Installation) -> list[float]:
    return [link_budget(installation, elevation_deg).cn0_dbhz for elevation_deg in ELEVATIONS_DEG]


def _draw_minimum(axes: Axes) -> None:
    axes.plot(
        ELEVATIONS_DEG,
        _cn0_by_elevation(Installation()),
        color=RED,
        linestyle="--",
        label="minimum installation",
    )
    axes.set(xlim=(0, 90), xticks=range(0, 91, 15))


def _verdict(finding: check.Finding) -> str:
    return "FAIL" if finding.verdict == "fail" else finding.verdict.replace("_", " ")


def _draw_sweep(
    axes: Axes, title: str, quantity: str, hz: np.ndarray, values: np.ndarray | None, reach_hz: float
) -> bool:
    """The part within `reach_hz` of L1. Was there any?"""
    label(axes, title, "Frequency (MHz)", quantity)
    near = np.abs(hz - L1_HZ) <= reach_hz
    if values is None or not near.any():
        nothing(axes, "not in this sweep")
        return False
    axes.plot(hz[near] / 1e6, values[near], color=BLUE, marker="." if near.sum() < 30 else "")
    return True


def _draw_limit(axes: Axes, hz: Sequence[float], values: Sequence[float]) -> None:
    axes.plot(np.divide(hz, 1e6), values, color=RED, linestyle="--", marker="|", label="limit")
    legend_above(axes)
