"""What each of the aircraft's radios hears during the approach."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime

import dme.simulate
import gnss.simulate
import ils.simulate
import uat.simulate
from dme import Channel
from dsp import Block
from dsp.facts.units import FOOT_M, KNOT_MPS
from gnss.geodesy import geodesic
from gnss.measurements import L1_HZ
from ils import find_channel
from navrx.demo.approach import CHANNEL, IDENT, MARKERS_M, SPEED_MPS, THRESHOLD, Approach
from navrx.sources import Source
from uat.encode import encode_uplink, overlay_apdus, pack_apdus
from uat.events import AdsbFields, Report, Shape
from uat.signal.air import CARRIER_HZ
from uat.simulate.scene import REPORTS, WEATHER_TIME, traffic, weather_station

START = datetime(
    2024, 6, 1, 12, 4, 41, tzinfo=UTC
)  # just after the weather was issued, and just before a GPS frame
OWN_ADDRESS = "f00100"
ILS_RATE_HZ = 96e3
BEAM_S = {"outer": 14.0, "middle": 8.0, "inner": 4.0}
TFR = Report(
    "NOTAM-TFR",
    "KSIM",
    text="NOTAM-TFR 0/0001 KSIM SIMULATED TEMPORARY FLIGHT RESTRICTION SFC-5000FT",
    number=1,
    year=0,
    shapes=(
        Shape(
            "polygon",
            ((-86.30, 43.84), (-86.18, 43.85), (-86.15, 43.77), (-86.27, 43.74), (-86.30, 43.84)),
            top_ft=5000,
            element="TFR",
        ),
    ),
)
TEXTS = (*REPORTS, TFR.text or "")


class SimulatedSource(Source):
    def __init__(
        self,
        blocks: Iterable[Block],
        rate_hz: float,
        center_hz: float,
        seconds: float,
        start_time: datetime | None = None,
    ) -> None:
        self.name = "simulated"
        self.rate_hz, self.center_hz, self.start_time = rate_hz, center_hz, start_time
        self._blocks = blocks
        self._samples, self._done = rate_hz * seconds, 0

    def blocks(self) -> Iterator[Block]:
        for block in self._blocks:
            self._done = block.end
            yield block

    @property
    def fraction_done(self) -> float:
        return self._done / self._samples

    def close(self) -> None:
        """It holds nothing."""


def gps(approach: Approach) -> Source:
    scenario = gnss.simulate.Scenario(approach.position, START, cn0_dbhz=gnss.simulate.minimum_antenna(49))
    sky = gnss.simulate.GpsSimulator(scenario)
    blocks = sky.blocks(approach.seconds)
    return SimulatedSource(blocks, sky.radio.rate_hz, L1_HZ, approach.seconds, scenario.start)


def dme_channels(approach: Approach) -> tuple[Source, Source]:
    """The beacon's replies, and the aircraft's own interrogations."""
    channel, seconds = Channel.parse(CHANNEL), approach.seconds
    beacon = dme.simulate.Transponder(-75, efficiency=0.7, ident=IDENT, ident_start_s=12.0)
    scenario = dme.simulate.Scenario(channel, (dme.simulate.Aircraft(approach.range_nm),), (beacon,))
    return (
        SimulatedSource(scenario.replies(seconds), scenario.rate_hz, channel.reply_hz, seconds),
        SimulatedSource(
            scenario.interrogations(seconds), scenario.rate_hz, channel.interrogation_hz, seconds
        ),
    )


def glide_slope(approach: Approach) -> Source:
    carrier = ils.simulate.Transmitter(approach.glide_slope_ddm, level_dbm=-76, offset_hz=4100)
    return _ils([carrier], find_channel(CHANNEL, True).frequency_hz, approach)


def localizer(approach: Approach) -> Source:
    carrier = ils.simulate.Transmitter(approach.localizer_ddm, 0.4, -76, -2300, ident=IDENT)
    return _ils([carrier], find_channel(CHANNEL, False).frequency_hz, approach)


def markers(approach: Approach) -> Source:
    beacons = [
        ils.simulate.MarkerBeacon(name, ils.simulate.beam(approach.time_at_s(at_m), BEAM_S[name]), 1500)
        for name, at_m in MARKERS_M.items()
    ]
    return _ils(beacons, find_channel("75", False).frequency_hz, approach)


def _ils(
    senders: Sequence[ils.simulate.Transmitter | ils.simulate.MarkerBeacon],
    center_hz: float,
    approach: Approach,
) -> Source:
    blocks = ils.simulate.simulate(senders, ILS_RATE_HZ, approach.seconds)
    return SimulatedSource(blocks, ILS_RATE_HZ, center_hz, approach.seconds)


def uat_channel(approach: Approach) -> Source:
    """The aircraft's own ADS-B, other traffic, and a ground station with weather."""
    lat_deg, lon_deg, _ = THRESHOLD
    others = traffic(lat_deg, lon_deg, count=7, level_dbm=-82, seed=3)
    like_the_others = others[0].state_at(0)

    def own_state(t: float) -> AdsbFields:
        (lat_deg, lon_deg, height_m), ahead = approach.position(t), approach.position(t + 1)
        return replace(
            like_the_others,
            address=OWN_ADDRESS,
            callsign="DEMO",
            lat_deg=lat_deg,
            lon_deg=lon_deg,
            pressure_altitude_ft=round(height_m / FOOT_M),
            geometric_altitude_ft=round(height_m / FOOT_M),
            ground_speed_kt=SPEED_MPS / KNOT_MPS,
            track_deg=geodesic((lat_deg, lon_deg), ahead[:2])[1] % 360,
            vertical_rate_fpm=round((ahead[2] - height_m) / FOOT_M * 60),
        )

    weather = weather_station(lat_deg, lon_deg, -84)
    notams = [
        encode_uplink(lat_deg, lon_deg, data=data) for data in pack_apdus(overlay_apdus(WEATHER_TIME, TFR))
    ]
    station = uat.simulate.GroundStation(itertools.cycle(notams), channels=(4,), level_dbm=-84)
    bursts = uat.simulate.on_air(uat.simulate.Aircraft(own_state, level_dbm=-78), *others, weather, station)
    radio = uat.simulate.Channel()
    return SimulatedSource(
        radio.blocks(bursts, approach.seconds), radio.sample_rate_hz, CARRIER_HZ, approach.seconds
    )
