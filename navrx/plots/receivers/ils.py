"""ILS: the audio spectrum, and DDM and SDM over time; or the marker lamps."""

from collections import deque
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from ils.events import SPECTRUM_STEP_HZ, Deviation, MarkerLamp, MarkerPassage, Station
from ils.scales import FULL_SCALE_UA, SCALES, TONES_HZ, Scale
from navrx.feeds.base import Step
from navrx.plots.canvas import AMBER, BLUE, GREEN, GREY, RED, at_least, label, legend_above, nothing
from navrx.plots.history import Series, Spans, Timeline
from navrx.plots.receivers import SCAN_ROWS, Section, draw_scan

LAMP_COLOURS = {"outer": BLUE, "middle": AMBER, "inner": GREY}
FLOOR_DB = -100.0
MOST_PASSAGES = 30


class Record(Section):
    title = "ILS"

    def __init__(self) -> None:
        self._scale: Scale | None = None
        self._spectrum: Deviation | None = None
        self._ddm, self._sdm, self._flagged_ddm, self._flagged_sdm = (Series() for _ in range(4))
        self._flag = Spans()
        self._lamps = {name: Spans() for name in LAMP_COLOURS}
        self._passages: deque[MarkerPassage] = deque(maxlen=MOST_PASSAGES)
        self._stations: dict[float, Station] = {}

    @property
    def rows(self) -> float:
        return SCAN_ROWS if self._stations else 1.8 if self._scale else 0.8

    def write(self, step: Step) -> None:
        for event in step.events:
            match event:
                case Deviation():
                    self._add(event)
                case MarkerLamp():
                    self.title = "Marker beacons"
                    self._lamps[event.marker].add(event.t, event.on)
                case MarkerPassage():
                    self._passages.append(event)
                case Station():
                    self._stations[event.frequency_hz] = event

    def draw(self, figure: FigureBase, end_s: float) -> None:
        if self._stations:
            found = self._stations.values()
            names = [f"{x.frequency_hz / 1e6:.2f} {x.ident or ''}".strip() for x in found]
            rows = [
                (x.frequency_hz / 1e6, x.level_dbfs, name, x.flag)
                for x, name in zip(found, names, strict=True)
            ]
            return draw_scan(figure.subplots(), rows)
        if self._scale is None:
            return self._draw_markers(Timeline(figure.subplots(), end_s, "Lamps", "Marker"), end_s)
        grid: Any = [["ddm", "ddm"], ["audio", "sdm"]]
        axes = figure.subplot_mosaic(grid)
        self._draw_ddm(Timeline(axes["ddm"], end_s, "Deviation", "DDM (m90 - m150)"), self._scale)
        self._draw_audio(axes["audio"])
        self._draw_sdm(Timeline(axes["sdm"], end_s, "Sum of depths", "SDM (m90 + m150)"), self._scale)

    def _add(self, reading: Deviation) -> None:
        self._scale = SCALES[reading.facility]
        tuning = f" {reading.channel_hz / 1e6:.2f} MHz" if reading.channel_hz else ""
        self.title = (
            f"{reading.facility.replace('_', ' ').capitalize()}{tuning} {reading.ident or ''}".strip()
        )
        self._flag.add(reading.t, reading.flag)
        (self._flagged_ddm if reading.flag else self._ddm).add(reading.t, reading.ddm)
        (self._flagged_sdm if reading.flag else self._sdm).add(reading.t, reading.sdm)
        if reading.spectrum and (not reading.flag or self._spectrum is None or self._spectrum.flag):
            self._spectrum = reading

    def _draw_ddm(self, time: Timeline, scale: Scale) -> None:
        axes = time.axes
        time.line(self._flagged_ddm, GREY, "under the flag", linestyle=":")
        time.line(self._ddm, BLUE, "DDM")
        extremes = (self._ddm or self._flagged_ddm).columns()[
            2:
        ]  # noise under the flag must not set the scale
        reach = 1.15 * np.nanmax(np.abs(extremes), initial=scale.full_scale_ddm)
        axes.axhline(0, color="black", linewidth=0.6)
        for sign, direction in ((-1, scale.directions[0]), (1, scale.directions[2])):
            axes.axhline(
                sign * scale.full_scale_ddm, color=GREY, linestyle="--", linewidth=1, label="full scale"
            )
            axes.text(
                0.995,
                0.5 + 0.3 * sign,
                f"fly {direction}",
                transform=axes.transAxes,
                ha="right",
                va="center",
                color=GREY,
            )
        axes.set_ylim(-reach, reach)
        ua_per_ddm = FULL_SCALE_UA / scale.full_scale_ddm
        needle = axes.secondary_yaxis(
            "right", functions=(partial(np.multiply, ua_per_ddm), partial(np.multiply, 1 / ua_per_ddm))
        )
        needle.set_ylabel("Needle (µA)")
        time.shade(self._flag, RED, "flag")
        legend_above(axes)

    def _draw_sdm(self, time: Timeline, scale: Scale) -> None:
        time.axes.axhspan(*scale.nominal_sdm, color=GREEN, alpha=0.12, linewidth=0, label="nominal")
        for limit in scale.usable_sdm:
            time.axes.axhline(limit, color=RED, linestyle="--", linewidth=1, label="flag limits")
        time.line(self._flagged_sdm, GREY, linestyle=":")
        time.line(self._sdm, BLUE)
        at_least(time.axes, 0.4)
        time.shade(self._flag, RED, "")
        legend_above(time.axes)

    def _draw_audio(self, axes: Axes) -> None:
        label(axes, "Audio spectrum", "Frequency (Hz)", "Depth of modulation (dB re 100%)")
        if (reading := self._spectrum) is None or reading.spectrum is None:
            return nothing(axes, "no carrier was held for a second")
        axes.set_title(f"Audio spectrum at {reading.t:.1f} s" + ", under the flag" * reading.flag)
        depth_db = 20 * np.log10(np.maximum(reading.spectrum, 10 ** (FLOOR_DB / 20)))
        axes.plot(SPECTRUM_STEP_HZ * np.arange(len(depth_db)), depth_db, color=GREY if reading.flag else BLUE)
        for tone_hz, depth, side in zip(
            TONES_HZ, (reading.m90, reading.m150), ("right", "left"), strict=True
        ):
            if depth and depth > 0:
                at = tone_hz, 20 * np.log10(depth)
                axes.annotate(
                    f"{tone_hz:g} Hz\n{depth:.1%}",
                    at,
                    (-3 if side == "right" else 3, 2),
                    textcoords="offset points",
                    ha=side,
                )
        axes.set(
            xlim=(0, SPECTRUM_STEP_HZ * (len(depth_db) - 1)),
            ylim=(np.median(depth_db) - 20, max(15, depth_db.max() + 5)),
        )

    def _draw_markers(self, time: Timeline, end_s: float) -> None:
        axes = time.axes
        if not any(lamp.spans for lamp in self._lamps.values()):
            axes.set_title("")
            axes.set_ylabel("")
            return nothing(axes, "no reading")
        for row, (name, lamp) in enumerate(self._lamps.items()):
            bars = [(start / time.unit_s, (end - start) / time.unit_s) for start, end in lamp.until(end_s)]
            axes.broken_barh(bars, (row - 0.2, 0.4), color=LAMP_COLOURS[name])
        for passage in self._passages:
            at = passage.passage_s / time.unit_s, list(LAMP_COLOURS).index(passage.marker)
            axes.plot(*at, "|", color="black", ms=22)
            words = f"{passage.passage_s:.1f} s" + " (cut)" * (not passage.whole)
            axes.annotate(words, at, (0, 14), textcoords="offset points", ha="center")
        axes.set_yticks(range(len(LAMP_COLOURS)), list(LAMP_COLOURS))
        axes.set_ylim(len(LAMP_COLOURS) - 0.5, -0.8)
