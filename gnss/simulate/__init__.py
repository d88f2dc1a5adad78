"""GPS L1 C/A as a radio would record it, along any path. It writes samples; nothing here transmits."""

from gnss.simulate.interference import NoiseBand, Pulses, Sbas, Tone
from gnss.simulate.motion import Leg, flight, standing
from gnss.simulate.scenario import Radio, Scenario, minimum_antenna
from gnss.simulate.simulator import GpsSimulator

__all__ = [
    "GpsSimulator",
    "Leg",
    "NoiseBand",
    "Pulses",
    "Radio",
    "Sbas",
    "Scenario",
    "Tone",
    "flight",
    "minimum_antenna",
    "standing",
]
