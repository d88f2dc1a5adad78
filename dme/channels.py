"""The 352 channels: their frequencies (ICAO Annex 10), pulse codes and reply delays (DO-189 Table 2-1)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from dsp import UnusableInput
from dsp.facts.pairing import paired_channel, paired_vhf_hz, parse_channel_name

ROUND_TRIP_S_PER_NM = 12.359e-6  # DO-189 2.1.7
LEAST_BANDWIDTH_HZ = 400e3  # holds all but 1% of a pulse's energy
LEAST_RATE_HZ = 900e3  # two samples on a leading edge


class Code(NamedTuple):
    """Pulse spacings and reply delay, and the two that differ in DME/P final approach."""

    interrogation_s: float
    reply_s: float
    delay_s: float
    final_interrogation_s: float
    final_delay_s: float


CODES = {
    "X": Code(12e-6, 12e-6, 50e-6, 18e-6, 56e-6),
    "Y": Code(36e-6, 30e-6, 56e-6, 42e-6, 62e-6),
    "W": Code(24e-6, 24e-6, 50e-6, 30e-6, 56e-6),
    "Z": Code(21e-6, 15e-6, 56e-6, 27e-6, 62e-6),
}
_NUMBERS = {
    "X": [*range(1, 127)],
    "Y": [*range(1, 127)],
    "W": [*range(18, 57, 2)],
    "Z": [*range(17, 57), *range(80, 120)],
}


@dataclass(frozen=True)
class Channel:
    """W channels share the frequencies of X, and Z those of Y; only DME/P uses them."""

    number: int
    letter: str

    def __post_init__(self) -> None:
        if self.number not in _NUMBERS.get(self.letter, ()):
            raise UnusableInput(
                f"there is no channel {self}: X and Y run from 1 to 126, W is even from 18 to 56, "
                "and Z runs from 17 to 56 and from 80 to 119"
            )

    def __str__(self) -> str:
        return f"{self.number}{self.letter}"

    @classmethod
    def parse(cls, text: str) -> "Channel":
        """A channel by name (56X), by paired VHF frequency (111.90) or by reply frequency (1017)."""
        if name := parse_channel_name(text):
            return cls(*name)
        try:
            value = float(text.strip().lower().removesuffix("hz").removesuffix("m"))
        except ValueError:
            value = math.nan
        frequency_hz = value if value > 1e6 else value * 1e6
        if paired := paired_channel(frequency_hz):
            return cls(*paired)
        for channel in CHANNELS:  # X and Y come first
            if abs(channel.reply_hz - frequency_hz) < 1:
                return channel
        raise UnusableInput(
            f"{text!r} is not a DME channel: give its name (56X), its paired VHF frequency (111.90) "
            "or its reply frequency in whole MHz from 962 to 1213"
        )

    @property
    def code(self) -> Code:
        return CODES[self.letter]

    @property
    def interrogation_hz(self) -> float:
        return (1024 + self.number) * 1e6

    @property
    def reply_hz(self) -> float:
        below = (self.number <= 63) == (self.letter in "XW")
        return self.interrogation_hz + (-63e6 if below else 63e6)

    @property
    def vhf_hz(self) -> float | None:
        return paired_vhf_hz(self.number, self.letter)

    @property
    def precision_only(self) -> bool:
        return self.letter in "WZ"


CHANNELS = tuple(Channel(number, letter) for letter, numbers in _NUMBERS.items() for number in numbers)
