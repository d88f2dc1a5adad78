"""The spectrum and the waterfall of an input, however long."""

import numpy as np
from matplotlib.figure import FigureBase

from dsp import Block
from dsp.facts.units import format_hz
from navrx.plots.canvas import AMBER, BLUE, label, legend_above, nothing
from navrx.spectrum import BINS, Levels, SpectrumMeter

MOST_ROWS = 400
FIRST_ROW_SAMPLES = 4 * BINS
SHOWN_DB = 100.0  # below the strongest bin
LEAST_SHOWN_DB = 15.0  # so that noise alone stays dark


class Waterfall:
    """When it is full, rows are joined in pairs and each new one covers twice the time."""

    def __init__(self, rate_hz: float, center_hz: float | None) -> None:
        self._rate_hz, self._center_hz = rate_hz, center_hz
        self._row_samples = self._wanted = FIRST_ROW_SAMPLES
        self._meter = SpectrumMeter(rate_hz, self._row_samples / rate_hz)
        self._ends_s: list[float] = []
        self._powers: list[np.ndarray] = []
        self._peak = np.zeros(BINS)
        self._bins_hz = np.zeros(BINS)

    def add(self, block: Block) -> None:
        done = 0
        while done < len(block):
            piece = block.samples[done : done + self._wanted]
            self._wanted -= len(piece)
            self._keep(self._meter.process(Block(np.ascontiguousarray(piece), block.start + done)))
            done += len(piece)

    def draw(self, figure: FigureBase, *, beside: bool = False) -> None:
        spectrum, waterfall = figure.subplots(*((1, 2) if beside else (2, 1)), sharex=True)
        if not self._powers or self._row_samples - self._wanted >= self._row_samples // 2:
            self._keep(self._meter.finish())
        scale, unit = (1e6, "MHz") if self._center_hz or self._rate_hz >= 2e6 else (1e3, "kHz")
        across = f"{'Frequency' if self._center_hz else 'Frequency in the samples'} ({unit})"
        label(spectrum, "Spectrum", across, "Level in a bin (dBFS)")
        label(waterfall, "Waterfall", across, "Time from the start (s)")
        if not self._powers:
            nothing(spectrum, "no samples")
            return nothing(waterfall, "no samples")
        frequencies = (self._bins_hz + (self._center_hz or 0)) / scale
        step = frequencies[1] - frequencies[0]
        rows_db, mean_db = 10 * np.log10(self._powers), 10 * np.log10(np.mean(self._powers, axis=0))
        peak_db = 10 * np.log10(self._peak)
        spectrum.set_title(f"Spectrum, in bins of {format_hz(round(step * scale, 1))}")
        spectrum.plot(frequencies, peak_db, color=AMBER, linewidth=0.9, label="strongest")
        spectrum.plot(frequencies, mean_db, color=BLUE, label="mean")
        spectrum.set_ylim(max(mean_db.min(), peak_db.max() - SHOWN_DB) - 5, peak_db.max() + 5)
        spectrum.tick_params(labelbottom=True)
        legend_above(spectrum)

        floor_db = max(float(np.quantile(rows_db, 0.05)), float(rows_db.max()) - SHOWN_DB)
        top_db = max(float(rows_db.max()), floor_db + LEAST_SHOWN_DB)
        edges = np.append(frequencies, frequencies[-1] + step) - step / 2
        mesh = waterfall.pcolormesh(
            edges, [0, *self._ends_s], rows_db, vmin=floor_db, vmax=top_db, rasterized=True
        )
        waterfall.set(xlim=(edges[0], edges[-1]), ylim=(self._ends_s[-1], 0))
        waterfall.locator_params("x", nbins=5 if beside else 10)
        figure.colorbar(mesh, ax=waterfall, label="Level in a bin (dBFS)", pad=0.015)

    def _keep(self, levels: Levels | None) -> None:
        if levels is None:
            return
        self._bins_hz = levels.low_hz + levels.step_hz * np.arange(BINS)
        self._ends_s.append(levels.t)
        self._powers.append(10 ** (levels.mean_dbfs / 10))
        self._peak = np.maximum(self._peak, 10 ** (np.maximum(levels.mean_dbfs, levels.strongest_dbfs) / 10))
        if len(self._powers) == MOST_ROWS:
            self._ends_s = self._ends_s[1::2]
            self._powers = list(np.reshape(self._powers, (-1, 2, BINS)).mean(axis=1))
            self._row_samples *= 2
            self._meter = SpectrumMeter(self._rate_hz, self._row_samples / self._rate_hz)
        self._wanted = self._row_samples
