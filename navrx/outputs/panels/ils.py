"""The needle with its flag, or the marker lamps. The needle shows where the path is: fly toward it."""

from itertools import zip_longest

from rich.text import Text

from ils.events import Deviation, MarkerLamp, MarkerPassage
from ils.scales import FULL_SCALE_DOTS, SCALES
from navrx.feeds.base import Step
from navrx.outputs.panels.parts import CAUTION, GOOD, QUIET, Instrument, Moment, alarm, flow, shown, text

LAMPS = {"outer": "bold white on blue", "middle": "bold black on yellow", "inner": "bold black on white"}
UPRIGHT_ROWS, UPRIGHT_COLUMNS = 9, 11
UPRIGHT_NEEDS_COLUMNS = 40
MOST_CELLS_PER_DOT = 12


class Display(Instrument):
    def __init__(self) -> None:
        super().__init__()
        self._lamps: dict[str, bool] = {}

    def write(self, step: Step) -> None:
        super().write(step)
        self._lamps.update((event.marker, event.on) for event in step.events if isinstance(event, MarkerLamp))

    def lines(self, now: Moment) -> list[Text]:
        if (reading := self.latest(Deviation)) is None:
            return self._markers(now) if self._lamps else []
        stale = reading.type in now.stale
        dots = None if reading.flag or (stale and now.status != "ended") else reading.deflection_dots
        if (
            reading.facility == "glide_slope"
            and now.height >= UPRIGHT_ROWS
            and now.width >= UPRIGHT_NEEDS_COLUMNS
        ):
            width = now.width - UPRIGHT_COLUMNS
            words = [Text(), *_headline(reading, now, width), Text(), *_details(reading, width)]
            pairs = zip_longest(_upright(dots), words, fillvalue=Text(" " * UPRIGHT_COLUMNS))
            return now.aged([Text.assemble(*pair) for pair in pairs], stale)
        lines = [
            *_headline(reading, now, now.width),
            _level(reading, dots, now.width),
            *_details(reading, now.width),
        ]
        return now.aged(lines, stale)

    def _markers(self, now: Moment) -> list[Text]:
        lamps = [
            text(f"[{name.upper()}]", lit)
            if self._lamps.get(name) and now.running
            else text(f" {name} ", QUIET)
            for name, lit in LAMPS.items()
        ]
        passage = self.latest(MarkerPassage)
        passed = text(f"{passage.marker} passed at {passage.passage_s:.1f} s", QUIET) if passage else None
        return flow(now.width, *lamps, passed)


def _headline(reading: Deviation, now: Moment, width: int) -> list[Text]:
    badge = now.badge(reading.type in now.stale)
    name = reading.facility.replace("_", " ") + (
        shown(" {:.2f}", reading.channel_hz and reading.channel_hz / 1e6) or ""
    )
    if reading.flag or reading.fly is None or reading.deflection_dots is None:
        return flow(width, badge, alarm("FLAG"), reading.flag_reason, name, reading.ident)
    advice = reading.fly if reading.fly.startswith("on ") else f"fly {reading.fly}"
    return flow(
        width,
        badge,
        text(f"{advice.upper():9}", _colour(reading.deflection_dots)),
        f"{reading.deflection_dots:+z.2f} dots",
        name,
        reading.ident,
    )


def _details(reading: Deviation, width: int) -> list[Text]:
    depths = [shown("DDM {:+z.4f}", reading.ddm), shown("SDM {:.3f}", reading.sdm)]
    return [
        *flow(
            width,
            *(depth and text(depth, QUIET) if reading.flag else depth for depth in depths),
            shown("{:+z.0f} uA", reading.deflection_ua),
            shown("{:+z.2f} deg", reading.angle_deg),
        ),
        *flow(
            width,
            shown("carrier {:.1f} dBFS", reading.level_dbfs),
            shown("{:.0f} dB-Hz", reading.cn0_dbhz),
            shown("{:+z.0f} Hz", reading.carrier_offset_hz),
            "two carriers" if reading.clearance else None,
        ),
    ]


def _colour(dots: float) -> str:
    return CAUTION if abs(dots) >= FULL_SCALE_DOTS else GOOD


def _level(reading: Deviation, dots: float | None, width: int) -> Text:
    before, _, after = SCALES[reading.facility].directions
    per_dot = max(1, min(MOST_CELLS_PER_DOT, (width - len(before) - len(after) - 3) // 4))
    cells = [_mark(cell, per_dot, "─") for cell in range(-2 * per_dot, 2 * per_dot + 1)]
    if dots is not None:
        cells[round(dots * per_dot) + 2 * per_dot] = text("█", _colour(dots))
    return Text.assemble((f"{before} ", QUIET), *cells, (f" {after}", QUIET))


def _upright(dots: float | None) -> list[Text]:
    half = UPRIGHT_ROWS // 2
    per_dot = half // 2
    needle_row = None if dots is None else round(dots * per_dot)
    return [
        Text.assemble(" ", text("███████", _colour(dots)), "   ")
        if dots is not None and row == needle_row
        else Text.assemble("    ", _mark(row, per_dot, "│"), " " * 6)
        for row in range(-half, half + 1)
    ]


def _mark(cell: int, per_dot: int, between: str) -> Text:
    return text(between, QUIET) if cell % per_dot else text("o" if cell else "+")
