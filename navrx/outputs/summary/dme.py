"""What a DME run came to."""

from collections import Counter
from collections.abc import Iterator

from dme.events import Beacon, Ident, Interrogator, Range, RangeDifference, Station, Tacan
from dsp import Event
from navrx.outputs.summary import Spread, counted


class Tally:
    def __init__(self) -> None:
        self._pairs = self._interrogations = self._stations = 0
        self._channel = ""
        self._pairs_per_s, self._snr_db, self._range_nm, self._path_nm = (Spread() for _ in range(4))
        self._states: Counter[str] = Counter()
        self._outside: set[str] = set()
        self._conflict = False
        self._ident: Ident | None = None
        self._tacan: Tacan | None = None

    def add(self, event: Event) -> None:
        match event:
            case Beacon():
                self._channel = event.channel
                self._pairs += event.pairs
                self._conflict |= event.conflict
                if event.snr_db is not None:
                    self._pairs_per_s.add(event.pairs_per_s)
                    self._snr_db.add(event.snr_db)
            case Range():
                self._states["flagged" if event.flag else event.state] += 1
                self._range_nm.add(event.range_nm if event.state == "track" and not event.flag else None)
            case RangeDifference():
                self._path_nm.add(event.path_difference_nm)
            case Interrogator():
                self._interrogations += 1
            case Ident():
                self._ident = event
            case Tacan(flag=False):
                self._tacan = event
            case Station():
                self._stations += 1
        if isinstance(event, Beacon | Interrogator):
            whose = "interrogator " * isinstance(event, Interrogator)
            self._outside.update(whose + limit.name for limit in event.limits if limit.within is False)

    def lines(self) -> Iterator[str]:
        if self._stations:
            yield f"{counted(self._stations, 'beacon')} found"
        if self._snr_db:
            yield (
                f"{self._channel}: {counted(self._pairs, 'pair')}, {self._pairs_per_s.mean:.0f} a second, "
                f"SNR {self._snr_db.span('.0f')} dB"
            )
        if self._ident:
            yield f"ident {self._ident.text}" + " (in doubt)" * self._ident.conflict
        if self._states:
            shares = ", ".join(f"{count} {state}" for state, count in self._states.most_common())
            span = f"range {self._range_nm.span('.2f')} NM" if self._range_nm else "no range"
            yield f"{span}; readings: {shares}"
        if self._path_nm:
            yield f"overheard path differences (not ranges) {self._path_nm.span('.2f')} NM"
        if self._tacan:
            yield f"TACAN bearing {self._tacan.bearing_deg:05.1f} deg, at {self._tacan.t:.1f} s"
        if self._interrogations and not self._channel:
            yield counted(self._interrogations, "interrogator report")
        if self._conflict:
            yield "CONFLICT: two beacons shared the channel"
        if self._outside:
            yield f"outside limits: {', '.join(sorted(self._outside))}"
