"""Simulated UAT: aircraft and ground stations that send bursts, and the channel that makes samples of them."""

from uat.simulate.channel import Burst, Channel, level_for

__all__ = ["Burst", "Channel", "level_for"]
