"""Orbits, the atmosphere and the geoid, against values from outside."""

import numpy as np
import pytest

from gnss.formats.rinex import read_date
from gnss.geodesy import geoid_height_m
from gnss.orbits.ephemeris import Ionosphere
from gnss.orbits.kepler import Orbits
from gnss.solution import atmosphere
from gnss.timescale import DAY_S


def test_broadcast_orbits_and_clocks_agree_with_the_precise_ones(recordings, navigation_of):
    navigation = navigation_of("brdc1820.10n")
    distances_m, clocks_s = [], []
    for block in (recordings / "gnss" / "igs15904.sp3").read_text().split("\n* ")[1::4]:
        date, *lines = block.splitlines()
        gps_s = read_date(date)
        precise = {int(x[2:4]): [float(v) for v in x[4:60].split()] for x in lines if x.startswith("PG")}
        current = [e for e in navigation.nearest(gps_s) if e.healthy and e.covers(gps_s)]
        current = [e for e in current if precise[e.prn][3] < 999_999]
        states = Orbits(current).at(gps_s)
        table = np.array([precise[each.prn] for each in current])
        distances_m += list(np.linalg.norm(states.position_m - 1e3 * table[:, :3], axis=1))
        # Precise clocks leave out relativity, which is -2 r.v / c^2, and the group delay.
        relativity_s = -2 * (states.position_m * states.velocity_mps).sum(1) / 299_792_458.0**2
        clocks_s += list(states.clock_s + [e.tgd_s for e in current] - relativity_s - 1e-6 * table[:, 3])
    assert len(distances_m) > 650
    assert np.sqrt(np.mean(np.square(distances_m))) < 2.5  # a metre of it is the antenna's offset
    assert max(distances_m) < 8
    assert np.sqrt(np.mean(np.square(clocks_s))) < 6e-9


def test_velocity_and_clock_rate_are_the_derivatives(navigation_of):
    ephemerides = navigation_of("brdc0010.22n").ephemerides[:32]
    gps_s = ephemerides[0].toe_s + 1234
    before, now, after = (Orbits(ephemerides).at(gps_s + step) for step in (-0.5, 0, 0.5))
    assert now.velocity_mps == pytest.approx(after.position_m - before.position_m, abs=1e-4)
    assert now.clock_rate == pytest.approx(after.clock_s - before.clock_s, abs=1e-16)


def test_the_textbook_example_of_the_ionospheric_model():
    """40 N, 100 W, azimuth 210, elevation 20, at 20:45 UT."""
    model = Ionosphere((3.82e-8, 1.49e-8, -1.79e-7, 0), (1.43e5, 0, -3.28e5, 1.13e5))
    azimuth, elevation = np.radians([210.0, 20.0])
    pierce = atmosphere.pierce_point(40, -100, azimuth, elevation)
    assert atmosphere.ionospheric_delay_m(model, pierce, elevation, 74_700) == pytest.approx(23.78, abs=0.02)


@pytest.mark.parametrize("height_m", [0, 3000, 10_000])
def test_the_zenith_delay_is_near_saastamoinens_in_a_standard_atmosphere(height_m):
    dry_m = 0.002277 * 1013.25 * (1 - 2.2557e-5 * height_m) ** 5.2568
    wet_m = 0.12 * np.exp(-height_m / 2500)
    assert atmosphere.zenith_troposphere_m(45, height_m, 113 * DAY_S) == pytest.approx(
        dry_m + wet_m, abs=0.03
    )


def test_the_troposphere_is_wetter_in_each_hemispheres_summer_and_gone_in_space():
    january, july = (
        atmosphere.zenith_troposphere_m(np.array([45, -45]), 0, day * DAY_S) for day in (22, 205)
    )
    assert july[0] - january[0] == pytest.approx(january[1] - july[1], abs=0.002)
    assert july[0] - january[0] > 0.08
    assert atmosphere.zenith_troposphere_m(45, 90_000, 0) == 0


@pytest.mark.parametrize(
    ("lat_deg", "lon_deg", "height_m"),
    [  # the NGA's test points for EGM96, and the poles
        (38.628155, 269.779155, -31.628),
        (-14.621217, 305.021114, -2.969),
        (46.874319, 102.448729, -43.575),
        (-23.617446, 133.874712, 15.871),
        (38.625473, 359.9995, 50.066),
        (-0.466744, 0.0023, 17.329),
        (90, 180, 13.606),
        (-90, -180, -29.534),
    ],
)
def test_the_geoid(lat_deg, lon_deg, height_m):
    assert geoid_height_m(lat_deg, lon_deg) == pytest.approx(height_m, abs=0.1)
