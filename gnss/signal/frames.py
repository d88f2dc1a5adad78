"""Finds the subframes in a stream of bits, and with them the satellite's time (IS-GPS-200 20.3.2).

A subframe opens with two words that can be recognised alone: the preamble, both parities, the two zeros that
end the second word, and a subframe number that agrees with the time.
"""

from dataclasses import dataclass

import numpy as np

from gnss.measurements import BIT_MS, WEEK_MS
from gnss.message.decode import handover
from gnss.message.parity import PREAMBLE, check_word

WORD_BITS = 30
SUBFRAME_WORDS = 10
SUBFRAME_BITS = WORD_BITS * SUBFRAME_WORDS
SUBFRAME_MS = SUBFRAME_BITS * BIT_MS
HEADER_BITS = 2 * WORD_BITS
REGISTER_BITS = 4 * WORD_BITS
REGISTER_MASK = (1 << REGISTER_BITS) - 1
ROUGH_BITS = 10  # how far off a rough time may be
DOUBT_WORDS = 2  # after this many bad words in a row, bits may have gone missing


@dataclass(frozen=True)
class Words:
    """A subframe whose last bit was the `end`th of the stream."""

    end: int
    data: tuple[int, ...]
    parity_ok: tuple[bool, ...]


class FrameSync:
    """Once found, the frame is kept through errors, until a header turns up somewhere else.

    `headers` counts the headers in a row that have confirmed the time, and is 0 while it is in doubt.
    """

    def __init__(self) -> None:
        self.headers = 0
        self.inverted = False
        self.bad_words = 0
        self._first_ms: int | None = None
        self._count = 0
        self._register = 0
        self._words: list[tuple[int, bool]] = []

    @property
    def first_bit_ms(self) -> int | None:
        """The satellite's time of week at the start of the stream's first bit, unless that is in doubt."""
        return self._first_ms if self.headers and self.bad_words < DOUBT_WORDS else None

    def process(self, bits: np.ndarray) -> list[Words]:
        subframes = []
        for bit in bits.tolist():
            self._register = (self._register << 1 | bit) & REGISTER_MASK
            self._count += 1
            if self._first_ms is not None and (self._first_ms // BIT_MS + self._count) % WORD_BITS == 0:
                subframes += self._take_word(self._first_ms)
            if not self.headers:
                self._look_for_header()
        return subframes

    def sharpen(self, rough_first_ms: float) -> None:
        """Take the time from the words' parity, without waiting for a header, if only one near this fits."""
        if self._first_ms is not None:
            return
        fitting = []
        for first_bit in range(
            round(rough_first_ms / BIT_MS) - ROUGH_BITS, round(rough_first_ms / BIT_MS) + ROUGH_BITS
        ):
            since_word = (first_bit + self._count) % WORD_BITS
            ends = range(since_word, min(self._count, REGISTER_BITS) - WORD_BITS - 1, WORD_BITS)
            if all(check_word(self._register >> end)[1] for end in ends):
                fitting.append((first_bit * BIT_MS % WEEK_MS, len(ends)))
        if len(fitting) == 1 and fitting[0][1] >= 2:
            self._first_ms, self.headers = fitting[0][0], 1

    def _take_word(self, first_ms: int) -> list[Words]:
        word = check_word(self._register)
        self._words.append(word)
        number = (first_ms // BIT_MS + self._count - 1) % SUBFRAME_BITS // WORD_BITS + 1
        self.bad_words = 0 if word[1] else self.bad_words + 1
        if number == 2:
            self.headers = self.headers + 1 if self._read_header() == self._first_ms else 0
        if number < SUBFRAME_WORDS:
            return []
        words, self._words = self._words, []
        if len(words) < SUBFRAME_WORDS:
            return []
        return [Words(self._count, tuple(data for data, _ in words), tuple(ok for _, ok in words))]

    def _look_for_header(self) -> None:
        first_ms = self._read_header()
        if first_ms is not None:
            self._first_ms, self.headers, self.bad_words = first_ms, 1, 0
            self._words = self._header_words()

    def _read_header(self) -> int | None:
        """The time of the stream's first bit, if the latest two words are a header."""
        opening = self._register >> (HEADER_BITS - 8) & 0xFF
        if opening not in (PREAMBLE, PREAMBLE ^ 0xFF) or self._count < HEADER_BITS:
            return None
        (_, first_ok), (second, second_ok) = self._header_words()
        if not (first_ok and second_ok and self._register & 3 == (0 if opening == PREAMBLE else 3)):
            return None
        word = handover(second)
        start_ms = (round(word.next_tow_s * 1000) - SUBFRAME_MS) % WEEK_MS
        if word.next_tow_s * 1000 >= WEEK_MS or word.subframe_id != start_ms // SUBFRAME_MS % 5 + 1:
            return None
        self.inverted = opening != PREAMBLE
        return (start_ms - (self._count - HEADER_BITS) * BIT_MS) % WEEK_MS

    def _header_words(self) -> list[tuple[int, bool]]:
        first = self._register >> WORD_BITS & (1 << WORD_BITS) - 1
        before = 0 if first >> (WORD_BITS - 1) else 3  # a subframe follows two zeros
        return [check_word(before << WORD_BITS | first), check_word(self._register)]
