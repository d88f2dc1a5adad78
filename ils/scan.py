"""Lists the localizers and glide slopes in a band, by running the receiver on each channel that it holds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from dsp import Block, Event
from dsp.block import Framer
from ils.channels import Channel
from ils.events import Deviation, Ident, Station
from ils.receiver import IlsReceiver
from ils.scales import SIGNAL_WIDTH_HZ
from ils.settings import IlsSettings

FRAMES_PER_S = 10
ROUND_FRAMES = 50  # an empty channel is listened to for a part of each round only
PROBE_FRAMES = 10
LEAST_READINGS = 3
LEAST_SDM = 0.1
LEAST_CN0_DBHZ = 42  # 10 dB under where the flag drops; lower lists more of a radio's own ghosts
SPACING_HZ = {"localizer": 50e3, "glide_slope": 150e3}
IMAGE_DB = 20  # a radio's mirror image is at least this much weaker than its cause


@dataclass
class _Watch:
    channel: Channel
    receiver: IlsReceiver
    readings: int = 0
    heard_s: float = -1e9
    best: Deviation | None = None
    ident: str | None = None

    def note(self, events: Iterable[Event]) -> None:
        for event in events:
            if isinstance(event, Ident):
                self.ident = event.text
            elif isinstance(event, Deviation) and self._is_station(event):
                self.readings, self.heard_s = self.readings + 1, event.t
                self.best = min(event, self.best or event, key=lambda each: (each.flag, each.ddm_uncertainty))

    def station(self, t: float) -> Station | None:
        if self.best is None or self.readings < LEAST_READINGS:
            return None
        names = ("flag", "ddm", "sdm", "carrier_offset_hz", "carrier_spacing_hz", "level_dbfs", "cn0_dbhz")
        reading = {name: getattr(self.best, name) for name in names}
        channel = self.channel
        return Station(t, channel.facility, channel.frequency_hz, channel.name, ident=self.ident, **reading)

    def _is_station(self, reading: Deviation) -> bool:
        """A carrier that two channels can reach belongs to the nearer."""
        nearest = abs(reading.carrier_offset_hz or 0) <= SPACING_HZ[self.channel.facility] / 2
        return nearest and (reading.sdm or 0) > LEAST_SDM and (reading.cn0_dbhz or 0) > LEAST_CN0_DBHZ


def channels_in_band(channels: Iterable[Channel], center_hz: float, width_hz: float) -> list[Channel]:
    inside = [
        each
        for each in channels
        if 2 * abs(each.frequency_hz - center_hz) + SIGNAL_WIDTH_HZ[each.facility] <= width_hz
    ]
    return sorted(inside, key=lambda channel: channel.frequency_hz)


class Scanner:
    """Samples centred on `center_hz` in; from `finish`, a `Station` for each of `channels` that is in use."""

    def __init__(self, sample_rate_hz: float, center_hz: float, channels: Sequence[Channel]) -> None:
        self._rate_hz = sample_rate_hz
        self._center_hz = center_hz
        self._framer = Framer(round(sample_rate_hz / FRAMES_PER_S))
        self._watches = [
            _Watch(
                each, IlsReceiver(sample_rate_hz, IlsSettings(each.facility, each.frequency_hz - center_hz))
            )
            for each in channels
        ]
        self._frames = 0
        self._t = 0.0

    @property
    def awaits_ident(self) -> bool:
        """Whether a localizer has been found that has not yet named itself."""
        return any(w.channel.facility == "localizer" and w.readings and not w.ident for w in self._watches)

    def process(self, block: Block) -> list[Event]:
        for frame in self._framer.process(block):
            self._listen(frame)
        return []

    def finish(self) -> list[Station]:
        for frame in self._framer.finish():
            self._listen(frame)
        for watch in self._watches:
            watch.note(watch.receiver.finish())
        found = [station for watch in self._watches if (station := watch.station(self._t))]
        return [station for station in found if not any(self._is_image(station, other) for other in found)]

    def _listen(self, frame: Block) -> None:
        self._t = frame.end / self._rate_hz
        for watch in self._watches:
            if self._frames % ROUND_FRAMES < PROBE_FRAMES or self._t - watch.heard_s < 1:
                watch.note(watch.receiver.process(frame))
        self._frames += 1

    def _is_image(self, weak: Station, strong: Station) -> bool:
        sum_hz = sum(each.frequency_hz + each.carrier_offset_hz - self._center_hz for each in (weak, strong))
        return abs(sum_hz) < 100 and weak.level_dbfs < strong.level_dbfs - IMAGE_DB
