"""Simulated UAT: aircraft and ground stations that send bursts, and a channel that makes samples of them."""

from uat.simulate.channel import Burst, Channel, level_for
from uat.simulate.senders import Aircraft, GroundStation, on_air

__all__ = ["Aircraft", "Burst", "Channel", "GroundStation", "level_for", "on_air"]
