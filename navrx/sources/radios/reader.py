"""A thread that keeps a radio's samples while the receiver is busy, and accounts for any that are lost."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsp import UnusableInput
from navrx.errors import RunFailure
from navrx.outputs.console import warn
from navrx.sources.radios.driver import READ_TIMEOUT_S, Driver, Lost, Overflow
from navrx.sources.radios.pace import PaceWatch

QUEUE_BYTES = 128 << 20  # 28 s of an RTL-SDR, 7 s of a HackRF: a first compile fits, and so does the memory
SILENCE_S = 2.0
RETRY_S = 0.5
CLOSE_WAIT_S = 3.0
LOST_CLOSE_WAIT_S = 0.3  # a driver may hang over a radio that has gone, and the news must not wait for it


@dataclass(frozen=True)
class Chunk:
    """Stored numbers for each channel. `start` and `gap` are as in a block."""

    arrays: Sequence[np.ndarray]
    arrival_s: float  # by the monotonic clock
    start: int = 0
    gap: bool = False

    @property
    def samples(self) -> int:
        return len(self.arrays[0]) // 2

    @property
    def size(self) -> int:
        return sum(array.nbytes for array in self.arrays)


class Backlog:
    """A bounded queue. When it is full the older half goes: one long gap, and the freshest samples kept."""

    def __init__(self) -> None:
        self._chunks: deque[Chunk] = deque()
        self._bytes = 0
        self._ended = False
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return len(self._chunks)

    def put(self, chunk: Chunk) -> None:
        with self._changed:
            self._chunks.append(chunk)
            self._bytes += chunk.size
            if self._bytes > QUEUE_BYTES:
                while self._bytes > QUEUE_BYTES / 2 and len(self._chunks) > 1:
                    if self._pop().gap:  # a loss of unknown length lay in what goes
                        self._chunks[0] = replace(self._chunks[0], gap=True)
            self._changed.notify()

    def end(self) -> None:
        with self._changed:
            self._ended = True
            self._changed.notify_all()

    def take(self) -> Chunk | None:
        """The next chunk, waiting for it if need be; None after the last."""
        with self._changed:
            while not self._chunks and not self._ended:
                self._changed.wait(READ_TIMEOUT_S)  # briefly, so that Ctrl-C is heard on every platform
            return self._pop() if self._chunks else None

    def _pop(self) -> Chunk:
        chunk = self._chunks.popleft()
        self._bytes -= chunk.size
        return chunk


class Reader:
    """Owns a started driver from here on. It reads `limit` samples, or until stopped.

    `reopen`, if given, returns a started driver for a radio that was lost, or raises UnusableInput.
    """

    def __init__(
        self,
        driver: Driver,
        rate_hz: float,
        limit: float = math.inf,
        reopen: Callable[[], Driver] | None = None,
    ) -> None:
        self._driver: Driver | None = driver
        self._name, self._rate_hz, self._limit, self._reopen = driver.name, rate_hz, limit, reopen
        self._backlog = Backlog()
        self._index, self._gap = 0, False
        self._failure: Exception | None = None
        self._stopping = threading.Event()
        self._control = threading.Lock()  # so that a radio is never tuned while it is being closed
        self._thread = threading.Thread(target=self._run, name=f"reader of {driver.name}", daemon=True)
        self._thread.start()

    def take(self) -> Chunk | None:
        """The next chunk, or None at the end. A failure is raised after all that came before it."""
        chunk = None if self._stopping.is_set() else self._backlog.take()
        if chunk is None and self._failure is not None and not self._stopping.is_set():
            raise self._failure
        return chunk

    def tune(self, frequencies_hz: Sequence[float]) -> None:
        with self._control:
            if self._driver is not None:
                self._driver.tune(frequencies_hz)

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(CLOSE_WAIT_S if self._failure is None else LOST_CLOSE_WAIT_S)

    def _run(self) -> None:
        try:
            while self._driver is not None:
                try:
                    return self._pump(self._driver)
                except Lost as lost:
                    self._recover(f"{self._name} {lost}")
        except Exception as error:  # it belongs to the thread that takes the samples
            self._failure = error
        finally:
            self._backlog.end()
            self._close()

    def _pump(self, driver: Driver) -> None:
        pace: PaceWatch[Chunk] = PaceWatch()
        silent_s = 0.0
        while not self._stopping.is_set() and self._index < self._limit:
            began_s = time.monotonic()
            try:
                arrays = driver.read()
            except Overflow:
                pace, self._gap, arrays = PaceWatch(), True, None
            now_s = time.monotonic()
            # Capped, so that a process that was itself suspended does not blame the radio.
            silent_s = silent_s + min(now_s - began_s, 2 * READ_TIMEOUT_S) if arrays is None else 0.0
            if silent_s >= SILENCE_S:
                raise Lost(f"has sent no samples for {SILENCE_S:g} s; it may have been unplugged")
            if arrays is not None and len(arrays[0]):
                chunk = Chunk(arrays, now_s)
                lost, chunks = pace.process(chunk, chunk.samples / self._rate_hz, now_s)
                self._gap |= lost
                for chunk in chunks:
                    self._backlog.put(replace(chunk, start=self._index, gap=self._gap))
                    self._index, self._gap = self._index + chunk.samples, False

    def _recover(self, news: str) -> None:
        if self._reopen is None:
            if len(self._backlog) > 1:  # the failure waits its turn behind these
                warn(f"{news}; finishing the samples at hand")
            raise RunFailure(news)
        warn(f"{news}; trying to reopen it")
        self._close()
        self._gap = True
        while self._driver is None and not self._stopping.wait(RETRY_S):
            try:
                with self._control:
                    self._driver = self._reopen()
            except UnusableInput:
                continue
            warn(f"{self._name} is back")

    def _close(self) -> None:
        with self._control:
            driver, self._driver = self._driver, None
        if driver is not None:
            driver.close()
