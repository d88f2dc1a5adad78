"""What instruments are made of. Every state has a word as well as a colour, for a terminal that has none."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from rich.text import Text

from dsp import Event
from navrx.feeds.base import Step
from navrx.outputs.base import Output
from navrx.outputs.console import printable

GOOD, CAUTION, WARNING, QUIET, PLAIN = "bold green", "bold yellow", "bold white on red", "dim", ""
GAP = "  "

E = TypeVar("E", bound=Event)
Phrase = Text | str | None


@dataclass(frozen=True)
class Moment:
    """The room that an instrument has, and what it needs to know of its receiver."""

    width: int
    height: int
    t: float
    status: str  # starting, running, silent, ended or failed
    stale: Collection[str]  # the types of event whose latest is no longer current

    @property
    def running(self) -> bool:
        return self.status == "running"

    def aged(self, lines: list[Text], stale: bool) -> list[Text]:
        """Stale lines lose every colour but that of a warning."""
        if not stale:
            return lines
        return [
            Text(line.plain, QUIET, spans=[span for span in line.spans if span.style == WARNING])
            for line in lines
        ]

    def badge(self, stale: bool) -> Text | None:
        if not stale:
            return None
        return text("last:") if self.status == "ended" else alarm("STALE")


class Instrument(Output):
    """Keeps the latest event of each type."""

    def __init__(self) -> None:
        self._latest: dict[type, Event] = {}

    def write(self, step: Step) -> None:
        for event in step.events:
            self._latest[type(event)] = event

    def latest(self, kind: type[E]) -> E | None:
        event = self._latest.get(kind)
        return event if isinstance(event, kind) else None

    @abstractmethod
    def lines(self, now: Moment) -> list[Text]:
        """The most important first: those beyond `now.height` are dropped."""


def text(words: str, style: str = PLAIN) -> Text:
    """The one way in for text, which is thus never markup nor a control sequence."""
    return Text.assemble((printable(words), style))


def alarm(words: str) -> Text:
    return text(f" {words} ", WARNING)


def shown(pattern: str, value: object) -> str | None:
    return None if value is None else pattern.format(value)


def flow(width: int, *phrases: Phrase) -> list[Text]:
    """The phrases on as few lines as will hold them, none of them split."""
    lines: list[Text] = []
    for phrase in filter(None, phrases):
        piece = text(phrase) if isinstance(phrase, str) else phrase
        if lines and lines[-1].cell_len + len(GAP) + piece.cell_len <= width:
            lines[-1] = Text.assemble(lines[-1], GAP, piece)
        else:
            lines.append(piece)
    return lines


def table(columns: Sequence[tuple[str, str]], rows: Iterable[Sequence[Phrase]], width: int) -> list[Text]:
    """A column is a heading and a format such as `>5`. Those at the right go, whole, if there is no room."""
    lines = []
    for row in [[text(heading, QUIET) for heading, _ in columns], *rows]:
        line, used = Text(), 0
        for (_, layout), phrase in zip(columns, row, strict=True):
            size = int(layout[1:])
            if (used := used + size + 1) > width + 1:
                break
            cell = phrase.copy() if isinstance(phrase, Text) else text(phrase or "-")
            cell.truncate(size, overflow="ellipsis")
            cell.align("right" if layout[0] == ">" else "left", size)
            line.append(" " if line else "").append_text(cell)
        lines.append(line)
    return lines


def fitted(lines: list[Text], total: int, height: int) -> list[Text]:
    """A table of `total` rows in `height` lines, saying how many rows it leaves out."""
    if total < height:
        return lines
    return [*lines[: height - 1], text(f"and {total - height + 2} more", QUIET)] if height > 2 else []
