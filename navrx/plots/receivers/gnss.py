"""GPS: the acquisition, the sky, C/N0, the scatter of the fixes, and the protection level."""

from collections import defaultdict
from functools import partial
from typing import Any

import matplotlib
import numpy as np
import pymap3d
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.patches import Circle

from gnss.events import Acquired, Fix, NavigationLost, Satellite, Satellites
from navrx.feeds.base import Step
from navrx.plots.canvas import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    PURPLE,
    RED,
    at_least,
    label,
    legend,
    legend_above,
    logarithmic,
    nothing,
)
from navrx.plots.history import Series, Spans, Thinned, Timeline
from navrx.plots.receivers import EMPTY_ROWS, Section

STATUS_COLOURS = {"valid": GREEN, "provisional": AMBER, "no_integrity": PURPLE, "alert": RED}
STATE_COLOURS = {"used": GREEN, "excluded": RED, "unhealthy": AMBER, "not used": GREY}
SCATTER_POINTS, SKY_POINTS = 2000, 200
MOST_LINES = 14  # more satellites than this get a strip each
STILL_MPS = 2.0  # above this speed the fixes are a track, and their spread is no error


class Record(Section):
    title = "GPS"

    def __init__(self) -> None:
        self._acquired: dict[int, Acquired] = {}
        self._latest: dict[int, Satellite] = {}
        self._excluded: set[int] = set()
        self._cn0: dict[int, Series] = defaultdict(Series)
        self._sky: dict[int, Thinned[tuple[float, float]]] = defaultdict(partial(Thinned, SKY_POINTS))
        self._places: dict[str, Thinned[tuple[float, float, float]]] = defaultdict(
            partial(Thinned, SCATTER_POINTS)
        )
        self._hpl, self._hfom = Series(), Series()
        self._alert, self._lost, self._unprotected = Spans(), Spans(), Spans()
        self._fix: Fix | None = None
        self._moved = False

    @property
    def rows(self) -> float:
        return sum(self._layout().values()) or EMPTY_ROWS

    def write(self, step: Step) -> None:
        for event in step.events:
            match event:
                case Acquired():
                    self._acquired.setdefault(event.prn, event)
                case Satellites():
                    self._add_satellites(event)
                case Fix():
                    self._add_fix(event)
                case NavigationLost():
                    self._mark(event.t, "lost")

    def draw(self, figure: FigureBase, end_s: float) -> None:
        if not (layout := self._layout()):
            return nothing(figure.subplots(), "no satellite was found")
        grid: Any = [list(row) for row in layout]
        polar: Any = {"sky": {"projection": "polar"}} if ("sky", "cn0") in layout else {}
        heights = list(layout.values())
        axes = figure.subplot_mosaic(grid, width_ratios=[1, 1.9], height_ratios=heights, per_subplot_kw=polar)
        if "acquired" in axes:
            self._draw_acquisition(axes["acquired"], axes["doppler"])
        if "sky" in axes:
            self._draw_sky(axes["sky"])
            self._draw_cn0(figure, Timeline(axes["cn0"], end_s, "Signal strength", "C/N0 (dB-Hz)"))
        if self._fix is not None:
            self._draw_scatter(axes["scatter"])
            self._draw_hpl(Timeline(axes["hpl"], end_s, "Integrity", "Horizontal bound (m)"), self._fix)

    def _layout(self) -> dict[tuple[str, str], float]:
        """The pairs of axes that have something to show, with their heights."""
        tracked = self._sky or any(len(series) > 1 for series in self._cn0.values())
        heights = {
            ("acquired", "doppler"): (0.7 if tracked else 1.0) * bool(self._acquired),
            ("sky", "cn0"): 1.05 * bool(tracked),
            ("scatter", "hpl"): 1.0 * bool(self._fix),
        }
        return {row: height for row, height in heights.items() if height}

    def _add_satellites(self, event: Satellites) -> None:
        self._latest = {satellite.prn: satellite for satellite in event.satellites}
        for satellite in event.satellites:
            self._cn0[satellite.prn].add(event.t, satellite.cn0_dbhz)
            if satellite.azimuth_deg is not None and satellite.elevation_deg is not None:
                self._sky[satellite.prn].add((satellite.azimuth_deg, satellite.elevation_deg))

    def _add_fix(self, fix: Fix) -> None:
        self._fix = fix
        self._excluded.update(fix.excluded)
        self._moved |= fix.status != "alert" and (fix.ground_speed_mps or 0) > STILL_MPS + (
            fix.hfom_velocity_mps or 0
        )
        self._places[fix.status].add((fix.lat_deg, fix.lon_deg, fix.height_m))
        self._hpl.add(fix.t, fix.hpl_m)
        self._hfom.add(fix.t, fix.hfom_m)
        self._mark(fix.t, fix.status)

    def _mark(self, t: float, status: str) -> None:
        self._alert.add(t, status == "alert")
        self._lost.add(t, status == "lost")
        self._unprotected.add(t, status in ("provisional", "no_integrity"))

    def _draw_acquisition(self, levels: Axes, search: Axes) -> None:
        found = [event for _, event in sorted(self._acquired.items())]
        label(levels, "Acquisition", "PRN", "C/N0 (dB-Hz)")
        levels.bar([str(x.prn) for x in found], [x.cn0_dbhz for x in found], color=BLUE)
        levels.set_ylim(20, max(50, *(x.cn0_dbhz + 2 for x in found)))
        levels.grid(axis="x", visible=False)
        levels.tick_params("x", labelsize=8 if len(found) <= MOST_LINES else 5)
        label(search, "Where each PRN was found", "Code start (ms)", "Doppler (kHz)")
        search.plot(
            [x.code_start_ms for x in found], [x.doppler_hz / 1e3 for x in found], "o", color=BLUE, ms=4
        )
        for x in found:
            search.annotate(
                str(x.prn), (x.code_start_ms, x.doppler_hz / 1e3), (4, 2), textcoords="offset points"
            )
        search.margins(y=0.2)
        search.set_xlim(0, 1.03)

    def _draw_sky(self, axes: Any) -> None:
        axes.set_title("Sky: azimuth and elevation (deg)")
        axes.set(theta_zero_location="N", theta_direction=-1, rlim=(90, 0))
        axes.set_thetagrids(range(0, 360, 45), ["N", "45", "E", "135", "S", "225", "W", "315"])
        axes.set_rgrids([30, 60], ["30", "60"], color=GREY, fontsize=7)
        axes.tick_params(pad=-1)
        if not self._sky:
            axes.text(0, 90, "needs a position", ha="center", va="center", color=GREY)
        for prn, track in self._sky.items():
            azimuth_deg, elevation_deg = np.transpose(track.items)
            azimuth_rad, elevation_deg = np.radians(azimuth_deg), elevation_deg.clip(0)
            axes.plot(azimuth_rad, elevation_deg, ".", color=BLUE, alpha=0.4, ms=1.5)
            if prn in self._latest or prn in self._excluded:
                state: str = "excluded" if prn in self._excluded else self._latest[prn].state
                state = state if state in STATE_COLOURS else "not used"
                at = azimuth_rad[-1], elevation_deg[-1]
                axes.plot(*at, "o", ms=12, color=STATE_COLOURS[state], label=state, clip_on=False, zorder=3)
                axes.text(
                    *at, str(prn), color="white", ha="center", va="center", size=7, weight="bold", zorder=4
                )
        legend(
            axes,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.07),
            ncols=4,
            frameon=False,
            markerscale=0.5,
            handletextpad=0,
            columnspacing=0.6,
        )

    def _draw_cn0(self, figure: FigureBase, time: Timeline) -> None:
        heard = {prn: series for prn, series in sorted(self._cn0.items()) if series}
        if not heard:
            return nothing(time.axes, "no C/N0 was measured in tracking")
        if len(heard) <= MOST_LINES:
            colours = matplotlib.colormaps["tab10"]
            for index, (prn, series) in enumerate(heard.items()):
                time.line(series, colours(index % 10), str(prn), linestyle="-" if index < 10 else "--")
            at_least(time.axes, 15)
            return legend(
                time.axes,
                title="PRN",
                loc="upper left",
                bbox_to_anchor=(1, 1),
                labelspacing=0.2,
                frameon=False,
            )
        for prn, series in heard.items():
            t, mean, _, _ = series.columns()
            strip = time.axes.scatter(
                t / time.unit_s, np.full(len(t), prn), 12, mean, marker="|", vmin=25, vmax=55, rasterized=True
            )
        time.axes.set_ylabel("PRN")
        figure.colorbar(strip, ax=time.axes, label="C/N0 (dB-Hz)", pad=0.015)

    def _draw_scatter(self, axes: Axes) -> None:
        label(axes, "Position", "East (m)", "North (m)")
        best = next(status for status in STATUS_COLOURS if status in self._places)
        origin = sorted(self._places[best].items)[len(self._places[best].items) // 2]
        offsets = {
            status: np.array(pymap3d.geodetic2enu(*np.transpose(places.items), *origin))
            for status, places in self._places.items()
        }
        middle = offsets[best].mean(axis=1)
        lat_deg, lon_deg, _ = pymap3d.enu2geodetic(*middle, *origin)
        axes.set_title(f"Position about {lat_deg:.6f}, {lon_deg:.6f}")
        for status, offset in offsets.items():
            count = self._places[status].count
            name = f"{count} {status.replace('_', ' ')}"
            east_m, north_m, _ = offset - middle[:, None]
            axes.plot(
                east_m,
                north_m,
                ".",
                ms=3 if count > 200 else 6,
                alpha=0.7,
                color=STATUS_COLOURS[status],
                label=name,
            )
        if not self._moved and self._places[best].count >= 10:
            radius_m = np.quantile(np.hypot(*(offsets[best] - middle[:, None])[:2]), 0.95)
            axes.add_patch(
                Circle((0, 0), radius_m, fill=False, color="black", label=f"95% within {radius_m:.1f} m")
            )
        axes.update_datalim([(-1, -1), (1, 1)])
        axes.set_aspect("equal", "datalim")
        axes.locator_params(nbins=5)
        legend(axes, loc="best")

    def _draw_hpl(self, time: Timeline, fix: Fix) -> None:
        time.line(self._hpl, BLUE, "HPL")
        time.line(self._hfom, GREY, "HFOM")
        time.axes.axhline(fix.hal_m, color=RED, linestyle="--", label=f"{fix.mode} limit")
        logarithmic(time.axes)
        time.shade(self._unprotected, AMBER, "not valid")
        time.shade(self._alert, RED, "alert")
        time.shade(self._lost, GREY, "lost")
        legend_above(time.axes)
