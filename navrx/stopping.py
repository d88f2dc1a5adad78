"""Ctrl-C and SIGTERM, turned into a request that the run honours between two steps."""

import signal
import threading
import time
from contextlib import suppress
from types import FrameType
from typing import Any, Self

GRACE_S = 1.0  # a run that has not heard the request by then is waiting for input, and is interrupted
POLL_S = 0.05


class StopRequest:
    """A second signal raises KeyboardInterrupt at once. Off the main thread it only holds the flag."""

    def __init__(self) -> None:
        self.requested = False
        self._previous: dict[signal.Signals, Any] = {}
        self._timer: threading.Timer | None = None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self._previous[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        self.heard()
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def heard(self) -> None:
        """The run is ending by itself, so it need not be interrupted."""
        if self._timer is not None:
            self._timer.cancel()

    def wait(self) -> None:
        """Until a stop is requested."""
        with suppress(KeyboardInterrupt):
            while not self.requested:
                time.sleep(POLL_S)

    def _handle(self, number: int, _: FrameType | None) -> None:
        if self.requested:
            self.heard()
            raise KeyboardInterrupt
        self.requested = True
        if hasattr(signal, "pthread_kill"):
            self._timer = threading.Timer(GRACE_S, signal.pthread_kill, (threading.get_ident(), number))
            self._timer.daemon = True
            self._timer.start()
