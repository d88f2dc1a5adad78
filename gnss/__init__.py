"""GPS L1 C/A: position, velocity and integrity.

`GpsReceiver` takes samples. `Navigator` is its second half, which takes measurements, such as a RINEX file's.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gnss.events import (
    Acquired,
    AlmanacReceived,
    ClockError,
    CorrectionsReceived,
    EphemerisReceived,
    EraAssumed,
    Fix,
    InvertedSpectrum,
    Lost,
    NavigationLost,
    Satellite,
    Satellites,
)
from gnss.orbits.ephemeris import NavigationData
from gnss.settings import Altimeter, GpsSettings

if TYPE_CHECKING:
    from gnss.formats.rinex_navigation import read_navigation
    from gnss.formats.rinex_observations import ObservationReader
    from gnss.navigator import Navigator
    from gnss.receiver import GpsReceiver

__all__ = [
    "Acquired",
    "AlmanacReceived",
    "Altimeter",
    "ClockError",
    "CorrectionsReceived",
    "EphemerisReceived",
    "EraAssumed",
    "Fix",
    "GpsReceiver",
    "GpsSettings",
    "InvertedSpectrum",
    "Lost",
    "NavigationData",
    "NavigationLost",
    "Navigator",
    "ObservationReader",
    "Satellite",
    "Satellites",
    "read_navigation",
]
_LOADED_ON_USE = {  # so that a reader of events, or of RINEX, does not load numba
    "GpsReceiver": "gnss.receiver",
    "Navigator": "gnss.navigator",
    "ObservationReader": "gnss.formats.rinex_observations",
    "read_navigation": "gnss.formats.rinex_navigation",
}


def __getattr__(name: str) -> Any:
    if name not in _LOADED_ON_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_LOADED_ON_USE[name]), name)
