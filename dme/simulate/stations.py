"""Who sends what, and when: interrogators, and the beacons of DO-189 appendices C and E.

Times are those at the receiver, of the half-amplitude point of a leading edge. Levels are peak dBm there.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from dme.channels import ROUND_TRIP_S_PER_NM, Channel
from dme.simulate.pulses import Pulse
from dsp.coding.morse import key_down, keying

OfTime = float | Callable[[float], float]  # a constant, or a function of the seconds since the start

JITTER = 0.8  # of the mean interval: 6 ms RMS at 40 a second (DO-189 2.3.5)
DEAD_TIME_S = 60e-6
IDENT_HZ, EQUALISER_S = 1350.0, 100e-6
INITIAL_HZ, FINAL_HZ = 16.0, 40.0  # DME/P interrogation rates (DO-189 2.3.5)
FINAL_FROM_NM, INITIAL_UNTIL_NM = 7.9, 7.0  # between them both kinds are sent (DO-189 2.3.11.2)


def value_at(value: OfTime, times_s: np.ndarray) -> np.ndarray:
    if callable(value):
        return np.array([value(time_s) for time_s in times_s.tolist()], float)
    return np.full(len(times_s), float(value))


class Asked(NamedTuple):
    """Interrogations: when each is heard, whether it is in final approach, and its place in its series."""

    times_s: np.ndarray
    final: np.ndarray
    serials: np.ndarray
    range_nm: np.ndarray


@dataclass(frozen=True)
class Aircraft:
    """An interrogator. For an overheard one, `range_nm` is half of the path difference.

    `mode` N interrogates `per_s` times a second. The others are DME/P at its own rates: IA, FA, `both` at
    once, or `approach`, which changes from IA to FA between 8 and 7 NM.
    """

    range_nm: OfTime = 34.0
    per_s: float = 30.0
    mode: Literal["N", "IA", "FA", "both", "approach"] = "N"
    jitter: float = JITTER
    pulse: Pulse = field(default_factory=Pulse)
    level_dbm: float = -60.0
    frequency_error_hz: float = 0.0
    spacing_error_us: float = 0.0

    def interrogations(self, second: int, random: np.random.Generator) -> Asked:
        """Those of one second."""
        rates_hz = {"N": [self.per_s], "IA": [INITIAL_HZ], "FA": [FINAL_HZ]}.get(self.mode)
        parts: list[tuple[np.ndarray, ...]] = []
        for rate_hz in rates_hz or [FINAL_HZ, INITIAL_HZ]:
            serials = np.arange(math.ceil(second * rate_hz), math.ceil((second + 1) * rate_hz))
            times_s = (serials + 0.5 + self.jitter * (random.random(len(serials)) - 0.5)) / rate_hz
            final = np.full(len(serials), self.mode != "N" and rate_hz == FINAL_HZ)
            range_nm = value_at(self.range_nm, times_s)
            sent = np.full(len(serials), True)
            if self.mode == "approach":
                sharing = (range_nm < FINAL_FROM_NM) & (serials % 5 < 3)  # 24 + 16 a second
                sent = np.where(final, sharing | (range_nm <= INITIAL_UNTIL_NM), range_nm > INITIAL_UNTIL_NM)
            if parts:  # one transmitter sends one pair at a time
                sent &= ~near(times_s, parts[0][0], 5 * DEAD_TIME_S)
            parts.append((times_s[sent], final[sent], serials[sent], range_nm[sent]))
        return Asked(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Echo:
    """A reflection of all that a beacon sends, whose phase turns `scalloping_hz` times a second."""

    delay_us: float
    level_db: float
    scalloping_hz: float = 0.5
    phase_rad: float = 0.0


@dataclass(frozen=True)
class Transponder:
    """A beacon, or with no `efficiency` an interferer. `squitter_per_s` is about all that it sends.

    Each of `reply_ranges` maps the true range to that of a reply. `even` answers every nth interrogation,
    as a test set does, instead of at random. `modulation` is the depth at 15 and at 135 Hz; a `radial_deg`
    adds TACAN's reference bursts. `on` says at which of an array of times it is sending.
    """

    level_dbm: float = -70.0
    squitter_per_s: float = 2700.0
    efficiency: OfTime = 1.0
    even: bool = False
    answers_final: OfTime = True
    on: Callable[[np.ndarray], np.ndarray] | None = None
    pulse: Pulse = field(default_factory=Pulse)
    frequency_error_hz: float = 0.0
    spacing_error_us: float = 0.0
    delay_error_us: float = 0.0
    reply_ranges: tuple[Callable[[np.ndarray], np.ndarray], ...] = (np.asarray,)
    ident: str | None = None
    ident_start_s: float = 1.0
    ident_period_s: float = 30.0
    dot_s: float = 0.125
    equalising: bool = False
    modulation: float = 0.0
    radial_deg: float | None = None
    echoes: tuple[Echo, ...] = ()

    def replies_s(
        self, channel: Channel, asked: Asked, lead_s: float, random: np.random.Generator
    ) -> np.ndarray:
        """Its answers to one aircraft, whose pulses' origins lead their half-amplitude points by `lead_s`."""
        efficiency = value_at(self.efficiency, asked.times_s)
        parts = []
        for reply_range in self.reply_ranges:
            chance = (asked.serials * efficiency + 1e-9) % 1 if self.even else random.random(len(efficiency))
            final_s = channel.code.final_delay_s + self.pulse.origin_lead_s - lead_s
            delay_s = np.where(asked.final, final_s, channel.code.delay_s) + self.delay_error_us * 1e-6
            times_s = asked.times_s + delay_s + reply_range(asked.range_nm) * ROUND_TRIP_S_PER_NM
            answered = (chance < efficiency) & (asked.final | ~self._keyed(times_s))
            answered &= ~asked.final | (value_at(self.answers_final, asked.times_s) > 0)
            parts.append(times_s[answered])
        return np.concatenate(parts)

    def pulses_s(
        self, channel: Channel, second: int, replies_s: np.ndarray, random: np.random.Generator
    ) -> np.ndarray:
        """Every pulse of one second. Bursts come before replies, replies before ident, and squitter last."""
        bursts_s = self._bursts_s(channel, second)
        replies_s = np.sort(replies_s[~near(replies_s, bursts_s, DEAD_TIME_S)])
        replies_s = replies_s[np.diff(replies_s, prepend=-1.0) >= DEAD_TIME_S]
        taken_s = np.sort(np.concatenate((bursts_s, replies_s)))
        ident_s = second + (np.arange(IDENT_HZ) + 0.3) / IDENT_HZ
        ident_s = ident_s[self._keyed(ident_s)]
        if self.equalising:
            ident_s = np.concatenate((ident_s, ident_s + EQUALISER_S))
        squitter_s = np.empty(0)
        if self.squitter_per_s:
            waits_s = random.exponential(1 / self.squitter_per_s - DEAD_TIME_S, int(2 * self.squitter_per_s))
            squitter_s = second + np.cumsum(DEAD_TIME_S + waits_s)
            squitter_s = squitter_s[(squitter_s < second + 1) & ~self._keyed(squitter_s)]
        fill_s = np.concatenate((ident_s, squitter_s))
        own_replies_s = replies_s[np.floor(replies_s) == second]
        firsts_s = np.concatenate((own_replies_s, fill_s[~near(fill_s, taken_s, DEAD_TIME_S)]))
        spacing_s = channel.code.reply_s + self.spacing_error_us * 1e-6
        if self.on is not None:
            firsts_s, bursts_s = firsts_s[self.on(firsts_s)], bursts_s[self.on(bursts_s)]
        return np.sort(np.concatenate((firsts_s, firsts_s + spacing_s, bursts_s)))

    def heights(self, times_s: np.ndarray) -> np.ndarray:
        """TACAN's turning pattern, whose maximum points east at the main burst."""
        if not self.modulation:
            return np.ones(len(times_s))
        phase = 2 * np.pi * 15 * (times_s - _MAIN_ZERO_S) - np.radians((self.radial_deg or 0.0) - 90)
        return 1 + self.modulation * (np.cos(phase) + np.cos(9 * phase))

    def _keyed(self, times_s: np.ndarray) -> np.ndarray:
        if self.ident is None:
            return np.full(len(times_s), False)
        return key_down(times_s, keying(self.ident, self.dot_s), self.ident_start_s, self.ident_period_s)

    def _bursts_s(self, channel: Channel, second: int) -> np.ndarray:
        """The pulses of TACAN's reference bursts (MIL-STD-291C 5.5 and 5.6)."""
        if self.radial_deg is None:
            return np.empty(0)
        if channel.letter == "X":
            main_us = np.array([30 * pair + pulse for pair in range(12) for pulse in (0, 12)]) - 132
            auxiliary_us = np.array(range(0, 144, 12)) - 132
        else:
            main_us, auxiliary_us = np.array(range(0, 390, 30)) - 165, np.array(range(0, 195, 15)) - 165
        slots = [k / 135 + 1e-6 * (auxiliary_us if k % 9 else main_us) for k in range(135)]
        return second + _MAIN_ZERO_S + np.concatenate(slots)


_MAIN_ZERO_S = 1.3 / IDENT_HZ + 132e-6  # puts each burst on a slot of the ident


def near(times_s: np.ndarray, others_s: np.ndarray, within_s: float) -> np.ndarray:
    """Which times have one of the sorted `others_s` close by."""
    return np.searchsorted(others_s, times_s - within_s) != np.searchsorted(others_s, times_s + within_s)
