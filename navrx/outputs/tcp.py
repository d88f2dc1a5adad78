"""A TCP port that sends one stream to every client, and never makes the receiver wait."""

import selectors
import socket
import threading
import time
from contextlib import suppress

from dsp import UnusableInput

MAX_CLIENTS = 32
MAX_BACKLOG_BYTES = 2_000_000  # beyond its greeting; a client further behind than this is dropped
DRAIN_S = 2.0  # how long closing waits for slow clients
POLL_S = 0.05


def listen(host: str, port: int) -> socket.socket:
    """A listening socket, or one line on why there can be none."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, UnicodeError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise UnusableInput(f"cannot listen on {host}:{port}: {reason}") from error


class _Client:
    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.pending = bytearray()
        self.allowance = MAX_BACKLOG_BYTES
        self.greeted = False


class LineServer:
    """`send` and `greet` only queue; a thread of its own accepts clients and writes to them.

    With `greets`, a new client hears nothing until `greet` has given it the present state, so that the state
    is read on the receiver's thread and nothing is missed or doubled between it and the stream.
    """

    def __init__(self, host: str, port: int, *, greets: bool = False) -> None:
        self._listener = listen(host, port)
        self._listener.setblocking(False)
        self.port: int = self._listener.getsockname()[1]
        self._greets = greets
        self._clients: list[_Client] = []
        self._lock = threading.Lock()
        self._deadline: float | None = None
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    @property
    def has_clients(self) -> bool:
        return bool(self._clients)

    @property
    def wants_greeting(self) -> bool:
        """Whether a client has come since the last `greet`."""
        return not all(client.greeted for client in self._clients)

    def greet(self, data: bytes) -> None:
        """Queue `data` for the new clients alone, and start their stream."""
        with self._lock:
            for client in self._clients:
                if not client.greeted:
                    client.pending += data
                    client.allowance += len(data)
                    client.greeted = True

    def send(self, data: bytes) -> None:
        """Queue whole lines for every client."""
        with self._lock:
            for client in self._clients:
                if client.greeted:
                    client.pending += data
                    self._flush(client)

    def close(self) -> None:
        self._deadline = time.monotonic() + DRAIN_S
        self._thread.join()

    def _serve(self) -> None:
        with self._listener, selectors.DefaultSelector() as selector:
            selector.register(self._listener, selectors.EVENT_READ)
            while self._deadline is None or (
                time.monotonic() < self._deadline and any(client.pending for client in self._clients)
            ):
                selector.select(POLL_S)
                with self._lock:
                    for client in self._clients:
                        self._discard_input(client)
                        self._flush(client)
                    self._accept()
        with self._lock:
            for client in self._clients:
                self._discard_input(client)  # closing with unread input would reset the connection
                self._drop(client)

    def _accept(self) -> None:
        with suppress(OSError):  # nobody more is waiting
            while True:
                connection, _ = self._listener.accept()
                if len(self._clients) >= MAX_CLIENTS:
                    connection.close()
                    continue
                connection.setblocking(False)
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
                client = _Client(connection)
                client.greeted = not self._greets
                self._clients = [*self._clients, client]

    def _discard_input(self, client: _Client) -> None:
        with suppress(OSError):
            client.connection.recv(65536)

    def _flush(self, client: _Client) -> None:
        try:
            if client.pending:
                del client.pending[: client.connection.send(client.pending)]
        except BlockingIOError:
            pass
        except OSError:
            self._drop(client)
        if len(client.pending) > client.allowance:
            self._drop(client)

    def _drop(self, client: _Client) -> None:
        client.connection.close()
        self._clients = [other for other in self._clients if other is not client]
