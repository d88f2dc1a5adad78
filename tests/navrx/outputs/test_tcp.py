import socket
import time
from contextlib import closing

import pytest

from dsp import UnusableInput
from navrx.outputs import tcp


def connect(server):
    return socket.create_connection(("127.0.0.1", server.port), timeout=20)


def wait_for(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_late_client_hears_the_greeting_and_then_the_stream():
    with closing(tcp.LineServer("127.0.0.1", 0, greets=True)) as server:
        client = connect(server)
        wait_for(lambda: server.wants_greeting)
        server.send(b"already in the state\n")
        server.greet(b"state\n")
        server.send(b"news\n")
    with client, client.makefile("rb") as stream:
        assert stream.read() == b"state\nnews\n"


def test_a_client_that_never_reads_is_dropped():
    with closing(tcp.LineServer("127.0.0.1", 0)) as server, connect(server):
        wait_for(lambda: server.has_clients)
        for _ in range(400):
            server.send(bytes(100_000))
        assert not server.has_clients


def test_clients_beyond_the_cap_are_turned_away(monkeypatch):
    monkeypatch.setattr(tcp, "MAX_CLIENTS", 1)
    with (
        closing(tcp.LineServer("127.0.0.1", 0)) as server,
        connect(server) as first,
        connect(server) as second,
    ):
        assert second.recv(10) == b""
        server.send(b"x\n")
        assert first.recv(10) == b"x\n"


def test_a_busy_port_is_refused_in_words():
    with tcp.listen("127.0.0.1", 0) as taken, pytest.raises(UnusableInput, match="in use"):
        tcp.LineServer(*taken.getsockname())
