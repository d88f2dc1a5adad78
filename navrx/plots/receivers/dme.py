"""DME: the pulse pair, the delay histogram with its track, and range; or what a run without ranging gives."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.transforms import Bbox

from dme.events import (
    Beacon,
    DelayHistogram,
    Ident,
    Interrogator,
    PairShape,
    Range,
    RangeDifference,
    Station,
    Tacan,
)
from navrx.feeds.base import Step
from navrx.outputs.table import cell
from navrx.plots.canvas import AMBER, BLUE, GREEN, GREY, RED, at_least, label, legend_above, nothing
from navrx.plots.history import Series, Spans, Timeline
from navrx.plots.receivers import SCAN_ROWS, Section, draw_scan

TRACKING_RATE_HZ = 20  # about what an interrogator sends once it has stopped searching
MOST_AIRCRAFT = 24  # overheard; the latest are kept


class Record(Section):
    title = "DME"

    def __init__(self) -> None:
        self._shape: PairShape | None = None
        self._histogram: DelayHistogram | None = None
        self._beacon: Beacon | None = None
        self._interrogator: Interrogator | None = None
        self._ident = ""
        self._range, self._rate, self._pairs, self._snr, self._bearing = (Series() for _ in range(5))
        self._flag, self._memory, self._warning, self._conflict = (Spans() for _ in range(4))
        self._ranging = self._hears_replies = False
        self._overheard: dict[int, Series] = {}
        self._stations: dict[str, Station] = {}

    @property
    def rows(self) -> float:
        return SCAN_ROWS if self._stations else 1.0 if self._is_brief else 2.0

    def write(self, step: Step) -> None:
        for event in step.events:
            match event:
                case PairShape():
                    self._shape = event
                case DelayHistogram() if self._is_better(event):
                    self._histogram = event
                case Beacon():
                    self._add_beacon(event)
                case Interrogator(aircraft=None) if not self._hears_replies:
                    self.title, self._interrogator = "DME interrogator", event
                    self._pairs.add(event.t, event.pairs_per_s)
                    self._snr.add(event.t, event.snr_db)
                case Ident(conflict=False):
                    self._ident = f" {event.text}"
                case Range():
                    self._add_range(event)
                case RangeDifference():
                    self._add_overheard(event)
                case Tacan(flag=False):
                    self._bearing.add(event.t, event.bearing_deg)
                case Station():
                    self._stations[event.channel] = event

    def draw(self, figure: FigureBase, end_s: float) -> None:
        if self._stations:
            found = [
                (x.reply_mhz, x.level_dbfs, f"{x.channel} {x.ident or ''}".strip(), False)
                for x in self._stations.values()
                if x.level_dbfs is not None
            ]
            if found:
                return draw_scan(figure.subplots(), found)
        if self._beacon and self._is_brief:
            pair, limits = figure.subplots(1, 2, squeeze=False)[0]
            self._draw_pair(pair)
            return _draw_limits(limits, self._beacon)
        (pair, second), (third, fourth) = figure.subplots(2, 2, squeeze=False)
        if self._interrogator and not self._hears_replies:
            _draw_limits(pair, self._interrogator)
        else:
            self._draw_pair(pair)
        if self._histogram or self._ranging:
            self._draw_histogram(second)
        else:
            self._draw_beacon(Timeline(second, end_s, "Signal", "Peak SNR in 1 MHz (dB)"), self._snr, 10)
        if self._ranging:
            self._draw_range(Timeline(third, end_s, "Slant range", "Range (NM)"), self._range, 0.1)
        elif self._overheard:
            self._draw_overheard(
                Timeline(third, end_s, "Overheard aircraft", "Path difference, not range (NM)")
            )
        else:
            self._draw_beacon(Timeline(third, end_s, "Pulse pairs", "Rate (pairs/s)"), self._pairs, 200)
        if self._bearing:
            time = Timeline(fourth, end_s, "TACAN", "Bearing to the station (deg)")
            t, _, low, high = self._bearing.columns()  # a mean across north would point south
            fourth.plot(t / time.unit_s, np.transpose([low, high]), ".", color=BLUE, ms=3)
            at_least(fourth, 10)
        elif self._ranging:
            self._draw_range(
                Timeline(fourth, end_s, "Range rate", "Rate, negative inbound (kt)"), self._rate, 20
            )
        else:
            fourth.remove()
            third.set_subplotspec(third.get_gridspec()[1, :])

    @property
    def _is_brief(self) -> bool:
        """A beacon alone, heard too briefly for anything to be shown against time."""
        return self._beacon is not None and len(self._pairs) < 3 and not (self._ranging or self._overheard)

    def _is_better(self, new: DelayHistogram) -> bool:
        """The latest with a track is best, but not the scrap of a second that ends a run."""
        if (old := self._histogram) is None:
            return True
        if bool(new.tracked_us) != bool(old.tracked_us):
            return bool(new.tracked_us)
        return 2 * new.interrogations >= min(old.interrogations, TRACKING_RATE_HZ)

    def _add_beacon(self, beacon: Beacon) -> None:
        self._hears_replies = True
        self.title = f"DME {beacon.channel}{self._ident}"
        self._beacon = beacon if beacon.spacing_us is not None else self._beacon
        self._pairs.add(beacon.t, beacon.pairs_per_s)
        self._snr.add(beacon.t, beacon.snr_db)
        self._conflict.add(beacon.t, beacon.conflict)

    def _add_range(self, reading: Range) -> None:
        self._ranging = True
        self._flag.add(reading.t, reading.flag)
        self._memory.add(reading.t, reading.state == "memory" and not reading.flag)
        self._warning.add(reading.t, reading.warning is not None)
        if not reading.flag:
            self._range.add(reading.t, reading.range_nm)
            self._rate.add(reading.t, reading.rate_kt)

    def _add_overheard(self, event: RangeDifference) -> None:
        series = self._overheard[event.aircraft] = self._overheard.pop(event.aircraft, Series())
        series.add(event.t, event.path_difference_nm)
        if len(self._overheard) > MOST_AIRCRAFT:
            del self._overheard[next(iter(self._overheard))]

    def _draw_pair(self, axes: Axes) -> None:
        title = "Mean pulse pair"
        if self._beacon and self._beacon.width_us is not None:
            title += f": {self._beacon.spacing_us:.2f} µs apart, {self._beacon.width_us:.2f} µs wide"
        label(axes, title, "Time from the first leading edge (µs)", "Envelope (fraction of peak)")
        if (shape := self._shape) is None:
            return nothing(axes, "no pulse pair was measured")
        axes.axhline(0.5, color=GREY, linestyle=":", linewidth=1)
        axes.plot(shape.start_us + shape.step_us * np.arange(len(shape.envelope)), shape.envelope, color=BLUE)
        axes.set_ylim(0, 1.08)

    def _draw_histogram(self, axes: Axes) -> None:
        label(axes, "Reply delays", "Delay after the interrogation (µs)", "Pairs in a bin")
        if (histogram := self._histogram) is None:
            return nothing(axes, "no interrogations")
        axes.set_title(f"Delays after {histogram.interrogations} interrogations, at {histogram.t:.0f} s")
        counts = np.array(histogram.counts)
        delays_us = histogram.start_us + histogram.step_us * (np.arange(len(counts)) + 0.5)
        axes.vlines(delays_us[counts > 0], 0, counts[counts > 0], color=BLUE, linewidth=1)
        top = max(counts.max(initial=0), 4) * 1.15
        for delay_us in histogram.tracked_us:
            name = f"track, {delay_us:.1f} µs" if len(histogram.tracked_us) == 1 else "tracks"
            axes.plot(delay_us, top * 0.95, "v", color=GREEN, label=name)
            axes.axvline(delay_us, color=GREEN, alpha=0.2, linewidth=6)
        axes.set(ylim=(0, top), ylabel=f"Pairs in {histogram.step_us:g} µs")
        axes.update_datalim([(0, 0), (delays_us[-1], 0)])
        axes.locator_params("y", integer=True)
        legend_above(axes)

    def _draw_range(self, time: Timeline, series: Series, least_span: float) -> None:
        time.line(series, BLUE)
        at_least(time.axes, least_span)
        time.shade(self._flag, RED, "flag")
        time.shade(self._memory, AMBER, "memory")
        time.shade(self._warning, GREY, "warning")
        if not series:
            time.axes.set_yticks([])
        legend_above(time.axes)

    def _draw_overheard(self, time: Timeline) -> None:
        for index, series in enumerate(self._overheard.values()):
            time.line(series, f"C{index}")

    def _draw_beacon(self, time: Timeline, series: Series, least_span: float) -> None:
        if not series:
            return nothing(time.axes, "nothing was heard")
        time.line(series, BLUE)
        at_least(time.axes, least_span)
        time.axes.set_ylim(bottom=max(0, time.axes.get_ylim()[0]))
        time.shade(self._conflict, RED, "two beacons")
        legend_above(time.axes)


def _draw_limits(axes: Axes, report: Beacon | Interrogator) -> None:
    axes.set_title(f"Last report: {report.pairs} pairs, {report.pairs_per_s:.0f} a second")
    axes.set_axis_off()
    verdicts = {True: "within", False: "OUTSIDE", None: "in doubt"}
    rows = [[x.name, cell(x.value), cell(x.low), cell(x.high), verdicts[x.within]] for x in report.limits]
    header = ["", "measured", "least", "most", ""]
    table = axes.table([header, *rows], bbox=Bbox.unit(), edges="horizontal", colWidths=[0.36, *[0.16] * 4])
    table.auto_set_font_size(False)
    table.set_fontsize(9)
    for row, limit in enumerate(report.limits, 1):
        table[row, 4].get_text().set_color(RED if limit.within is False else "black")
