"""What every source of samples looks like, and what a receiver and a user may ask of one."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from dsp import Block, UnusableInput

MAX_RATE_HZ = 1e9  # beyond any recorder; a receiver's filters grow with the rate
MAX_FREQUENCY_HZ = 1e12


@dataclass(frozen=True)
class Signal:
    """What a receiver wants to hear. A radio chooses its rate, tuning and gain from this."""

    system: str  # gnss, dme, ils or uat
    carrier_hz: float
    bandwidth_hz: float
    preferred_rate_hz: float  # for a radio that can give it
    avoid_dc: bool = False  # the carrier must not sit on a radio's spike at 0 Hz


@dataclass(frozen=True)
class SourceOptions:
    """What the user said about a source. None leaves it to the metadata, the name or the radio."""

    format: str | None = None
    rate_hz: float | None = None
    center_hz: float | None = None
    if_hz: float | None = None
    conjugate: bool = False
    seconds: float | None = None
    start_s: float = 0.0
    input_channel: int = 0  # of a file or a radio that has several
    gain_db: float | None = None
    ppm: float = 0.0  # positive where the radio's clock runs fast
    bias_tee: bool = False
    reconnect: bool = False
    record: Path | None = None
    force: bool = False  # existing files may be replaced


class Source(ABC):
    """An open stream of samples, whose first has index 0."""

    name: str
    rate_hz: float
    center_hz: float | None = None  # the radio frequency at 0 Hz of the samples
    offset_hz: float = 0.0  # where the wanted carrier sits in the samples
    real: bool = False
    live: bool = False  # a radio, which does not wait for its reader
    start_time: datetime | None = None  # UTC of the first sample
    local_time: datetime | None = None  # failing that, its time in an unknown zone: good for the date
    format: str = "cf32"  # one that stores the samples without loss

    @abstractmethod
    def blocks(self) -> Iterator[Block]:
        """The samples, once."""

    @property
    def fraction_done(self) -> float | None:
        """How much has been read, where the length is known."""
        return None

    def retune(self, center_hz: float) -> None:
        """Move a radio. The next block starts after a gap, and is wholly from the new frequency."""
        raise UnusableInput(f"{self.name} is a recording, and cannot be tuned")

    @abstractmethod
    def close(self) -> None:
        """Release the file or the radio."""
