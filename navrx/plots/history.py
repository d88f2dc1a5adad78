"""What a run leaves for its figure, in bounded memory: each store gets coarser as the run gets longer."""

import math
from typing import Any, Generic, TypeVar

import numpy as np
from matplotlib.axes import Axes

MOST_SLOTS = 1200  # about one for each pixel
FIRST_SLOT_S = 1 / 64
BREAK_STEPS = 3.5  # a pause of this many usual steps breaks a line
SPARSE_POINTS = 60  # up to here each point is marked

T = TypeVar("T")


class Series:
    """A value against time. A slot keeps its least and greatest, so that no excursion is ever thinned away."""

    def __init__(self) -> None:
        self._slot_s = FIRST_SLOT_S
        self._slots: dict[int, list[float]] = {}  # first t, last t, count, sum, least, greatest

    def __len__(self) -> int:
        return len(self._slots)

    def add(self, t: float, value: float | None) -> None:
        if value is not None and math.isfinite(value):
            self._merge(math.floor(t / self._slot_s), [t, t, 1, value, value, value])
        while len(self._slots) > MOST_SLOTS:
            slots, self._slots = self._slots, {}
            self._slot_s *= 2
            for index, slot in slots.items():
                self._merge(index // 2, slot)

    def columns(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Time, mean, least and greatest, with NaN in each pause."""
        first, last, count, total, low, high = np.reshape(sorted(self._slots.values()), (-1, 6)).T
        table = np.array([(first + last) / 2, total / count, low, high])
        if len(steps := np.diff(table[0])):
            usual_s = np.quantile(steps, 0.5, method="lower")
            table = np.insert(table, np.flatnonzero(steps > BREAK_STEPS * usual_s) + 1, np.nan, axis=1)
        return table[0], table[1], table[2], table[3]

    def _merge(self, index: int, new: list[float]) -> None:
        old = self._slots.setdefault(index, new)
        if old is not new:
            old[:4] = min(old[0], new[0]), max(old[1], new[1]), old[2] + new[2], old[3] + new[3]
            old[4:] = min(old[4], new[4]), max(old[5], new[5])


class Spans:
    """When a condition held. The closest spans are joined when there are too many, so none is lost."""

    def __init__(self) -> None:
        self.spans: list[list[float]] = []
        self._holds = False

    def add(self, t: float, holds: bool) -> None:
        if self._holds:
            self.spans[-1][1] = t
        elif holds:
            self._make_room()
            self.spans.append([t, t])
        self._holds = holds

    def until(self, end_s: float) -> list[list[float]]:
        """A span that is still open runs to the end."""
        self.add(end_s, self._holds)
        return self.spans

    def _make_room(self) -> None:
        if len(self.spans) >= MOST_SLOTS:
            starts, ends = np.transpose(self.spans)
            kept = np.sort(np.argsort(starts[1:] - ends[:-1])[-MOST_SLOTS // 2 :])
            self.spans = np.column_stack([starts[np.r_[0, kept + 1]], ends[np.r_[kept, -1]]]).tolist()


class Thinned(Generic[T]):
    """Evenly spaced items of all that were added, and the last."""

    def __init__(self, most: int) -> None:
        self.count = 0
        self._most = most
        self._stride = 1
        self._kept: list[T] = []
        self._last: list[T] = []

    def add(self, item: T) -> None:
        self._last = [item]
        if self.count % self._stride == 0:
            self._kept.append(self._last.pop())
        self.count += 1
        if len(self._kept) > self._most:
            self._kept = self._kept[::2]
            self._stride *= 2

    @property
    def items(self) -> list[T]:
        return self._kept + self._last


class Timeline:
    """Axes whose horizontal is the whole run, in a unit that suits its length."""

    def __init__(self, axes: Axes, end_s: float, title: str, quantity: str) -> None:
        self.axes = axes
        self._end_s = end_s
        self.unit_s, unit = (3600, "h") if end_s > 10_800 else (60, "min") if end_s > 900 else (1, "s")
        axes.set_title(title)
        axes.set(xlabel=f"Time from the start ({unit})", ylabel=quantity)
        axes.set_xlim(0, 1.01 * end_s / self.unit_s or 1)

    def line(self, series: Series, colour: Any, name: str = "", **style: Any) -> None:
        if not series:
            return
        t, mean, low, high = series.columns()
        known = np.pad(np.isfinite(mean), 1)
        marked = np.isfinite(mean) & (~(known[:-2] | known[2:]) | (len(series) <= SPARSE_POINTS))
        self.axes.plot(
            t / self.unit_s, mean, color=colour, label=name, marker=".", ms=4, markevery=marked, **style
        )
        if np.nanmax(high - low) > 0:
            self.axes.fill_between(t / self.unit_s, low, high, color=colour, alpha=0.3, linewidth=0)

    def shade(self, spans: Spans, colour: str, name: str) -> None:
        if held := spans.until(self._end_s):
            bars = [(start / self.unit_s, (end - start) / self.unit_s) for start, end in held]
            across = self.axes.get_xaxis_transform()
            limits = self.axes.dataLim.frozen()
            self.axes.broken_barh(
                bars, (0, 1), transform=across, color=colour, alpha=0.18, label=name, zorder=0.6
            )
            self.axes.dataLim.set(limits)
