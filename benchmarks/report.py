"""Benchmark results as text, and as a page with its plots."""

import platform
import re
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import Curve, Figure
from navrx.outputs.table import cell, markdown_table, text_table
from navrx.process import core_count

HEADER = ("measure", "navrx", "peer", "peer's", "ratio", "target")
INTRODUCTION = """# Benchmarks

`make bench` measures all this into `build/benchmarks.md`; `python -m benchmarks --docs [NAME]` rewrites this page.
navrx and each peer found on PATH run on the same files, one after the other. CPU time and peak memory are the whole
process's, with kernels already compiled. The ratio is navrx's figure over the peer's. "AVX2 alone" compiles the
kernels for a processor without AVX-512.
"""


def as_text(results: Sequence[Figure | Curve]) -> str:
    curves = [
        f"{curve.name}, {name}: " + " ".join(f"{cell(float(x))}={cell(float(y))}" for x, y in points)
        for curve in results
        if isinstance(curve, Curve)
        for name, points in curve.series.items()
    ]
    return "\n".join([text_table(HEADER, _rows(results)), *curves])


class Page:
    """`benchmarks.md`, with a section a benchmark."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "benchmarks.md"
        self._images = folder / "images"
        self._images.mkdir(parents=True, exist_ok=True)

    def replace_section(self, name: str, method: str, results: Sequence[Figure | Curve]) -> None:
        old = self.path.read_text(encoding="utf-8") if self.path.exists() else ""
        sections = {text.partition("\n")[0]: text.strip() for text in re.split(r"^## ", old, flags=re.M)[1:]}
        parts = [name, method.strip()]
        if rows := _rows(results):
            parts.append(markdown_table(HEADER, rows))
        for number, curve in enumerate((each for each in results if isinstance(each, Curve)), 1):
            _plot(curve, self._images / f"bench-{name}-{number}.png")
            parts.append(f"![{curve.name}](images/bench-{name}-{number}.png)")
        sections[name] = "\n\n".join(parts)
        body = [f"## {sections[key]}\n" for key in sorted(sections)]
        self.path.write_text("\n".join([INTRODUCTION, _machine() + "\n", *body]), encoding="utf-8")


def _rows(results: Sequence[Figure | Curve]) -> list[tuple[object, ...]]:
    def amount(value: float | None, unit: str) -> str:
        return (
            "none"
            if value is None
            else f"{cell(float(f'{value:.3g}') if abs(value) < 100 else round(value))} {unit}".strip()
        )

    return [
        (
            row.name,
            amount(row.navrx, row.unit),
            row.peer_name,
            amount(row.peer, row.unit) if row.peer_name else "",
            f"{row.navrx / row.peer:.3g}"
            if row.peer and row.navrx is not None and "dB" not in row.unit
            else "",
            row.target,
        )
        for row in results
        if isinstance(row, Figure)
    ]


def _plot(curve: Curve, path: Path) -> None:
    from matplotlib.figure import Figure as Drawing

    drawing = Drawing(figsize=(7, 4), layout="constrained")
    axes = drawing.subplots()
    for name, points in curve.series.items():
        axes.plot([x for x, _ in points], [y for _, y in points], marker="o", markersize=3, label=name)
    axes.set(title=curve.name, xlabel=curve.x_label, ylabel=curve.y_label)
    axes.grid(alpha=0.3)
    drawing.legend(loc="outside lower center", ncols=2, frameon=False, fontsize="small")
    drawing.savefig(path, dpi=100)


def _machine() -> str:
    info = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    model = re.search(r"model name\s*: (.*)", info)
    vectors = " with AVX-512" if "avx512f" in info else ""
    return (
        f"Measured on {core_count()} cores of {model[1] if model else platform.machine()}{vectors}, "
        f"Python {platform.python_version()}, numba {version('numba')}, NumPy {version('numpy')}."
    )
