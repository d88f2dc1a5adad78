"""UAT, the 978 MHz data link: ADS-B, ADS-R and TIS-B traffic, and FIS-B weather.

These names are the public ones. Each is loaded when first used, so that reading a log does not load numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from uat.events import Adsb, Product, Uplink
from uat.frame import Frame

if TYPE_CHECKING:
    from uat.adsb.ownship import Ownship
    from uat.adsb.traffic import TrafficTable
    from uat.decoder import MessageDecoder
    from uat.formats.dump978 import LogReader
    from uat.receiver import UatReceiver
    from uat.weather.store import WeatherStore

__all__ = [
    "Adsb",
    "Frame",
    "LogReader",
    "MessageDecoder",
    "Ownship",
    "Product",
    "TrafficTable",
    "UatReceiver",
    "Uplink",
    "WeatherStore",
]

_MODULES = {
    "LogReader": "uat.formats.dump978",
    "MessageDecoder": "uat.decoder",
    "Ownship": "uat.adsb.ownship",
    "TrafficTable": "uat.adsb.traffic",
    "UatReceiver": "uat.receiver",
    "WeatherStore": "uat.weather.store",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'uat' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)
