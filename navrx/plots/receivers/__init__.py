"""Each receiver's part of a figure. The module named for a system gathers and draws it, in `Record`."""

from abc import abstractmethod

from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from navrx.outputs.base import Output
from navrx.outputs.console import printable
from navrx.plots.canvas import BLUE, RED, label, legend_above

SCAN_ROWS, EMPTY_ROWS = 1.3, 0.5
FLOOR_MARGIN_DB = 15.0


class Section(Output):
    title: str

    @property
    def rows(self) -> float:
        """The height needed for what it has been given."""
        return 2.0

    @abstractmethod
    def draw(self, figure: FigureBase, end_s: float) -> None: ...


def draw_scan(axes: Axes, stations: list[tuple[float, float, str, bool]]) -> None:
    """Each station is its frequency in MHz, its level, its name and its flag."""
    label(axes, "Stations found", "Frequency (MHz)", "Level (dBFS)")
    floor_dbfs = min(level for _, level, _, _ in stations) - FLOOR_MARGIN_DB
    for mhz, level_dbfs, name, flag in stations:
        style = {"color": RED, "label": "flagged"} if flag else {"color": BLUE}
        axes.plot([mhz, mhz], [floor_dbfs, level_dbfs], marker="o", markevery=[1], **style)  # type: ignore[arg-type]
        axes.annotate(printable(name), (mhz, level_dbfs), (0, 6), textcoords="offset points", ha="center")
    axes.margins(0.1, 0.15)
    axes.set_ylim(bottom=floor_dbfs)
    legend_above(axes)
