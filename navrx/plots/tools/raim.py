"""Predicted protection and exclusion levels against the alert limit."""

from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.dates import ConciseDateFormatter, date2num

from gnss.integrity.prediction import Forecast
from navrx.plots.canvas import AMBER, BLUE, RED, heading, label, legend_above, logarithmic, sheet
from navrx.plots.history import SPARSE_POINTS

SHOWN_LIMITS = 20  # a level beyond this many alert limits runs off the top


def plot_forecast(path: Path, forecast: Forecast) -> None:
    outlooks = forecast.outlooks
    days = date2num([x.utc for x in outlooks])
    step_days = days[1] - days[0] if len(days) > 1 else timedelta(minutes=1) / timedelta(days=1)
    marker = "." if len(days) <= SPARSE_POINTS else ""
    left_out = f", without PRN {' '.join(map(str, forecast.out_of_service))}" * bool(forecast.out_of_service)
    with sheet(path, 1.9) as figure:
        heading(figure, f"RAIM prediction for {forecast.lat_deg:.4f}, {forecast.lon_deg:.4f}{left_out}")
        axes: Any = figure.subplots(2, sharex=True, height_ratios=[3, 1])
        levels, counts = axes
        title = f"Detection {forecast.detection_availability:.2%}, exclusion {forecast.exclusion_availability:.2%}"
        label(levels, title, "", "Horizontal level (m)")
        for name, colour, values in (
            ("HEL", AMBER, [x.hel_m for x in outlooks]),
            ("HPL", BLUE, [x.hpl_m for x in outlooks]),
        ):
            levels.plot(days, np.array(values, float), color=colour, marker=marker, label=name)
        levels.axhline(
            forecast.hal_m, color=RED, linestyle="--", label=f"{forecast.mode} limit, {forecast.hal_m:.0f} m"
        )
        logarithmic(levels)
        low_m, high_m = levels.get_ylim()
        levels.set_ylim(
            min(low_m, forecast.hal_m / 10),
            min(max(high_m, 1.5 * forecast.hal_m), SHOWN_LIMITS * forecast.hal_m),
        )
        edges = np.append(days, days[-1] + step_days) - step_days / 2
        for name, colour, lacking in (
            ("no exclusion", AMBER, [x.detection and not x.exclusion for x in outlooks]),
            ("no detection", RED, [not x.detection for x in outlooks]),
        ):
            if any(lacking):
                across = levels.get_xaxis_transform()
                levels.stairs(
                    lacking,
                    edges,
                    fill=True,
                    transform=across,
                    color=colour,
                    alpha=0.15 if colour == AMBER else 0.35,
                    label=name,
                )
        legend_above(levels)

        label(counts, "", "UTC", "Satellites")
        in_view = [len(x.satellites) for x in outlooks]
        counts.stairs(in_view, edges, baseline=None, color=BLUE, linewidth=1.3)
        counts.set(xlim=(edges[0], edges[-1]), ylim=(max(min(in_view) - 1, -0.5), max(in_view) + 1))
        counts.locator_params("y", integer=True, nbins=5)
        counts.xaxis_date("UTC")
        counts.xaxis.set_major_formatter(ConciseDateFormatter(counts.xaxis.get_major_locator(), tz="UTC"))
