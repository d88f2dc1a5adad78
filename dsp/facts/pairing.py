"""The pairing of DME channels with VHF navigation frequencies (ICAO Annex 10, Volume I)."""

import re

# First and last channel number, and the VHF frequency of the first. 1-16 and 60-69 have no partner.
_PAIRED_RUNS = ((17, 59, 108_000_000), (70, 126, 112_300_000))
_STEP_HZ = 100_000
_Y_OFFSET_HZ = 50_000


def parse_channel_name(text: str) -> tuple[int, str] | None:
    """The number and mode letter of a name such as 56X, or None if it is not one."""
    match = re.fullmatch(r"([0-9]{1,3})\s*([XYWZ])", text.strip().upper())
    return (int(match[1]), match[2]) if match else None


def paired_vhf_hz(number: int, mode: str) -> float | None:
    """The VOR or localizer frequency of an X or Y channel, if it has one."""
    for first, last, first_hz in _PAIRED_RUNS:
        if first <= number <= last and mode in ("X", "Y"):
            return float(first_hz + _STEP_HZ * (number - first) + (_Y_OFFSET_HZ if mode == "Y" else 0))
    return None


def paired_channel(vhf_hz: float) -> tuple[int, str] | None:
    """The channel paired with a VHF frequency, if there is one."""
    for first, last, _ in _PAIRED_RUNS:
        for number in range(first, last + 1):
            for mode in "XY":
                if abs((paired_vhf_hz(number, mode) or 0.0) - vhf_hz) < 1:
                    return number, mode
    return None
