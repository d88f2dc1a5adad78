"""What every consumer of the event stream looks like."""

from abc import ABC, abstractmethod

from navrx.feeds.base import Step


class Output(ABC):
    """It sees every step, empty ones too, and passes over the events that it does not know."""

    uses_stdout = False  # then it has standard output to itself

    @abstractmethod
    def write(self, step: Step) -> None: ...

    def close(self) -> None:  # noqa: B027 - most outputs hold nothing
        """Complete the output. This is called however the run ends."""
