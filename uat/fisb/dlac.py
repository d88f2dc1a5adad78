"""DLAC, the six-bit text of FIS-B.

0 end of text, 1-26 A-Z, 27 null, 28 "the next code counts spaces", 29 record separator, 30 newline,
31 unused, 32-63 as in ASCII.
"""

import base64
import re

END = "\x03"
NULL = "\x00"
SPACES = "\t"
SEPARATOR = "\x1e"
# Code 31 stands between the fields of special use airspace reports.
ALPHABET = f"{END}ABCDEFGHIJKLMNOPQRSTUVWXYZ{NULL}{SPACES}{SEPARATOR}\n|" + "".join(map(chr, range(32, 64)))

# Base 64 also cuts bytes into six-bit codes, and does it in C.
_BASE64 = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
_FROM_BASE64 = bytes.maketrans(_BASE64, ALPHABET.encode())
_TO_BASE64 = bytes.maketrans(ALPHABET.encode(), _BASE64)
_SPACE_RUN = re.compile(f"{SPACES}(.?)", re.DOTALL)


def decode_records(data: bytes) -> list[str]:
    """The records of a text, up to its end mark."""
    text = base64.b64encode(data)[: len(data) * 8 // 6].translate(_FROM_BASE64).decode()
    text = _SPACE_RUN.sub(lambda run: " " * ALPHABET.index(run[1]), text)
    return text.partition(END)[0].replace(NULL, "").split(SEPARATOR)


def decode_text(data: bytes) -> str:
    """A text without blanks at the ends of its lines, or at its own."""
    return tidy("\n".join(decode_records(data)))


def tidy(text: str) -> str:
    return "\n".join(line.rstrip() for line in text.split("\n")).strip()


def encode_text(text: str) -> bytes:
    """End marks fill the last three bytes."""
    text = text.upper()
    if foreign := set(text) - (set(ALPHABET) - {SPACES}):
        raise ValueError(f"DLAC has no {min(foreign)!r}")
    return base64.b64decode((text + END * (-len(text) % 4)).encode().translate(_TO_BASE64))
