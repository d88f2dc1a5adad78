"""Plain lines for what happens to a source."""

from dsp import Event
from navrx.feeds.base import Failed, Gap


def line(event: Event) -> str | None:
    if isinstance(event, Gap):
        return f"gap: {event.samples or 'some'} samples lost"
    if isinstance(event, Failed):
        return f"failed: {event.reason}"
    return None
