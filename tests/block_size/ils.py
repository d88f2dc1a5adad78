import numpy as np

from dsp.am.channelizer import Channelizer
from dsp.coding.morse import MorseDecoder, key_down, keying
from ils import IlsReceiver, IlsSettings, MarkerReceiver, find_channel
from ils.scan import Scanner
from ils.simulate import MarkerBeacon, Transmitter, beam, simulate

STATION = [Transmitter(0.05, offset_hz=23e3), Transmitter(-0.9, 0.9, -70, 15e3)]
LOCALIZER = [Transmitter(0.05, 0.4, offset_hz=500, ident="IEE", ident_first_s=0.6)]


def signal(transmitters, rate_hz, seconds):
    return np.concatenate([block.samples for block in simulate(transmitters, rate_hz, seconds)])


CASES = {
    "morse": lambda: (lambda: MorseDecoder(100), key_down(np.arange(2000) / 100, keying("IMUC"), 1, 9) * 1.0),
    "channelizer": lambda: (lambda: Channelizer(8000, 2), signal(LOCALIZER, 8e3, 0.5)),
    "glide slope": lambda: (
        lambda: IlsReceiver(250e3, IlsSettings(offset_hz=20e3)),
        signal(STATION, 250e3, 0.9),
    ),
    "localizer": lambda: (lambda: IlsReceiver(8e3, IlsSettings("localizer")), signal(LOCALIZER, 8e3, 3)),
    "envelope": lambda: (
        lambda: IlsReceiver(9e3, IlsSettings("localizer", envelope=True)),
        abs(signal(LOCALIZER, 9e3, 1)),
    ),
    "markers": lambda: (lambda: MarkerReceiver(16e3), signal([MarkerBeacon("inner", beam(1, 1))], 16e3, 2)),
    "scan": lambda: (lambda: Scanner(64e3, 331.1e6, [find_channel("331.10")]), signal(STATION, 64e3, 1)),
}
