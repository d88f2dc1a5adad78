"""Morse idents: keying for the simulators, and a streaming decoder that learns the keying speed.

In dots: a dot is 1, a dash 3, the space inside a letter 1, and the space between letters 3 or more.
"""

import math
from dataclasses import dataclass

import numpy as np

from dsp.block import Block
from dsp.errors import UnusableInput

_PATTERNS = (
    ".- -... -.-. -.. . ..-. --. .... .. .--- -.- .-.. -- -. --- .--. --.- .-. ... - ..- ...- .-- -..- -.-- "
    "--.. ----- .---- ..--- ...-- ....- ..... -.... --... ---.. ----."
)
CODE = dict(zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789", _PATTERNS.split(), strict=True))  # ITU-R M.1677
_LETTERS = {pattern: letter for letter, pattern in CODE.items()}

USUAL_DOT_S = 0.125  # beacons key 0.10 to 0.16 s
GLITCH_S = 0.03  # longer rides out more noise; it must stay well under the shortest dot
DOTS_TRIED_S = np.geomspace(0.06, 0.28, 64)
WORST_MISFIT = math.log(1.5)  # an element further than this from its length spoils the ident
END_DOTS = (5.5, 10.0)  # least and most silence that ends an ident: the pause after a leading I may be long
LETTERS_AN_IDENT = range(2, 9)
MOST_MARKS = 5 * LETTERS_AN_IDENT[-1]


def keying(text: str, dot_s: float = USUAL_DOT_S) -> np.ndarray:
    """One row for each dot or dash of `text`: when the key goes down and comes up, in seconds from 0."""
    if not text or any(letter not in CODE for letter in text.upper()):
        raise UnusableInput(f"an ident is made of letters and digits, which {text!r} is not")
    marks, at = [], 0
    for letter in text.upper():
        for element in CODE[letter]:
            marks.append((at, at + (1 if element == "." else 3)))
            at = marks[-1][1] + 1
        at += 2
    return np.array(marks) * dot_s


def key_down(times_s: np.ndarray, marks_s: np.ndarray, first_s: float, period_s: float) -> np.ndarray:
    """Whether the key is down at each time, `marks_s` being sent at `first_s` and then every `period_s`."""
    since_s = np.asarray(times_s) - first_s
    return (since_s >= 0) & (np.searchsorted(marks_s.ravel(), since_s % period_s, side="right") % 2 == 1)


@dataclass(frozen=True)
class Ident:
    """Keyed from `start_s` to `end_s`, and known at `heard_s` to be whole."""

    text: str
    start_s: float
    end_s: float
    heard_s: float
    dot_s: float
    marks_s: tuple[tuple[float, float], ...]  # when the key went down and came up


class MorseDecoder:
    """Key decisions at a steady rate in (1 down, 0 up, NaN for "could not hear"); whole idents out.

    An ident is whole when the silence heard on each side of it is too long to be a space between letters.
    `garbled` counts the groups of marks that were whole but were not Morse.
    """

    def __init__(self, rate_hz: float) -> None:
        self.garbled = 0
        self._rate_hz = rate_hz
        self._glitch = max(1, round(GLITCH_S * rate_hz))
        self._last_text = ""
        self._listen_from(0)

    def process(self, block: Block) -> list[Ident]:
        idents = []
        if block.breaks_from(self._now):
            idents += self.finish()
            self._listen_from(block.start)
        if not len(block):
            return idents
        states = np.where(np.isnan(block.samples), -1, block.samples > 0.5)
        firsts = np.flatnonzero(np.diff(states, prepend=2))
        for state, count in zip(
            states[firsts].tolist(), np.diff(firsts, append=len(block)).tolist(), strict=True
        ):
            if state < 0:
                idents += self.finish()
                self._listen_from(self._now + count)
            else:
                idents += self._hold(bool(state), count)
        return idents

    def finish(self) -> list[Ident]:
        """The ident that ended just before the hearing did, if it is surely whole."""
        idents = self._close(self._now, self._now - self._doubt) if self._edges and not self._down else []
        self._listen_from(self._now)
        return idents

    def _listen_from(self, index: int) -> None:
        self._now = self._quiet_from = index
        self._down = False
        self._doubt = 0  # decisions against the key's state, less those for it
        self._edges: list[int] = []
        self._deadline = 0

    def _hold(self, down: bool, count: int) -> list[Ident]:
        """Take `count` equal decisions."""
        flips = down != self._down and self._doubt + count >= self._glitch
        steady_until = self._now + (self._glitch - self._doubt if flips else count)
        idents = []
        if self._edges and not self._down and self._deadline <= steady_until:
            idents = self._close(self._deadline, self._deadline)
        if flips:
            self._down, self._doubt = down, 0
            if len(self._edges) > 2 * MOST_MARKS + 1:  # too long already; memory must not follow it
                del self._edges[-2:]
            self._edges.append(steady_until - self._glitch)
            if not down:
                self._deadline = steady_until + round(self._ending_s() * self._rate_hz)
            rest, self._now = self._now + count - steady_until, steady_until
            return idents + self._hold(down, rest)
        self._doubt = max(0, self._doubt + (count if down != self._down else -count))
        self._now += count
        return idents

    def _lengths_s(self) -> np.ndarray:
        """Marks and spaces in turn."""
        return np.diff(self._edges) / self._rate_hz

    def _ending_s(self) -> float:
        """The silence that ends the present ident: clearly more than its own space between letters."""
        lengths_s = self._lengths_s()
        dot_s, _ = _fit_dot(lengths_s)
        spaces = lengths_s[1::2] / dot_s
        return dot_s * float(np.clip(1.7 * spaces[spaces > 2].min(initial=np.inf), *END_DOTS))

    def _close(self, now: int, quiet_until: int) -> list[Ident]:
        lengths_s = self._lengths_s()
        start, end = self._edges[0], self._edges[-1]
        edges_s = [edge / self._rate_hz for edge in self._edges]
        quiet_s = min(start - self._quiet_from, quiet_until - end) / self._rate_hz
        self._edges, self._quiet_from = [], end
        dot_s, misfit = _fit_dot(lengths_s)
        dots = lengths_s / dot_s
        spaces = dots[1::2]
        letter_space = spaces[spaces > 2].min(initial=END_DOTS[0] / 1.2)
        if quiet_s < 1.2 * max(3.0, letter_space) * dot_s:
            return []
        pattern = "".join((".-", ("", " "))[k % 2][int(length > 2)] for k, length in enumerate(dots))
        text = "".join(_LETTERS.get(letter, "?") for letter in pattern.split())
        if misfit > WORST_MISFIT or "?" in text or len(text) not in LETTERS_AN_IDENT:
            self.garbled += len(dots) > 3
            return []
        if quiet_s < END_DOTS[1] * dot_s and text != self._last_text and text in self._last_text:
            return []  # cut in a long pause of the ident that was heard before
        self._last_text = text
        marks_s = tuple(zip(edges_s[::2], edges_s[1::2], strict=True))
        return [Ident(text, edges_s[0], edges_s[-1], now / self._rate_hz, dot_s, marks_s)]


def _fit_dot(lengths_s: np.ndarray) -> tuple[float, float]:
    """The dot that best explains marks and spaces in turn, and the log of the worst element's misfit."""
    dots = np.log(np.maximum(lengths_s, GLITCH_S) / DOTS_TRIED_S[:, None])
    from_three = dots - math.log(3)
    from_three[:, 1::2] = np.minimum(from_three[:, 1::2], 0)  # letters may stand further apart
    misfit = np.minimum(abs(dots), abs(from_three))
    # Where two speeds fit alike (TT or I), the nearer to the usual one wins.
    best = np.argmin((misfit**2).sum(axis=1) + 0.02 * np.log(DOTS_TRIED_S / USUAL_DOT_S) ** 2)
    return float(DOTS_TRIED_S[best]), float(misfit[best].max())
