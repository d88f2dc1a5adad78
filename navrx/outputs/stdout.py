"""Events on standard output, a line each."""

import sys
from collections.abc import Callable

from dsp import Event
from navrx.feeds.base import Step
from navrx.outputs.base import Output
from navrx.outputs.console import show_status


class StdoutLines(Output):
    """Writes what `line` makes of each event, flushing at each step for the sake of a pipe's reader."""

    uses_stdout = True

    def __init__(self, line: Callable[[Event], str | None]) -> None:
        self._line = line
        self._on_terminal = sys.stdout.isatty()

    def write(self, step: Step) -> None:
        lines = [line for line in map(self._line, step.events) if line is not None]
        if lines:
            if self._on_terminal:
                show_status("")
            encoding = sys.stdout.encoding or "ascii"
            sys.stdout.write("\n".join([*lines, ""]).encode(encoding, "backslashreplace").decode(encoding))
            sys.stdout.flush()
