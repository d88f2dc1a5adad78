"""A simulated recording, on its way to a file."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from dsp import Block


@dataclass(frozen=True)
class Simulation:
    """`blocks` have full scale 1, with headroom. `truth` holds JSON values, and no receiver reads it.

    `companions` are written beside the recording: another simulation under its name plus the key
    ("-interrogations"), or text under its name plus the key (".nav").
    """

    blocks: Iterable[Block]
    rate_hz: float
    center_hz: float
    seconds: float
    truth: Mapping[str, Any]
    description: str
    start_time: datetime | None = None
    companions: Mapping[str, "Simulation | str"] = field(default_factory=dict)
