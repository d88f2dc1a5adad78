"""The look that all figures share, and how one is saved."""

import os
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.rcsetup import cycler
from matplotlib.ticker import LogLocator, NullFormatter

from dsp import UnusableInput
from navrx.errors import RunFailure
from navrx.outputs.atomic import replacing
from navrx.outputs.console import printable
from navrx.plots.file import refuse_unless_replaceable

WIDTH_IN, ROW_IN, HEADING_IN = 11.0, 3.2, 0.4
DPI = 120
TITLE_CHARACTERS = 120
BLUE, GREEN, AMBER, RED, PURPLE, GREY = "#0b66b2", "#16885a", "#e09400", "#cc2a1e", "#8a4fb0", "#767676"
STYLE: dict[str, Any] = {
    "text.parse_math": False,  # text from the air and file names may hold dollar signs
    "font.size": 9,
    "figure.titlesize": 11,
    "figure.titleweight": "bold",
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=[BLUE, AMBER, GREEN, PURPLE, RED, GREY]),
    "grid.color": "#e4e4e4",
    "lines.linewidth": 1.3,
    "legend.fontsize": 8,
    "legend.framealpha": 0.9,
    "legend.edgecolor": "#dddddd",
    "svg.fonttype": "none",  # text can be searched and edited
    "pdf.fonttype": 42,
}


@contextmanager
def sheet(path: Path, rows: float, columns: int = 1) -> Iterator[Figure]:
    """A figure to draw on, which is then saved whole or not at all. The user's matplotlibrc has no say."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a box is drawn instead
        figure = Figure((columns * WIDTH_IN, rows * ROW_IN + HEADING_IN), DPI, layout="constrained")
        yield figure
        try:
            refuse_unless_replaceable(path)
            with replacing(Path(os.path.realpath(path))) as file:
                figure.savefig(file, format=path.suffix.lower().lstrip("."))
        except UnusableInput as error:
            raise RunFailure(str(error)) from None
        except OSError as error:
            raise RunFailure(f"could not write {path}: {error.strerror or error}") from error


def heading(figure: FigureBase, title: str, remark: str = "") -> None:
    title = printable(title)
    if len(title) > TITLE_CHARACTERS:
        title = f"{title[: TITLE_CHARACTERS // 3]}...{title[-2 * TITLE_CHARACTERS // 3 :]}"
    figure.suptitle(title, x=0.008, ha="left")
    if remark:
        figure.supxlabel(textwrap.fill(printable(remark), 150), x=0.008, ha="left", fontsize=9, color=RED)


def label(axes: Axes, title: str, x: str, y: str) -> None:
    axes.set_title(printable(title))
    axes.set(xlabel=x, ylabel=y)


def legend(axes: Axes, **settings: Any) -> None:
    """Of whatever was drawn with a label, each label once."""
    handles, labels = axes.get_legend_handles_labels()
    if entries := dict(zip(map(printable, labels), handles, strict=True)):
        axes.legend(entries.values(), entries.keys(), **settings)


def legend_above(axes: Axes) -> None:
    """In one row, opposite the title, where it hides nothing."""
    legend(axes, loc="lower right", bbox_to_anchor=(1, 1), ncols=8, frameon=False, borderaxespad=0)


def nothing(axes: Axes, why: str) -> None:
    """Marks axes that have nothing to show."""
    axes.text(0.5, 0.5, why, transform=axes.transAxes, ha="center", va="center", color=GREY)
    axes.set(xticks=[], yticks=[])


def at_least(axes: Axes, span: float) -> None:
    """Widens the vertical scale, so that a steady value does not look like a wild one."""
    low, high = axes.get_ylim()
    if high - low < span:
        axes.set_ylim((low + high - span) / 2, (low + high + span) / 2)


def logarithmic(axes: Axes) -> None:
    """Makes the vertical scale so, in plain numbers."""
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())
