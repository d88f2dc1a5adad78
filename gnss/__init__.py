"""GPS L1 C/A: position, velocity and integrity.

`GpsReceiver` takes samples. `Navigator` is its second half, which takes measurements, such as a RINEX file's.
"""

from typing import TYPE_CHECKING

from dsp.exports import loaded_on_use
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
__getattr__ = loaded_on_use(
    __name__,
    {
        "GpsReceiver": "receiver",
        "Navigator": "navigator",
        "ObservationReader": "formats.rinex_observations",
        "read_navigation": "formats.rinex_navigation",
    },
)
