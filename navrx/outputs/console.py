"""Standard error, which carries messages and one status line; and how foreign text is made safe to show."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_lock = threading.RLock()
_status_shown = False
_thread = threading.local()


def printable(text: str) -> str:
    """One line with no control characters, so that text from the air or a file cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in text)


def say(message: str) -> None:
    """One line for the user."""
    with _lock:
        show_status("")
        if hasattr(_thread, "messages"):
            _thread.messages.append(printable(message))
        else:
            _write(printable(message) + "\n")


@contextmanager
def collected() -> Iterator[list[str]]:
    """Keep this thread's messages instead of showing them."""
    _thread.messages = []
    try:
        yield _thread.messages
    finally:
        del _thread.messages


def warn(message: str) -> None:
    say(f"navrx: warning: {message}")


def show_status(text: str) -> None:
    """Replace the terminal's status line, which the next message rubs out. Empty text removes it."""
    global _status_shown
    with _lock:
        if text or _status_shown:
            _write(f"\r{text}\x1b[K")
        _status_shown = bool(text)


def _write(text: str) -> None:
    with suppress(OSError, ValueError):  # a closed standard error is no reason to stop receiving
        sys.stderr.write(text)
        sys.stderr.flush()
