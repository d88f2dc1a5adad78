"""ILS: glide slope, localizer and markers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ils.channels import find_channel
from ils.events import Deviation, Ident, MarkerLamp, MarkerPassage, Station
from ils.settings import Settings

if TYPE_CHECKING:
    from ils.markers import MarkerReceiver
    from ils.receiver import IlsReceiver

__all__ = [
    "Deviation",
    "Ident",
    "IlsReceiver",
    "MarkerLamp",
    "MarkerPassage",
    "MarkerReceiver",
    "Settings",
    "Station",
    "find_channel",
]
_MODULES = {"IlsReceiver": "receiver", "MarkerReceiver": "markers"}


def __getattr__(name: str) -> Any:
    """The receivers load numba, which a reader of events does not need."""
    if name not in _MODULES:
        raise AttributeError(f"module 'ils' has no attribute {name!r}")
    return getattr(import_module(f"ils.{_MODULES[name]}"), name)
