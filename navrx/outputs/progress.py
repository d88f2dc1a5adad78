"""A progress bar on standard error, for runs long enough to need one."""

import shutil
import sys
import time

from navrx.outputs.console import printable, show_status

DELAY_S = 1.0
REDRAW_S = 0.2
BAR_CELLS = 24


class Progress:
    """Shown only on a terminal."""

    def __init__(self, title: str) -> None:
        self._title = printable(title)
        self._began = time.monotonic()
        self._next_draw = self._began + DELAY_S if sys.stderr.isatty() else float("inf")

    def update(self, fraction: float | None, detail: str = "") -> None:
        now = time.monotonic()
        if now < self._next_draw or fraction is None:
            return
        self._next_draw = now + REDRAW_S
        fraction = min(fraction, 1.0)
        left = f"{(now - self._began) * (1 - fraction) / fraction:.0f} s left" if fraction > 0 else ""
        bar = "#" * int(fraction * BAR_CELLS)
        text = f"[{bar:-<{BAR_CELLS}}] {fraction:4.0%}  {left}  {printable(detail)}  {self._title}"
        show_status(text[: shutil.get_terminal_size().columns - 1])

    def close(self) -> None:
        show_status("")
