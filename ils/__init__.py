"""ILS: glide slope, localizer and markers."""

from typing import TYPE_CHECKING

from dsp.exports import loaded_on_use
from ils.channels import find_channel
from ils.events import Deviation, Ident, MarkerLamp, MarkerPassage, Station
from ils.settings import IlsSettings

if TYPE_CHECKING:
    from ils.markers import MarkerReceiver
    from ils.receiver import IlsReceiver

__all__ = [
    "Deviation",
    "Ident",
    "IlsReceiver",
    "IlsSettings",
    "MarkerLamp",
    "MarkerPassage",
    "MarkerReceiver",
    "Station",
    "find_channel",
]
__getattr__ = loaded_on_use(__name__, {"IlsReceiver": "receiver", "MarkerReceiver": "markers"})
