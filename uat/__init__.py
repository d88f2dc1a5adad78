"""UAT, the 978 MHz data link: ADS-B, ADS-R and TIS-B traffic, and FIS-B weather.

These names are the public ones. Each is loaded when first used, so that reading a log does not load numba.
"""

from typing import TYPE_CHECKING

from dsp.exports import loaded_on_use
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
__getattr__ = loaded_on_use(
    __name__,
    {
        "LogReader": "formats.dump978",
        "MessageDecoder": "decoder",
        "Ownship": "adsb.ownship",
        "TrafficTable": "adsb.traffic",
        "UatReceiver": "receiver",
        "WeatherStore": "weather.store",
    },
)
