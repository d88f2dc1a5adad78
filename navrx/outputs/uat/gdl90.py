"""GDL 90 over UDP, for flight-bag apps."""

import math
import socket
import time
from contextlib import suppress

from dsp import UnusableInput
from navrx.feeds.base import Step
from navrx.outputs.console import warn
from navrx.outputs.ticking import TickingOutput
from navrx.outputs.uat.ownship import FIX_LIFE_S, OwnshipTracker
from navrx.outputs.uat.stamps import Timekeeper
from uat.adsb.traffic import TrafficTable
from uat.events import Adsb, Uplink
from uat.formats import gdl90

TICK_S = 0.1
OVERDUE_S = 1.2  # of the computer's time: an app takes a link without heartbeats for broken


class Gdl90Sender(TickingOutput):
    """A datagram for each message as it is heard; a heartbeat and ownship each second of the input."""

    def __init__(self, host: str, port: int, clock: Timekeeper) -> None:
        super().__init__(TICK_S)
        if port == 0:
            raise UnusableInput("GDL 90 needs the app's port, which is usually 4000")
        try:
            found = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)
            family, kind, _, _, address = min(found, key=lambda x: x[0] != socket.AF_INET)
            self._address: tuple[object, ...] = address
            self._socket = socket.socket(family, kind)
        except (OSError, UnicodeError) as error:
            raise UnusableInput(
                f"cannot send GDL 90 to {host}: {getattr(error, 'strerror', error)}"
            ) from None
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        self._socket.setblocking(False)
        self._clock = clock
        self._table = TrafficTable()
        self._ownship = OwnshipTracker()
        self._second = -1
        self._uplinks = self._adsb_messages = 0
        self._beaten_at = self._advanced_at = time.monotonic()
        self._warned = False

    def take(self, step: Step) -> None:
        if step.t > self._table.t:
            self._advanced_at = time.monotonic()
        self._clock.hear(step.events)
        self._ownship.update(step)
        if math.floor(step.t) > self._second:
            self._second = math.floor(step.t)
            self._beat(step.t)
        for event in step.events:
            if isinstance(event, Uplink):
                self._uplinks += 1
                self._send(gdl90.uplink(event.payload))
            elif isinstance(event, Adsb):
                self._adsb_messages += 1
                self._table.update([event])
                if event.lat_deg is not None and (report := gdl90.traffic(self._table.merged(event))):
                    self._send(report)
        self._table.update((), step.t)

    def tick(self) -> None:
        with self.lock:
            if time.monotonic() - self._advanced_at > FIX_LIFE_S:
                self._ownship.drop_fix()
            if time.monotonic() - self._beaten_at > OVERDUE_S:
                self._beat(self._table.t)

    def close(self) -> None:
        with self._socket:
            super().close()

    def _beat(self, t: float) -> None:
        own, gps_origin_s = self._ownship.position, self._ownship.fix_origin_unix_s
        unix_s = self._clock.unix_s(t) if gps_origin_s is None else gps_origin_s + t
        self._send(gdl90.heartbeat(unix_s, own is not None, self._uplinks, self._adsb_messages))
        for message in [] if own is None else gdl90.ownship(own):
            self._send(message)
        self._uplinks = self._adsb_messages = 0
        self._beaten_at = time.monotonic()

    def _send(self, message: bytes) -> None:
        """A tablet that has left the network is no reason to stop: it may come back."""
        try:
            with suppress(BlockingIOError):
                self._socket.sendto(message, self._address)
        except OSError as error:
            if not self._warned:
                warn(f"GDL 90 is not reaching {self._address[0]}: {error.strerror}")
            self._warned = True
