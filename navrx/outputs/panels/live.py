"""The panel on the terminal. It is drawn by a thread of its own, so that it shows an input that has stalled."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, suppress

from rich.console import Console
from rich.live import Live
from rich.text import Text

from navrx.feeds.base import Step
from navrx.job import Job
from navrx.outputs.lines import plain_line
from navrx.outputs.panels.board import Board
from navrx.outputs.panels.parts import text
from navrx.outputs.ticking import TickingOutput

REDRAW_S = 0.2
LOGGED = {  # rare news that no instrument holds, which scrolls away above the panel
    *("dme.station", "ils.station", "ils.marker"),
    *("gnss.clock_error", "gnss.inverted_spectrum", "gnss.era_assumed", "gnss.navigation_lost"),
}
IN_ASCII = str.maketrans("─│█▬…", "-|#=~")


class LivePanel(TickingOutput):
    """The last picture stays on the screen. Until then, standard error is shown above it."""

    uses_stdout = True

    def __init__(self, job: Job) -> None:
        super().__init__(REDRAW_S)
        self._board = Board(job)
        self._console = Console(file=sys.stdout, markup=False, emoji=False, highlight=False)
        self._live = Live(
            console=self._console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False
        )
        self._drawn: list[Text] = []
        self._undo = ExitStack()
        self._undo.callback(self._live.stop)
        self._undo.enter_context(_no_echo())
        if sys.stderr.isatty():
            self._undo.enter_context(redirect_stderr(_Above(self)))

    def take(self, step: Step) -> None:
        self._board.update(step)
        for event in step.events:
            if event.type in LOGGED and (line := plain_line(event)):
                self.log(f"{step.label} {line}" if step.label else line)

    def tick(self) -> None:
        width, height = self._console.size
        with self.lock:
            lines = self._board.lines(max(width, 1), max(height - 1, 1))
        if lines != self._drawn:
            self._drawn = lines
            picture = self._encodable(Text("\n", no_wrap=True, overflow="crop").join(lines))
            self._live.update(picture)
            if not self._live.is_started:
                self._live.start()
                self._console.show_cursor()  # or Ctrl-Z and a kill would leave the shell without one
            self._live.refresh()

    def log(self, line: str) -> None:
        self._console.print(self._encodable(text(line)))

    def close(self) -> None:
        with suppress(OSError), self._undo:  # the terminal may have gone
            with self.lock:
                self._board.end()
            super().close()

    def _encodable(self, words: Text) -> Text:
        """Each character gives way to exactly one, which keeps the colours in place."""
        encoding = self._console.encoding
        plain = words.plain.translate(IN_ASCII) if self._console.options.ascii_only else words.plain
        words.plain = plain.encode(encoding, "replace").decode(encoding)
        return words


@contextmanager
def _no_echo() -> Iterator[None]:
    """An echoed Enter would push the panel down a line. A job in the background must leave the terminal alone."""
    try:
        import termios

        before = termios.tcgetattr(0) if os.isatty(0) and os.tcgetpgrp(0) == os.getpgrp() else None
    except (ImportError, OSError):
        before = None
    if before is None:
        yield
        return
    termios.tcsetattr(0, termios.TCSANOW, [*before[:3], before[3] & ~termios.ECHO, *before[4:]])
    try:
        yield
    finally:
        if os.tcgetpgrp(0) == os.getpgrp():
            termios.tcsetattr(0, termios.TCSANOW, before)


class _Above(io.StringIO):
    """Stands in for standard error. It is no terminal, so no progress bar is drawn on it."""

    def __init__(self, panel: LivePanel) -> None:
        super().__init__()
        self._panel = panel
        self._unfinished = ""

    def write(self, words: str) -> int:
        *lines, self._unfinished = (self._unfinished + words).split("\n")
        for line in lines:
            self._panel.log(line)
        return len(words)
