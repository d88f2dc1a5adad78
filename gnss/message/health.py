"""The conditions in a satellite's message that make it GPS UNHEALTHY (DO-316 2.1.1.3.2)."""

from gnss.measurements import Subframe
from gnss.message import layout
from gnss.message.decode import handover
from gnss.message.parity import PREAMBLE
from gnss.orbits.ephemeris import UNHEALTHY_BIT, UNHEALTHY_URA_INDEX

BAD_WORDS_LIMIT = 5  # condition b, which the measurements carry because it cannot wait for the subframe's end
_ALTERNATING = {0xAAAAAA >> 2, 0x555555 >> 2}


class Health:
    """One satellite. A condition stands until the part of the message that showed it is heard without it."""

    def __init__(self) -> None:
        self._conditions: dict[str | int, str | None] = {}

    @property
    def reason(self) -> str | None:
        return next(filter(None, self._conditions.values()), None)

    def hear(self, subframe: Subframe) -> None:
        words, parity_ok = subframe.words, subframe.parity_ok
        if parity_ok[0]:
            self._conditions["preamble"] = None if words[0] >> 16 == PREAMBLE else "wrong preamble"
        if not parity_ok[1]:
            return
        how = handover(words[1])
        self._conditions["alert"] = "alert flag" if how.alert else None
        if how.subframe_id not in layout.EPHEMERIS:
            return
        if blank := blank_content(subframe):
            self._conditions[how.subframe_id] = blank
            return
        if all(parity_ok):
            self._conditions[how.subframe_id] = None
        if how.subframe_id == 1 and parity_ok[2]:
            clock = layout.unpack(layout.EPHEMERIS[1], words)
            self._conditions["health"] = declared(clock["health"], clock["ura_index"])


def declared(health: int, ura_index: int) -> str | None:
    """What a satellite says against itself."""
    if health & UNHEALTHY_BIT:
        return "health word"
    return "range accuracy" if ura_index >= UNHEALTHY_URA_INDEX else None


def blank_content(subframe: Subframe) -> str | None:
    """Default data come with bad parity on purpose, so parity is not asked for."""
    content = {word >> 2 for word in subframe.words[2:]}  # the last word's last two bits serve its parity
    if content == {0}:
        return "all zeros"
    return "default data" if content <= _ALTERNATING else None
