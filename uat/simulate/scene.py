"""Made-up traffic and weather around a place."""

import functools
import itertools
import math
from dataclasses import replace

import numpy as np

from uat.encode import encode_uplink, nexrad_apdus, pack_apdus, text_apdus
from uat.events import AdsbFields, PartialTime
from uat.simulate.senders import Aircraft, GroundStation

NM_PER_DEG = 60  # near enough for traffic that is made up
FIRST_ADDRESS = 0xF00001  # a block that ICAO keeps for temporary use
EQUIPAGES = ("A1S", "A0", "A1H", "A2", "A3", "B1S")
NEAREST_NM, FURTHEST_NM = 3, 25
LEVEL_SPREAD_DB = 8
CARRIER_TOLERANCE_HZ = 19.5e3  # 20 ppm
RADAR_LIMIT_DEG = 58  # blocks change their shape beyond 60 degrees
WEATHER_TIME = PartialTime(12, 0)
REPORTS = (
    "METAR KSIM 011200Z 27012KT 10SM FEW040 18/09 A3002 RMK SIMULATED=",
    "TAF KSIM 011130Z 0112/0212 27012KT P6SM SCT040 TEMPO 0114/0118 3SM TSRA BKN025CB=",
)


def traffic(lat_deg: float, lon_deg: float, count: int, level_dbm: float, seed: int = 0) -> list[Aircraft]:
    """Aircraft of several classes in straight flight. The strongest has `level_dbm`."""
    random = np.random.default_rng(seed)
    aircraft = []
    for number in range(count):
        state = AdsbFields(
            address=f"{FIRST_ADDRESS + number:06x}",
            lat_deg=lat_deg,
            lon_deg=lon_deg,
            nic=8,
            pressure_altitude_ft=(altitude_ft := 500 * int(random.integers(4, 24))),
            geometric_altitude_ft=altitude_ft + 75,
            ground_speed_kt=float(random.integers(80, 200)),
            track_deg=float(random.integers(360)),
            vertical_rate_fpm=0,
            utc_coupled=True,
            category="A1",
            callsign=f"SIM{number + 1}",
            squawk="1200",
            sil=3,
            sda=2,
            nac_p=10,
            nac_v=2,
            selected_altitude_ft=altitude_ft,
        )
        state = _moved(state, random.uniform(NEAREST_NM, FURTHEST_NM), random.uniform(0, 360))
        aircraft.append(
            Aircraft(
                functools.partial(straight_flight, state),
                EQUIPAGES[number % len(EQUIPAGES)],
                level_dbm - (random.uniform(0, LEVEL_SPREAD_DB) if number else 0.0),
                random.uniform(-CARRIER_TOLERANCE_HZ, CARRIER_TOLERANCE_HZ),
            )
        )
    return aircraft


def straight_flight(state: AdsbFields, t: float) -> AdsbFields:
    """Where level flight at the state's speed and track leads in `t` seconds."""
    return _moved(state, (state.ground_speed_kt or 0.0) * t / 3600, state.track_deg or 0.0)


def _moved(state: AdsbFields, distance_nm: float, bearing_deg: float) -> AdsbFields:
    lat_deg, lon_deg, arc_deg = state.lat_deg or 0.0, state.lon_deg or 0.0, distance_nm / NM_PER_DEG
    lon_deg += arc_deg * math.sin(math.radians(bearing_deg)) / math.cos(math.radians(lat_deg))
    lat_deg += arc_deg * math.cos(math.radians(bearing_deg))
    return replace(state, lat_deg=min(max(lat_deg, -90.0), 90.0), lon_deg=(lon_deg + 180) % 360 - 180)


def weather_station(lat_deg: float, lon_deg: float, level_dbm: float) -> GroundStation:
    """Repeats a METAR, a TAF and the radar picture of one shower to the north-east."""

    def shower(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
        east_deg = ((lon - lon_deg + 180) % 360 - 180) * math.cos(math.radians(lat_deg))
        return np.rint(6 * np.exp(-np.square(np.hypot(lat - lat_deg - 0.2, east_deg - 0.25) / 0.13))).astype(
            int
        )

    apdus = text_apdus(WEATHER_TIME, *REPORTS)
    if abs(lat_deg) < RADAR_LIMIT_DEG:
        apdus += nexrad_apdus(
            WEATHER_TIME, shower, (lat_deg - 0.1, lat_deg + 0.5), (lon_deg - 0.4, lon_deg + 1)
        )
    payloads = [encode_uplink(lat_deg, lon_deg, data=data, site=13) for data in pack_apdus(apdus)]
    return GroundStation(itertools.cycle(payloads), level_dbm=level_dbm)
