"""dump978's raw lines: `-` or `+`, the payload in hexadecimal, `;`, then any number of `key=value;`."""

import re

from uat.frame import BASIC_BYTES, LONG_BYTES, UPLINK_BYTES, Frame

EARLIEST_UNIX_S = 1e9  # 2001; a smaller stamp counts from the start of a sample file
MAX_DISORDER_S = 5.0  # a stamp further behind than this begins a new recording

_MESSAGE = re.compile(r"(?:(\d{1,19}),)?([-+])([0-9a-fA-F]+)(?:;(.*))?", re.ASCII)  # Stratux puts ns first
_NOTE = re.compile(r"[#!]|START,|(?:\d+,)?(?:UN)?PAUSE")
_TAIL = re.compile(r"[0-9a-fA-F]*;(?:\w+=[^;]*;)*")  # of a line that a pipe joined in the middle
_COUNT = re.compile(r"\d{1,3}", re.ASCII)
_DECIMAL = re.compile(r"-?\d{1,10}(?:\.\d*)?", re.ASCII)


def raw_line(frame: Frame, stamp_s: float | None) -> str:
    sign = "+" if len(frame.payload) == UPLINK_BYTES else "-"
    corrected = f"rs={frame.corrected};" if frame.corrected else ""
    level = "" if frame.rssi_dbfs is None else f"rssi={frame.rssi_dbfs:.1f};"
    stamp = "" if stamp_s is None else f"t={stamp_s:.3f};"
    return f"{sign}{frame.payload.hex()};{corrected}{level}{stamp}"


def looks_like_log(text: str) -> bool:
    """Whether the start of a file is that of a log."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    messages = (match for match in map(_MESSAGE.fullmatch, lines) if match)
    if any(len(match[3]) >= 2 * BASIC_BYTES or match[4] is not None for match in messages):
        return True
    return bool(lines) and all(_NOTE.match(line) or _TAIL.fullmatch(line) for line in lines)


class LogReader:
    """Lines in, frames out. `t` counts from the first timestamp and never runs backwards."""

    def __init__(self) -> None:
        self.t = 0.0
        self.damaged_lines = 0
        self._origin_s: float | None = None

    def read(self, line: str) -> Frame | None:
        """None for a blank line, a comment, a header, or a damaged line, which is counted."""
        line = line.strip()
        if line.startswith("START,"):
            self._origin_s = None
        if not line or _NOTE.match(line):
            return None
        match = _MESSAGE.fullmatch(line)
        if match is None or not _is_whole(match[2], match[3]):
            self.damaged_lines += 1
            return None
        ended = (match[4] or "").split(";")[:-1]  # a value without its semicolon may have been cut
        values = {key: value for key, _, value in (item.partition("=") for item in ended)}
        stamp_s = _number(values.get("t", ""))
        if stamp_s is not None and stamp_s > 0:
            self._advance(stamp_s)
        elif match[1]:
            self._advance(int(match[1]) / 1e9)
        return Frame(
            self.t,
            bytes.fromhex(match[3]),
            int(values["rs"]) if _COUNT.fullmatch(values.get("rs", "")) else 0,
            _number(values.get("rssi", "")),
            stamp_s if stamp_s is not None and stamp_s >= EARLIEST_UNIX_S else None,
        )

    def _advance(self, stamp_s: float) -> None:
        if self._origin_s is None or stamp_s - self._origin_s < self.t - MAX_DISORDER_S:
            self._origin_s = stamp_s - self.t
        self.t = max(self.t, round(stamp_s - self._origin_s, 6))


def _is_whole(sign: str, digits: str) -> bool:
    """The payload type tells the length, so a long message cut to a basic one's length is caught too."""
    if sign == "+":
        return len(digits) == 2 * UPLINK_BYTES
    return len(digits) == 2 * (LONG_BYTES if int(digits[:2], 16) >> 3 else BASIC_BYTES)


def _number(text: str) -> float | None:
    return float(text) if _DECIMAL.fullmatch(text) else None
