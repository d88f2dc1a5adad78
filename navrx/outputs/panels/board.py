"""Every receiver's instrument under its own heading, sharing the rows of one screen."""

import textwrap
from datetime import timedelta
from importlib import import_module
from typing import Any

from rich.text import Text

from navrx.feeds.base import Step
from navrx.feeds.merge import SharedOutput
from navrx.job import Job
from navrx.outputs.base import Output
from navrx.outputs.panels.parts import CAUTION, QUIET, Instrument, Moment, alarm, flow, shown, text
from navrx.outputs.summary import counted
from navrx.sources.intake import CLIPPED_FRACTION
from navrx.web.receiver import ReceiverState

NAMES = {"gnss": "GPS", "dme": "DME", "ils": "ILS", "uat": "UAT"}
HINT_AFTER_S = 10.0  # of signal; every receiver has found a usable one by then
WIDEST = 100
BAR_CELLS = 16


class Board:
    def __init__(self, job: Job) -> None:
        self._job = job
        parts = job.parts or {NAMES[job.system]: job}
        self._receivers = [_Receiver(label, part, job) for label, part in parts.items()]

    def update(self, step: Step) -> None:
        for receiver in self._receivers:
            if not self._job.parts or step.label == receiver.state.label:
                receiver.state.update(step)
                receiver.input.write(step)
            elif receiver.input is not receiver.instrument:
                receiver.input.write(step)
            if self._job.parts and not self._job.feed.live:  # one clock, though a log is long between steps
                receiver.state.advance(step.t)

    def end(self) -> None:
        for receiver in self._receivers:
            receiver.state.end()

    def lines(self, width: int, height: int) -> list[Text]:
        """Those that need few rows leave the rest to the others."""
        width = min(width, WIDEST)
        footer = self._progress(width) if height > 2 * len(self._receivers) else []
        room = height - len(footer)
        drawn = {receiver: receiver.lines(width, room) for receiver in self._receivers}
        for done, receiver in enumerate(sorted(drawn, key=lambda each: len(drawn[each]))):
            share = max(1, room // (len(drawn) - done))
            if len(drawn[receiver]) > share:
                drawn[receiver] = receiver.lines(width, share)
            room -= len(drawn[receiver])
        lines = [line for each in drawn.values() for line in each][:height] + footer
        for line in lines:
            line.truncate(width, overflow="ellipsis")
        return lines

    def _progress(self, width: int) -> list[Text]:
        if all(receiver.state.status in ("ended", "failed") for receiver in self._receivers):
            return []
        fraction = self._job.feed.fraction_done
        bar = None
        if fraction is not None:
            bar = text(
                f"[{'#' * int(min(fraction, 1) * BAR_CELLS):-<{BAR_CELLS}}] {min(fraction, 1):.0%}", QUIET
            )
        return flow(width, bar, text("Ctrl-C stops", QUIET))[:1]


class _Receiver:
    def __init__(self, label: str, job: Job, whole: Job) -> None:
        self.state = ReceiverState(label, job)
        self.instrument: Instrument = import_module(f"{__package__}.{job.system}").Display()
        self.input: Output = self.instrument
        if whole.parts and job.system == "uat":  # it takes its own position from a GPS receiver
            self.input = SharedOutput(self.instrument, label, whole.parts, own_clocks=whole.feed.live)
        self._simulated = job.simulated

    def lines(self, width: int, height: int) -> list[Text]:
        state = self.state.describe()
        stale = [kind for kind, reading in state["readings"].items() if reading["stale"]]
        heading = self._heading(state, width)
        health = _health(state, width)[: max(0, height - 3)]
        room = height - 1 - len(health)
        body = self.instrument.lines(Moment(width, room, state["t"], state["status"], stale))
        if state["failure"]:
            body = [text(line, CAUTION) for line in textwrap.wrap(state["failure"], width)] + body
        elif state["status"] != "ended":
            body = body or [text("listening", QUIET)]
            if state["hint"] and state["t"] >= HINT_AFTER_S:
                body += [text(line, QUIET) for line in textwrap.wrap(f"So far {state['hint']}", width)]
        return [heading, *body[:room], *health]

    def _heading(self, state: dict[str, Any], width: int) -> Text:
        alarms = {"silent": "NO INPUT", "failed": "FAILED"}
        status = state["status"]
        clock = timedelta(seconds=int(state["t"]))
        left = Text.assemble(text(state["label"], "bold"), " ")
        right = Text.assemble(
            " ",
            text("SIMULATED " * self._simulated, CAUTION),
            f"{clock} " * (state["t"] >= 1),
            alarm(alarms[status]) if status in alarms else text(status, QUIET),
        )
        left.truncate(max(1, width - right.cell_len), overflow="ellipsis")
        room = width - left.cell_len - right.cell_len
        name = text(f"{state['name']} ", QUIET)
        if name.cell_len > room:
            name = Text.assemble(("…", QUIET), name[len(name) - room + 1 :]) if room > 4 else Text()
        return Text.assemble(left, name, ("─" * (room - name.cell_len), QUIET), right)


def _health(state: dict[str, Any], width: int) -> list[Text]:
    levels = (state["source"] or {}).get("levels", {})
    clipped = levels.get("clipped_fraction", 0.0)
    level = shown("input {:.0f} dBFS", levels.get("level_dbfs"))
    return flow(
        width,
        text(f"CLIPPING {clipped:.1%}", CAUTION) if clipped >= CLIPPED_FRACTION else None,
        text(counted(state["gaps"], "gap"), CAUTION if state["recent_gap"] else QUIET)
        if state["gaps"]
        else None,
        level and text(f"{level}, peak {levels['peak_dbfs']:z.0f}", QUIET),
    )
