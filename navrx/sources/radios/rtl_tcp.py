"""An RTL-SDR behind an rtl_tcp server.

The server greets with "RTL0", its tuner and its number of gains, and then sends cu8 without framing.
A command is one byte and a big-endian 32-bit value, and is never acknowledged.
"""

import contextlib
import math
import socket
import struct
import time
from collections.abc import Sequence
from enum import IntEnum
from urllib.parse import urlsplit

import numpy as np

from dsp import UnusableInput
from dsp.frontend.convert import SampleFormat
from navrx.sources.radios import rtl2832
from navrx.sources.radios.driver import READ_TIMEOUT_S, Driver, Lost
from navrx.sources.stream import reason

DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 1234
CONNECT_TIMEOUT_S = 3.0
TRANSFER_BYTES = 262144  # the server's own, so that each read ends as one of its bursts arrives
OBEY_S = 0.25  # what the server takes to carry out a round of commands
FASTEST_TRANSFER_S = TRANSFER_BYTES / 2 / 2.4e6


class Command(IntEnum):
    FREQUENCY = 1
    RATE = 2
    MANUAL_GAIN = 3
    GAIN_TENTHS = 4
    PPM = 5
    DIGITAL_AGC = 8
    BIAS_TEE = 14


class RtlTcpDriver(Driver):
    format = SampleFormat.named("cu8")
    rates_hz = rtl2832.RATES_HZ
    best_rates_hz = rtl2832.BEST_RATES_HZ

    def __init__(self, name: str, address: str) -> None:
        self.name = name
        try:
            parts = urlsplit(f"//{address}")
            where = parts.hostname or DEFAULT_HOST, DEFAULT_PORT if parts.port is None else parts.port
            self._socket = socket.create_connection(where, CONNECT_TIMEOUT_S)
        except ValueError:
            raise UnusableInput(f"{name} is not of the form rtl_tcp://HOST:PORT") from None
        except OSError as error:
            raise UnusableInput(f"cannot reach {name}: {reason(error)}; is rtl_tcp running there?") from None
        began = time.monotonic()
        self._tuner = rtl2832.tuner(self._greeting())
        self.settle_s = OBEY_S + min(time.monotonic() - began, OBEY_S)
        self.frequencies_hz, self.has_dc_spike = self._tuner.frequencies_hz, self._tuner.has_dc_spike
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self._socket.settimeout(READ_TIMEOUT_S)
        self._stale = math.ceil(self.settle_s / FASTEST_TRANSFER_S)  # transfers from before our settings
        self._transfer, self._filled = np.empty(TRANSFER_BYTES, np.uint8), 0
        self._powered = False

    def set_ppm(self, ppm: float) -> float:
        self._send(Command.PPM, round(ppm))
        return round(ppm)

    def set_rate(self, rate_hz: float, width_hz: float) -> float:
        self._send(Command.RATE, round(rate_hz))
        return rtl2832.true_rate_hz(round(rate_hz))

    def tune(self, frequencies_hz: Sequence[float]) -> None:
        self._send(Command.FREQUENCY, round(frequencies_hz[0]))

    def set_gain(self, gain_db: float | None, share: float) -> None:
        self._send(Command.DIGITAL_AGC, 0)
        self._send(Command.MANUAL_GAIN, 1)
        self._send(
            Command.GAIN_TENTHS, round(10 * (share * self._tuner.top_gain_db if gain_db is None else gain_db))
        )

    def set_bias_tee(self, on: bool) -> None:
        self._powered |= on
        self._send(Command.BIAS_TEE, on)

    def start(self) -> None:
        """The server has been sending since it greeted."""

    def read(self) -> Sequence[np.ndarray] | None:
        while True:
            try:
                count = self._socket.recv_into(self._transfer.data[self._filled :])
            except TimeoutError:
                return None
            except OSError as error:
                raise Lost(f"broke the connection ({reason(error)})") from None
            if not count:
                raise Lost("closed the connection")
            self._filled += count
            if self._filled == TRANSFER_BYTES:
                transfer, self._transfer, self._filled = self._transfer, np.empty_like(self._transfer), 0
                self._stale -= 1
                return [transfer if self._stale < 0 else transfer[:0]]

    def close(self) -> None:
        with self._socket, contextlib.suppress(OSError, UnusableInput):
            if self._powered:
                self._send(Command.BIAS_TEE, 0)
                deadline = time.monotonic() + self.settle_s  # hanging up at once would void the command
                while time.monotonic() < deadline:
                    with contextlib.suppress(TimeoutError):
                        if not self._socket.recv(TRANSFER_BYTES):
                            break

    def _greeting(self) -> int:
        greeting = b""
        with contextlib.suppress(OSError):
            while len(greeting) < 12 and (more := self._socket.recv(12 - len(greeting))):
                greeting += more
        if len(greeting) < 12 or not greeting.startswith(b"RTL0"):
            self._socket.close()
            raise UnusableInput(f"{self.name} does not answer as rtl_tcp; it may be serving another client")
        return int.from_bytes(greeting[4:8], "big")

    def _send(self, command: Command, value: int) -> None:
        try:
            self._socket.sendall(struct.pack(">BI", command, value & 0xFFFFFFFF))
        except OSError as error:
            raise UnusableInput(f"{self.name} broke the connection ({reason(error)})") from None
