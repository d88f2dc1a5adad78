"""Where samples and text come from: files, pipes and radios."""

from navrx.sources.base import Signal, Source, SourceOptions
from navrx.sources.opening import open_pair, open_source, peek_text
from navrx.sources.radios.spec import is_radio
from navrx.sources.text import open_lines, read_text

__all__ = [
    "Signal",
    "Source",
    "SourceOptions",
    "is_radio",
    "open_lines",
    "open_pair",
    "open_source",
    "peek_text",
    "read_text",
]
