"""Tells a satellite from a cross-correlation with a stronger signal (DO-316 2.1.1.2).

A ghost has its source's code speed and bit edges, and its source's carrier but for whole kilohertz. The first
gives it away even when the source is not tracked, as QZSS and SBAS are not.
"""

import math
from collections.abc import Iterable

from gnss.signal.channel import Channel
from gnss.signal.codes import CHIP_RATE_HZ, PERIOD_S, PERIODS_PER_BIT
from gnss.signal.orientation import Orientation

WEAK_DBHZ, PROBATION_S = 35.0, 1.5  # a weaker signal is held back this long, for its code's speed to show
STRAY_SPEED, STRAY_SIGMAS = 0.35 / CHIP_RATE_HZ, 4.0  # each kilohertz from the source is 0.65 chips a second
WEAKER_DB = 15.0  # no cross-correlation comes within 19 dB of its source
UNJUDGED_DB = 18.0
CERTAIN = 1e-10  # false alarms a cell: such a peak is believed without a carrier lock
SHOWN_S = 0.14  # and a carrier lock is believed once it rests on this many seconds
CARRIER_HZ, EDGE_S = 3.0, 1.5 * PERIOD_S


def can_be_judged(channel: Channel) -> bool:
    return channel.confirmed and (channel.cn0_dbhz > WEAK_DBHZ or channel.age_s > PROBATION_S)


def stands_out(channel: Channel, others: Iterable[Channel]) -> bool:
    """For a channel that the end of the samples leaves unjudged: it is too strong to be noise or a ghost."""
    strongest = max(other.tracker.state["signal"] for other in others)
    shown = channel.peak.exceeds(CERTAIN) or (channel.locked and channel.age_s > SHOWN_S)
    return bool(shown and channel.tracker.state["signal"] * 10 ** (UNJUDGED_DB / 10) > strongest)


def is_ghost(channel: Channel, others: Iterable[Channel], orientation: Orientation) -> bool:
    if not channel.locked:
        return False
    if orientation.settled and channel.cn0_dbhz < WEAK_DBHZ:
        slide = channel.slide()
        stray = abs(slide.speed_up - orientation.speed_up(slide.frequency_hz))
        if stray > max(STRAY_SPEED, STRAY_SIGMAS * slide.sigma):
            return True
    return any(_echoes(channel, source) for source in others)


def _echoes(channel: Channel, source: Channel) -> bool:
    apart_hz = math.remainder(channel.frequency_hz - source.frequency_hz, 1 / PERIOD_S)
    if abs(apart_hz) > CARRIER_HZ or source.cn0_dbhz < channel.cn0_dbhz + WEAKER_DB:
        return False
    if channel.bit_edge_s is None or source.bit_edge_s is None:
        return channel.confirmed
    return abs(math.remainder(channel.bit_edge_s - source.bit_edge_s, PERIODS_PER_BIT * PERIOD_S)) < EDGE_S
