"""The test signals of DO-189 appendices C and E, with interference, echoes and TACAN."""

from dme.simulate.pulses import Pulse
from dme.simulate.scenario import Scenario
from dme.simulate.stations import Aircraft, Echo, Transponder

__all__ = ["Aircraft", "Echo", "Pulse", "Scenario", "Transponder"]
