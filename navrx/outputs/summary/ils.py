"""What an ILS run came to."""

from collections import Counter
from collections.abc import Iterator

from dsp import Event
from ils.events import Deviation, Ident, MarkerPassage, Station
from navrx.outputs.summary import Spread, counted


class Tally:
    def __init__(self) -> None:
        self._facility = ""
        self._ddm, self._sdm = Spread(), Spread()
        self._flags: Counter[str | None] = Counter()
        self._ident: Ident | None = None
        self._passages: dict[str, MarkerPassage] = {}
        self._stations = 0

    def add(self, event: Event) -> None:
        match event:
            case Deviation():
                self._facility = event.facility.replace("_", " ")
                if event.flag:
                    self._flags[event.flag_reason] += 1
                else:
                    self._ddm.add(event.ddm)
                    self._sdm.add(event.sdm)
            case Ident():
                self._ident = event
            case MarkerPassage():
                self._passages[event.marker] = event
            case Station():
                self._stations += 1

    def lines(self) -> Iterator[str]:
        if self._stations:
            yield f"{counted(self._stations, 'station')} found"
        if self._facility:
            flagged = self._flags.total()
            cause = "".join(f" (mostly: {reason})" for reason, _ in self._flags.most_common(1))
            yield f"{self._facility}: {counted(self._ddm.count + flagged, 'reading')}, {flagged} flagged{cause}"
        if self._ddm:
            yield f"DDM {self._ddm.span('+z.4f')}, mean {self._ddm.mean:+z.4f}; SDM {self._sdm.mean:.3f}"
        if self._ident:
            yield f"ident {self._ident.text}"
        for name, passage in self._passages.items():
            yield f"{name} marker at {passage.passage_s:.1f} s" + " (cut)" * (not passage.whole)
