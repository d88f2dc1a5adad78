"""The (32, 26) Hamming code of each LNAV word (IS-GPS-200 table 20-XIV).

A word is 24 data bits and 6 parity bits. The last two bits of the word before, D29* and D30*, take part in the
parity, and D30* inverts the data, so that a receiver need not know the signal's polarity.
"""

from collections.abc import Sequence

import numpy as np

PREAMBLE = 0x8B
DATA_MASK = (1 << 24) - 1
SOLVED_WORDS = (1, 9)  # their last two data bits are chosen to make the word end in two zeros

_D29, _D30 = -1, 0  # numbered so as to run on into data bit 1
_EQUATIONS = (
    (_D29, 1, 2, 3, 5, 6, 10, 11, 12, 13, 14, 17, 18, 20, 23),
    (_D30, 2, 3, 4, 6, 7, 11, 12, 13, 14, 15, 18, 19, 21, 24),
    (_D29, 1, 3, 4, 5, 7, 8, 12, 13, 14, 15, 16, 19, 20, 22),
    (_D30, 2, 4, 5, 6, 8, 9, 13, 14, 15, 16, 17, 20, 21, 23),
    (_D30, 1, 3, 5, 6, 7, 9, 10, 14, 15, 16, 17, 18, 21, 22, 24),
    (_D29, 3, 5, 6, 8, 9, 10, 11, 13, 15, 19, 22, 23, 24),
)
_MASKS = tuple(sum(1 << (24 - bit) for bit in equation) for equation in _EQUATIONS)


def parity_bits(data: int, previous: int) -> int:
    """The six bits that follow 24 upright data bits, after a word that ended in the two bits `previous`."""
    covered = previous << 24 | data
    parity = 0
    for mask in _MASKS:
        parity = parity << 1 | (covered & mask).bit_count() & 1
    return parity


def check_word(bits: int) -> tuple[int, bool]:
    """From D29*, D30* and a word's 30 bits as received, its upright data and whether its parity holds."""
    previous = bits >> 30 & 3
    data = (bits >> 6 & DATA_MASK) ^ (DATA_MASK if previous & 1 else 0)
    return data, parity_bits(data, previous) == bits & 0x3F


def subframe_bits(words: Sequence[int]) -> np.ndarray:
    """The 300 bits, each 0 or 1, that carry ten words of data."""
    stream = 0
    for index, data in enumerate(words):
        previous = stream & 3
        if index in SOLVED_WORDS:
            data = next(d for d in range(data & ~3, (data | 3) + 1) if not parity_bits(d, previous) & 3)
        sent = data ^ (DATA_MASK if previous & 1 else 0)
        stream = stream << 30 | sent << 6 | parity_bits(data, previous)
    return np.unpackbits(np.frombuffer(stream.to_bytes(38, "big"), np.uint8))[4:]
