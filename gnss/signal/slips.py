"""Notices samples that were lost unannounced.

A loss of whole code periods, which is what a dropped buffer at 2.048 MS/s is, breaks no lock and leaves every
satellite's time wrong. But it jolts each carrier by its own angle, all at once, and it moves the bit edges.
"""

import math
from collections.abc import Sequence

from gnss.signal.channel import Channel

USUAL, SPREAD = 6.0, 2.5  # the mean and deviation of a channel's greatest surprise in two frames of noise
SIGMAS = 5.0  # lower notices a loss in a weaker sky, and restarts a healthy receiver oftener
JOLT, MOST = 13.0, 25.0  # a surprise that counts as a jolt, and the most that one channel may weigh
WORDS_SHARE = 0.4  # if this share of the channels fail parity together, whole bits may have gone


class SlipDetector:
    """`in_doubt` says that the last frame may hold the start of a loss."""

    def __init__(self) -> None:
        self.in_doubt = False
        self._before: dict[Channel, float] = {}

    def process(self, channels: Sequence[Channel]) -> bool:
        """Whether samples were lost in the frame just tracked or the one before. A mere fade is no evidence."""
        now = {channel: min(channel.surprise, MOST) for channel in channels}
        both = {channel: max(surprise, self._before.get(channel, 0.0)) for channel, surprise in now.items()}
        self._before = now
        self.in_doubt = sum(surprise >= MOST for surprise in now.values()) >= 2
        if edges_moved(channels):
            return True
        present = [surprise for channel, surprise in both.items() if surprise > JOLT or not channel.fading]
        if sum(surprise > JOLT for surprise in present) < 2:
            return False
        return sum(present) > USUAL * len(present) + SIGMAS * SPREAD * math.sqrt(len(present))


def edges_moved(channels: Sequence[Channel]) -> bool:
    return sum(channel.bits_moved for channel in channels) >= 2


def words_failed(channels: Sequence[Channel]) -> bool:
    return sum(channel.bad_words > 0 for channel in channels) >= max(WORDS_SHARE * len(channels), 2)
