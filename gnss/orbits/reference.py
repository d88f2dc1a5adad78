"""The 24-satellite constellation of DO-316 appendix B, for simulations and availability tests."""

import math
from dataclasses import replace

from gnss.message.encode import as_broadcast
from gnss.orbits.ephemeris import Ephemeris, Ionosphere, NavigationData, UtcParameters
from gnss.orbits.kepler import EARTH_ROTATION_RPS, GRAVITY_M3PS2
from gnss.timescale import WEEK_S, leap_seconds

EPOCH_S = 703 * WEEK_S + 344_064
AVAILABILITY_START_S = 829 * WEEK_S + 432_000  # the time of table B-2
SEMI_MAJOR_AXIS_M = 26_559_800.0
INCLINATION_DEG = 55.0
PLANES_DEG = {  # each plane's OMEGA_0, and the mean anomalies of its satellites
    -2.253: (268.126, 161.786, 11.676, 41.806),
    57.747: (80.956, 173.336, 309.976, 204.376),
    -242.253: (111.876, 11.796, 339.666, 241.556),
    -182.253: (135.226, 265.446, 35.156, 167.356),
    -122.253: (197.046, 302.596, 333.686, 66.066),
    -62.253: (238.886, 345.226, 105.206, 135.346),
}
EPHEMERIS_STEP_S = 3600
ALMANAC_STEP_S = 4096  # the unit of an almanac's time of applicability
TYPICAL_IONOSPHERE = Ionosphere(
    (12 * 2.0**-30, 2.0**-27, -(2.0**-24), -(2.0**-24)), (44 * 2.0**11, 2.0**14, -3 * 2.0**16, -(2.0**16))
)


def reference_almanac() -> list[Ephemeris]:
    slots = [(node, anomaly) for node, anomalies in PLANES_DEG.items() for anomaly in anomalies]
    return [
        Ephemeris(
            prn=prn,
            toe_s=EPOCH_S,
            toc_s=EPOCH_S,
            sqrt_a=math.sqrt(SEMI_MAJOR_AXIS_M),
            eccentricity=0.0,
            inclination_rad=math.radians(INCLINATION_DEG),
            node_rad=math.radians(node),
            perigee_rad=0.0,
            mean_anomaly_rad=math.radians(anomaly),
        )
        for prn, (node, anomaly) in enumerate(slots, 1)
    ]


def reference_navigation(gps_s: float) -> NavigationData:
    """What the constellation would broadcast around a time."""
    toe_s = round(gps_s / EPHEMERIS_STEP_S) * EPHEMERIS_STEP_S
    toa_s = gps_s - gps_s % WEEK_S % ALMANAC_STEP_S
    issue = toe_s // EPHEMERIS_STEP_S % 240  # higher issues of data mean longer fit intervals
    leap_s = leap_seconds(gps_s)
    almanac = reference_almanac()
    return NavigationData(
        tuple(as_broadcast(replace(_moved(orbit, toe_s), iode=issue, iodc=issue)) for orbit in almanac),
        TYPICAL_IONOSPHERE,
        UtcParameters(leap_s, leap_s, reference_s=toa_s),
        tuple(_moved(orbit, toa_s) for orbit in almanac),
    )


def _moved(orbit: Ephemeris, toe_s: float) -> Ephemeris:
    """The same circular orbit, described from another reference time."""
    turned = math.sqrt(GRAVITY_M3PS2 / SEMI_MAJOR_AXIS_M**3) * (toe_s - orbit.toe_s)
    weeks = toe_s // WEEK_S - orbit.toe_s // WEEK_S
    return replace(
        orbit,
        toe_s=toe_s,
        toc_s=toe_s,
        mean_anomaly_rad=math.remainder(orbit.mean_anomaly_rad + turned, math.tau),
        node_rad=math.remainder(orbit.node_rad - EARTH_ROTATION_RPS * WEEK_S * weeks, math.tau),
    )
