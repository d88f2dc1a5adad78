"""The current reports: texts paired with their shapes, replaced, renewed, cancelled and expired."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

from uat.events import ListedReport, PartialTime, Product, Report
from uat.fisb import catalogue
from uat.fisb.times import DAY_MIN
from uat.frame import Frame
from uat.weather.clock import Carriers, InputClock
from uat.weather.expiry import joint_end, retention_s, stated_end

CAPACITY = 20_000  # several times what the highest tier of station sends
MAX_STALENESS_MIN = DAY_MIN  # a text that looks older still than the one held is from another month


@dataclass(frozen=True, kw_only=True)
class CurrentReport(Report):
    """A report with both its text and its shapes, as far as they have been heard."""

    product_id: int
    heard_t: float


@dataclass(frozen=True)
class _Part:
    """A text, a set of shapes, or a cancellation."""

    report: Report
    sent: PartialTime
    end_unix_s: float | None
    carriers: Carriers


@dataclass
class _Entry:
    product_id: int
    heard_t: float
    text: _Part | None = None  # or the cancellation, kept so that a late copy cannot revive the report
    graphic: _Part | None = None

    @property
    def parts(self) -> list[_Part]:
        return [part for part in (self.text, self.graphic) if part]

    @property
    def cancelled(self) -> bool:
        return self.text is not None and self.text.report.cancelled


class ReportShelf:
    """`changes` counts the additions that altered something."""

    def __init__(self, clock: InputClock) -> None:
        self.changes = 0
        self._clock = clock
        self._entries: dict[Hashable, _Entry] = {}  # in the order last heard

    def add(self, product: Product, report: Report) -> None:
        key = _key(product.product_id, report)
        entry = self._entries.pop(key, None)
        if entry is None or self._is_forgotten(entry):
            entry = _Entry(product.product_id, product.t)
        if report.cancelled or not (entry.cancelled or _is_stale(report, entry.text)):
            entry.heard_t = product.t
            self._merge(entry, product, report)
        if entry.parts:
            self._entries[key] = entry
        if len(self._entries) > CAPACITY:
            del self._entries[next(iter(self._entries))]

    def sweep(self) -> None:
        self._entries = {key: entry for key, entry in self._entries.items() if not self._is_forgotten(entry)}

    def current_keys(self) -> frozenset[Hashable]:
        return frozenset(key for key, entry in self._entries.items() if self._is_current(entry))

    def current(self) -> list[CurrentReport]:
        reports = [_joined(entry) for entry in self._entries.values() if self._is_current(entry)]
        return sorted(reports, key=lambda x: (x.kind, x.location or "", x.number or 0, x.text or ""))

    def carriers(self) -> Iterator[tuple[int, Frame]]:
        for entry in self._entries.values():
            if self._is_current(entry) or (entry.cancelled and not self._is_forgotten(entry)):
                for part in entry.parts:
                    yield from part.carriers

    def missing(self, product_id: int, listed: tuple[ListedReport, ...]) -> tuple[ListedReport, ...]:
        """Those of a station's list of which a part has not been heard."""
        by_month = product_id in catalogue.NUMBERED_BY_MONTH
        heard = {
            (part.sent.month if by_month else part.report.year, part.report.number, is_text)
            for entry in self._entries.values()
            if entry.product_id == product_id and not self._is_forgotten(entry)
            for part in entry.parts
            for is_text in ((True, False) if entry.cancelled else (part is entry.text,))
        }
        return tuple(
            item
            for item in listed
            if (item.has_text and (item.year, item.number, True) not in heard)
            or (item.has_graphic and (item.year, item.number, False) not in heard)
        )

    def _merge(self, entry: _Entry, product: Product, report: Report) -> None:
        if not (report.cancelled or report.text or report.shapes):
            return  # it only says that the report still stands
        end_unix_s = stated_end(product.product_id, product.time, report, self._clock)
        part = _Part(report, product.time, end_unix_s, self._clock.ranked(product.carriers))
        self.changes += all(report != held.report for held in entry.parts)
        if report.cancelled:
            entry.text, entry.graphic = part, None
        elif report.shapes:
            entry.graphic = part
        else:
            entry.text = part

    def _is_forgotten(self, entry: _Entry) -> bool:
        return self._clock.t - entry.heard_t > retention_s(entry.product_id, entry.parts[0].report)

    def _is_current(self, entry: _Entry) -> bool:
        if entry.cancelled or self._is_forgotten(entry):
            return False
        return not self._clock.has_passed(joint_end(entry.product_id, (x.end_unix_s for x in entry.parts)))


def _key(product_id: int, report: Report) -> Hashable:
    if product_id != catalogue.TEXT:  # each airport numbers its own NOTAMs
        return (
            product_id,
            report.year,
            report.number,
            report.location if product_id == catalogue.NOTAM else None,
        )
    if report.kind == "PIREP":
        return report.text
    # An amended TAF replaces the first, while a station has winds for several valid times at once.
    return report.kind.partition(".")[0], report.location, report.issued if report.kind == "WINDS" else None


def _is_stale(report: Report, held: _Part | None) -> bool:
    """Whether it is an earlier issue than the one held, from a station that has not caught up."""
    new, old = report.issued, held.report.issued if held else None
    if report.number is not None or new is None or old is None or new.day is None or old.day is None:
        return False
    days = old.day - new.day
    if abs(days) >= 27:  # across the end of a month
        days = 1 if days < 0 else -1
    return 0 < days * DAY_MIN + 60 * (old.hour - new.hour) + old.minute - new.minute < MAX_STALENESS_MIN


def _joined(entry: _Entry) -> CurrentReport:
    report = entry.parts[0].report
    if entry.graphic:
        report = replace(report, shapes=entry.graphic.report.shapes)
    if (
        entry.text is None
        and any(shape.element == "TFR" for shape in report.shapes)
        and report.kind == "NOTAM"
    ):
        report = replace(report, kind="NOTAM-TFR")
    return CurrentReport(**vars(report), product_id=entry.product_id, heard_t=entry.heard_t)
