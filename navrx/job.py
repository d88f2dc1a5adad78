"""A job is one receiver ready to run: what a command line, a station entry or a batch task comes to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from dsp import Event
from navrx.feeds.base import Feed
from navrx.outputs.base import Output


@dataclass
class Job:
    """If no event satisfies `is_result`, the run ends by giving the user `hint`."""

    system: str
    feed: Feed
    is_result: Callable[[Event], bool]
    hint: str
    outputs: list[Output] = field(default_factory=list)
    simulated: bool = False  # the views then say so
    parts: Mapping[str, "Job"] = field(default_factory=dict)  # by label, if this job is a merge of others
    when_unviewed: Callable[[], None] = lambda: None  # its own outputs are the only readers: it may do less
