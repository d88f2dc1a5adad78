"""DME, DME/P and TACAN: beacon analysis from the reply channel, and range when interrogations are given.

The receivers load on first use, so that the events and the channel plan can be had without numba.
"""

from typing import TYPE_CHECKING

from dme.channels import CHANNELS, Channel
from dme.events import (
    Beacon,
    DelayHistogram,
    Ident,
    Interrogator,
    Limit,
    PairShape,
    Range,
    RangeDifference,
    Station,
    Tacan,
)
from dme.settings import DmeSettings
from dsp.exports import loaded_on_use

if TYPE_CHECKING:
    from dme.interrogations import InterrogatorMonitor
    from dme.receiver import DmeReceiver
    from dme.scan import Scanner

__all__ = [
    "CHANNELS",
    "Beacon",
    "Channel",
    "DelayHistogram",
    "DmeReceiver",
    "DmeSettings",
    "Ident",
    "Interrogator",
    "InterrogatorMonitor",
    "Limit",
    "PairShape",
    "Range",
    "RangeDifference",
    "Scanner",
    "Station",
    "Tacan",
]
__getattr__ = loaded_on_use(
    __name__, {"DmeReceiver": "receiver", "InterrogatorMonitor": "interrogations", "Scanner": "scan"}
)
