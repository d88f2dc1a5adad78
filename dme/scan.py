"""Finds every beacon in a band, by listening on each reply frequency for each of its pulse codes."""

from dme.channels import CHANNELS, LEAST_BANDWIDTH_HZ, LEAST_RATE_HZ, Channel
from dme.events import Beacon, Ident, Station
from dme.receiver import DmeReceiver
from dme.settings import DmeSettings
from dsp import Block, Event, UnusableInput
from dsp.facts.units import format_hz
from dsp.frontend.channel import check_band

LEAST_PAIRS_PER_S = 250  # a beacon sends 700 or more, and an interrogator 150 at most
LEAST_PAIRS = 8
WIDTHS_US = (2.2, 6.0)  # other systems share the band, and their pulses can fall at a code's spacing
MIMIC_SHARE = 0.5  # TACAN bursts and echoes make pairs of other codes, but fewer than of their own


def channels_within(sample_rate_hz: float, center_hz: float, real: bool) -> list[Channel]:
    reach_hz = (sample_rate_hz - LEAST_BANDWIDTH_HZ) / 2
    lowest_hz = LEAST_BANDWIDTH_HZ / 2 if real else -reach_hz
    within = [channel for channel in CHANNELS if lowest_hz <= channel.reply_hz - center_hz <= reach_hz]
    return sorted(within, key=lambda channel: channel.reply_hz)


class Scanner:
    """Samples around `center_hz` in. A `dme.station` comes out for each beacon when they end.

    `real` samples hold only the frequencies above the centre.
    """

    def __init__(self, sample_rate_hz: float, center_hz: float, real: bool = False) -> None:
        check_band(sample_rate_hz, 0.0, LEAST_RATE_HZ, "DME")
        self._listeners = [
            _Listener(channel, sample_rate_hz, center_hz)
            for channel in channels_within(sample_rate_hz, center_hz, real)
        ]
        if not self._listeners:
            raise UnusableInput(
                f"the band around {format_hz(center_hz)} holds no DME reply frequency (962 to 1213 MHz)"
            )

    def process(self, block: Block) -> list[Event]:
        for listener in self._listeners:
            listener.note(listener.receiver.process(block))
        return []

    def finish(self) -> list[Station]:
        for listener in self._listeners:
            listener.note(listener.receiver.finish())
        found = [station for listener in self._listeners if (station := listener.station())]
        return [
            station
            for station in found
            if all(
                station.pairs_per_s >= MIMIC_SHARE * other.pairs_per_s
                for other in found
                if other.reply_mhz == station.reply_mhz
                and abs((other.level_dbfs or 0) - (station.level_dbfs or 0)) < 6
            )
        ]


class _Listener:
    """Keeps one channel's busiest report."""

    def __init__(self, channel: Channel, sample_rate_hz: float, center_hz: float) -> None:
        self.receiver = DmeReceiver(sample_rate_hz, DmeSettings(channel, channel.reply_hz - center_hz))
        self._channel = channel
        self._best: Beacon | None = None
        self._ident: str | None = None
        self._time_s = 0.0

    def note(self, events: list[Event]) -> None:
        for event in events:
            self._time_s = event.t
            if isinstance(event, Ident):
                self._ident = event.text
            elif isinstance(event, Beacon) and (self._best is None or event.pairs > self._best.pairs):
                self._best = event

    def station(self) -> Station | None:
        best, channel = self._best, self._channel
        if best is None or best.pairs < LEAST_PAIRS or best.pairs_per_s < LEAST_PAIRS_PER_S:
            return None
        if not (best.clipped or WIDTHS_US[0] < (best.width_us or 0) < WIDTHS_US[1]):
            return None
        vhf_mhz = channel.vhf_hz and channel.vhf_hz / 1e6
        return Station(
            self._time_s,
            str(channel),
            channel.reply_hz / 1e6,
            vhf_mhz,
            best.pairs_per_s,
            best.level_dbfs,
            best.snr_db,
            best.tacan,
            self._ident,
        )
