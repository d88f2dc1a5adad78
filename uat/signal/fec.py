"""Error correction, and the rule by which a message is accepted (DO-282B 2.2.8.3.1.1).

    basic ADS-B   RS(30, 18)       corrects 6 bytes
    long ADS-B    RS(48, 34)       corrects 7
    uplink        6 x RS(92, 72)   corrects 10 in each; byte 6 i + b on the air is byte i of block b

The code is a message's only check, so decisions are hard and nothing is erased.
"""

from typing import NamedTuple

import numpy as np

from dsp import UnusableInput
from dsp.coding.reed_solomon import FAILED, ReedSolomon

FIELD_POLYNOMIAL = 0x187
FIRST_ROOT = 120
BASIC = ReedSolomon(30, 18, FIELD_POLYNOMIAL, FIRST_ROOT)
LONG = ReedSolomon(48, 34, FIELD_POLYNOMIAL, FIRST_ROOT)
UPLINK_BLOCK = ReedSolomon(92, 72, FIELD_POLYNOMIAL, FIRST_ROOT)
UPLINK_BLOCKS = 6
UPLINK_BYTES = UPLINK_BLOCKS * UPLINK_BLOCK.length
UPLINK_PAYLOAD_BYTES = UPLINK_BLOCKS * UPLINK_BLOCK.message_length
CODED_BYTES = {
    BASIC.message_length: BASIC.length,
    LONG.message_length: LONG.length,
    UPLINK_PAYLOAD_BYTES: UPLINK_BYTES,
}
FIRST_LONG_BYTE = 8  # the top five bits are the payload type, and type 0 alone is basic


class Accepted(NamedTuple):
    """The rows of received bytes that hold a message, in order; its payload; and the bytes corrected."""

    rows: np.ndarray
    payloads: list[bytes]
    corrected: list[int]


def encode(payload: bytes) -> np.ndarray:
    """The bytes that follow the sync word."""
    if len(payload) not in CODED_BYTES:
        raise UnusableInput(f"a UAT payload has 18, 34 or 432 bytes, not {len(payload)}")
    code = {BASIC.message_length: BASIC, LONG.message_length: LONG}.get(len(payload), UPLINK_BLOCK)
    return code.encode(np.frombuffer(payload, np.uint8).reshape(-1, code.message_length)).T.ravel()


def accept_adsb(words: np.ndarray) -> Accepted:
    """The messages among rows of 48 bytes. Nothing signals the length, so long is tried and then basic."""
    payloads, corrected = LONG.decode(words)
    rest = (corrected == FAILED) | (payloads[:, 0] < FIRST_LONG_BYTE)
    if rest.any():
        basic, basic_corrected = BASIC.decode(words[rest, : BASIC.length])
        basic_corrected[basic[:, 0] >= FIRST_LONG_BYTE] = FAILED
        payloads[rest] = 0
        payloads[rest, : BASIC.message_length], corrected[rest] = basic, basic_corrected
    return _listed(payloads, np.where(rest, BASIC.message_length, LONG.message_length), corrected)


def accept_uplinks(words: np.ndarray) -> Accepted:
    """The messages among rows of 552 bytes."""
    blocks = words.reshape(-1, UPLINK_BLOCK.length, UPLINK_BLOCKS).transpose(0, 2, 1)
    payloads, corrected = UPLINK_BLOCK.decode(blocks.reshape(-1, UPLINK_BLOCK.length))
    corrected = corrected.reshape(-1, UPLINK_BLOCKS)
    totals = np.where(corrected.min(axis=1) == FAILED, FAILED, corrected.sum(axis=1))
    return _listed(
        payloads.reshape(-1, UPLINK_PAYLOAD_BYTES), np.full(len(words), UPLINK_PAYLOAD_BYTES), totals
    )


def _listed(payloads: np.ndarray, lengths: np.ndarray, corrected: np.ndarray) -> Accepted:
    """Leaves out all zeros: that is a codeword, and silence or a steady tone would pass for it."""
    (rows,) = ((corrected != FAILED) & payloads.any(axis=1)).nonzero()
    data, starts = payloads.tobytes(), rows * payloads.shape[1]
    cut = [data[a:b] for a, b in zip(starts.tolist(), (starts + lengths[rows]).tolist(), strict=True)]
    return Accepted(rows, cut, corrected[rows].tolist())
