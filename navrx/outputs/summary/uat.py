"""What a UAT run came to."""

from collections import Counter
from collections.abc import Iterator

from dsp import Event
from navrx.outputs.summary import counted
from uat.events import Adsb, Product, Uplink

MOST_COUNTED = 10_000  # senders are told apart up to this many, so that memory does not grow
PRODUCTS_NAMED = 4


class Tally:
    def __init__(self) -> None:
        self._messages = self._uplinks = 0
        self._targets: set[tuple[str, str]] = set()
        self._stations: set[tuple[float | None, float | None]] = set()
        self._products: Counter[str] = Counter()

    def add(self, event: Event) -> None:
        if isinstance(event, Product):
            self._products[event.name] += 1
        elif isinstance(event, Adsb):
            self._messages += 1
            if len(self._targets) < MOST_COUNTED:
                self._targets.add((event.address_qualifier, event.address))
        elif isinstance(event, Uplink):
            self._uplinks += 1
            if len(self._stations) < MOST_COUNTED:
                self._stations.add((event.lat_deg, event.lon_deg))

    def lines(self) -> Iterator[str]:
        if self._messages:
            yield f"{counted(self._messages, 'traffic message')} from {_senders(len(self._targets), 'target')}"
        if self._uplinks:
            yield f"{counted(self._uplinks, 'uplink')} from {_senders(len(self._stations), 'ground station')}"
        if self._products:
            named = [f"{count} {name}" for name, count in self._products.most_common(PRODUCTS_NAMED)]
            more = [counted(len(self._products) - len(named), "more kind")] * (
                len(self._products) > len(named)
            )
            yield f"{counted(self._products.total(), 'product')}: {', '.join(named + more)}"


def _senders(count: int, noun: str) -> str:
    return "at least " * (count >= MOST_COUNTED) + counted(count, noun)
