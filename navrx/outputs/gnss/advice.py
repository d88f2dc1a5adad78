"""Says why a run that heard satellites gave no position."""

from collections import Counter

from gnss.events import Acquired, Fix, Satellites
from navrx.feeds.base import Step
from navrx.outputs.base import Output
from navrx.outputs.console import say


class NoFixAdvice(Output):
    """`needs` says what a fix would have taken."""

    def __init__(self, needs: str) -> None:
        self._needs = needs
        self._heard: set[int] = set()
        self._states: Counter[str] = Counter()
        self._fixed = False

    def write(self, step: Step) -> None:
        for event in step.events:
            if isinstance(event, Acquired):
                self._heard.add(event.prn)
            elif isinstance(event, Satellites):
                self._states = Counter(satellite.state.replace("_", " ") for satellite in event.satellites)
            self._fixed |= isinstance(event, Fix)
        if step.last and self._heard and not self._fixed:
            states = ", ".join(f"{count} {state}" for state, count in self._states.most_common())
            heard = f"{len(self._heard)} satellite{'s' * (len(self._heard) > 1)}"
            say(f"navrx: {heard} but no fix{f' ({states})' * bool(states)}. {self._needs}")
