"""Events as plain lines for people. The module named for an event's system words it, in `line`."""

from collections.abc import Callable
from functools import cache
from importlib import import_module

from dsp import Event
from navrx.outputs.console import printable


def plain_line(event: Event) -> str | None:
    """The signal time and the words for an event, or None if it is not worth a line."""
    text = _wording(event.type.partition(".")[0])(event)
    return None if text is None else f"{event.t:9.3f}  {printable(text)}"


@cache
def _wording(system: str) -> Callable[[Event], str | None]:
    return import_module(f"{__name__}.{system}").line
