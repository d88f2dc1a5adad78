"""Outputs that have work to do even while the input is silent."""

import threading
from abc import abstractmethod

from navrx.feeds.base import Step
from navrx.outputs.base import Output


class TickingOutput(Output):
    """`take` gets each step, under `lock`. From the first step on, a thread calls `tick` at intervals.

    There is a last tick on closing. A run that is refused has no steps, and so no ticks.
    """

    def __init__(self, interval_s: float) -> None:
        self.lock = threading.Lock()
        self._interval_s = interval_s
        self._closing = threading.Event()
        self._thread: threading.Thread | None = None
        self._failure: Exception | None = None

    @abstractmethod
    def take(self, step: Step) -> None: ...

    @abstractmethod
    def tick(self) -> None:
        """It should hold `lock` only while it reads what `take` keeps."""

    def write(self, step: Step) -> None:
        self._raise_failure()
        with self.lock:
            self.take(step)
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, daemon=True)
            self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread is not None:
            self._thread.join()
            self._thread = None
            self._raise_failure()
            self.tick()

    def _run(self) -> None:
        try:
            while not self._closing.wait(self._interval_s):
                self.tick()
        except Exception as error:
            self._failure = error

    def _raise_failure(self) -> None:
        failure, self._failure = self._failure, None
        if failure is not None:
            raise failure
