"""Plain lines for what happens to a source."""

from dsp import Event
from navrx.feed import Gap


def line(event: Event) -> str | None:
    if isinstance(event, Gap):
        return f"gap: {event.samples or 'some'} samples lost"
    return None
