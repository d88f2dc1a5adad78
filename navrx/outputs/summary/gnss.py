"""What a GPS run came to."""

from collections import Counter
from collections.abc import Iterator

from dsp import Event
from gnss.events import Acquired, Fix, NavigationLost, Satellites
from navrx.outputs.summary import Spread, counted, duration


class Tally:
    def __init__(self) -> None:
        self._heard: set[int] = set()
        self._excluded: set[int] = set()
        self._statuses: Counter[str] = Counter()
        self._hpl_m = Spread()
        self._first_s = 0.0
        self._last: Fix | None = None
        self._over_limit = self._losses = 0

    def add(self, event: Event) -> None:
        match event:
            case Acquired():
                self._heard.add(event.prn)
            case Satellites():
                self._heard.update(satellite.prn for satellite in event.satellites)
            case NavigationLost():
                self._losses += 1
            case Fix():
                self._first_s = event.t if self._last is None else self._first_s
                self._last = event
                self._statuses[event.status.replace("_", " ")] += 1
                self._excluded.update(event.excluded)
                self._hpl_m.add(event.hpl_m)
                self._over_limit += event.hpl_m is not None and event.hpl_m > event.hal_m

    def lines(self) -> Iterator[str]:
        if self._heard:
            yield f"{counted(len(self._heard), 'satellite')}: PRN {_listed(self._heard)}"
        if (fix := self._last) is None:
            return
        statuses = ", ".join(f"{count} {status}" for status, count in self._statuses.most_common())
        first = f", the first after {duration(self._first_s)}" * (self._first_s > 0)
        yield f"{counted(self._statuses.total(), 'fix', 'es')} ({statuses}){first}"
        yield (
            f"last fix ({fix.status.replace('_', ' ')}): {fix.lat_deg:.6f} {fix.lon_deg:.6f}, "
            f"{fix.alt_msl_m:.0f} m MSL, {fix.utc:%Y-%m-%d %H:%M:%S}Z"
        )
        if self._hpl_m:
            over = f"; above it in {counted(self._over_limit, 'fix', 'es')}" * (self._over_limit > 0)
            yield f"HPL {self._hpl_m.span('.0f')} m, against a limit of {fix.hal_m:.0f} m{over}"
        if self._excluded:
            yield f"excluded: PRN {_listed(self._excluded)}"
        if self._losses:
            yield f"navigation was lost {counted(self._losses, 'time')}"


def _listed(prns: set[int]) -> str:
    return " ".join(map(str, sorted(prns)))
