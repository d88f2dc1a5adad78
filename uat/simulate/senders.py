"""Aircraft and ground stations: what they send, and when. Time 0 is the start of a UTC second."""

import heapq
import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from dsp import UnusableInput
from uat.adsb.equipage import SCHEDULES, payload_type
from uat.adsb.layout import MODE_STATUS_TYPES
from uat.angles import angle_count
from uat.encode import encode_adsb
from uat.events import AdsbFields
from uat.signal.air import (
    ADSB_MSOS,
    FIRST_ADSB_MSO,
    MODULATION_INDEX,
    MSOS_PER_SLOT,
    UPLINK_SLOTS,
    mso_time_s,
)
from uat.simulate.channel import Burst

MSO_MULTIPLIER, MSO_SEED_MASK = 4001, 0xFFF  # DO-282B 2.2.6.2.1
SLOT_BYTE, SLOT_MASK = 6, 0x1F  # where an uplink's header names its slot


@dataclass(frozen=True)
class Aircraft:
    """Sends `state_at` the start of each second, once in that second, as its equipage class prescribes.

    Classes A1H and B1 use their schedule with target state if the state has a selected altitude.
    """

    state_at: Callable[[float], AdsbFields]
    equipage: str = "A1S"
    level_dbm: float | Callable[[float], float] = -80.0
    carrier_error_hz: float = 0.0
    index: float = MODULATION_INDEX

    def __post_init__(self) -> None:
        if self.equipage not in SCHEDULES:
            raise UnusableInput(f"the equipage class {self.equipage!r} is not one of {', '.join(SCHEDULES)}")

    def bursts(self) -> Iterator[Burst]:
        """Without end. R(m) = (4001 R(m - 1) + N(m mod 2)) mod 3200, N being the position's low 12 bits."""
        seeds, chosen, squawk_next = [0, 0], 0, False
        for second in itertools.count():
            state = self.state_at(second)
            if state.lat_deg is not None and state.lon_deg is not None:
                seeds = [
                    angle_count(angle_deg) & MSO_SEED_MASK for angle_deg in (state.lat_deg, state.lon_deg)
                ]
            schedule = SCHEDULES[self.equipage][0 if state.selected_altitude_ft is None else -1]
            chosen = (MSO_MULTIPLIER * chosen + seeds[second % 2]) % ADSB_MSOS
            mso, kind = FIRST_ADSB_MSO + chosen, payload_type(schedule, second)
            if kind in MODE_STATUS_TYPES and state.squawk:  # call sign and squawk take turns in one field
                state = replace(state, callsign=None) if squawk_next else state
                squawk_next = not squawk_next
            t = second + mso_time_s(mso)
            level_dbm = self.level_dbm(t) if callable(self.level_dbm) else self.level_dbm
            payload = encode_adsb(kind, replace(state, transmit_mso=mso))
            yield Burst(t, payload, level_dbm, self.carrier_error_hz, self.index)


@dataclass(frozen=True)
class GroundStation:
    """Sends `payloads` in turn, one a second on each channel. A channel moves on a slot each second."""

    payloads: Iterable[bytes]
    channels: tuple[int, ...] = (0, 8, 16, 24)
    level_dbm: float = -80.0
    carrier_error_hz: float = 0.0
    index: float = MODULATION_INDEX

    def bursts(self) -> Iterator[Burst]:
        """As long as the payloads last. Each header is given the slot in which it goes out."""
        turns = (
            (second, slot)
            for second in itertools.count()
            for slot in sorted((channel + second) % UPLINK_SLOTS for channel in self.channels)
        )
        for (second, slot), payload in zip(turns if self.channels else (), self.payloads, strict=False):
            stamped = bytearray(payload)
            stamped[SLOT_BYTE] = stamped[SLOT_BYTE] & ~SLOT_MASK | slot
            t = second + mso_time_s(MSOS_PER_SLOT * slot)
            yield Burst(t, bytes(stamped), self.level_dbm, self.carrier_error_hz, self.index)


def on_air(*senders: Aircraft | GroundStation) -> Iterator[Burst]:
    """The bursts of all, in order of time."""
    return heapq.merge(*(sender.bursts() for sender in senders), key=lambda burst: burst.t)
