"""Turns a scenario into samples.

The geometry is worked out ten times a second and interpolated. Each code period is then laid down where its
edge arrives, band-limited, with its own data bit, carrier phase and Doppler.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from dsp import Block, UnusableInput
from dsp.facts.levels import white_noise
from dsp.facts.units import LIGHT_MPS
from dsp.spread.planes import Planes
from dsp.spread.replica import Replica
from gnss.geodesy import ecef_from_geodetic, enu_axes
from gnss.measurements import L1_HZ, WAVELENGTH_M
from gnss.message.encode import as_broadcast, subframe_words
from gnss.message.layout import SUBFRAME_S
from gnss.message.parity import subframe_bits
from gnss.orbits.kepler import Orbits
from gnss.orbits.reference import reference_navigation
from gnss.signal.codes import PERIOD_S, PERIODS_PER_BIT, ca_code
from gnss.signal.front_end import BAND_EDGE, check_input
from gnss.simulate.interference import Stretch
from gnss.simulate.scenario import Radio, Scenario
from gnss.solution.ranging import Paths, signal_paths
from gnss.timescale import gps_from_utc

BLOCK_S = 0.1
WIDEST_REACH_HZ = 5.115e6  # five lobes of the code's spectrum on each side
KNOTS_S = np.arange(-2, 13) / 10  # the geometry of one second, with a margin
GRID_S = np.arange(-10, 110) / 100  # straight lines between these are right to 0.3 mm at 2 g
SUBFRAME_PERIODS = round(SUBFRAME_S / PERIOD_S)
NOISE_POOL_BLOCKS = 4


class GpsSimulator:
    """`blocks` streams the samples. The other methods give the truth, for checking a receiver."""

    def __init__(self, scenario: Scenario | None = None, radio: Radio | None = None) -> None:
        self.scenario = scenario = scenario or Scenario()
        self.radio = radio = radio or Radio()
        check_input(radio.rate_hz, radio.offset_hz)
        self.start_gps_s = gps_from_utc(scenario.start)
        self.navigation = scenario.navigation or reference_navigation(self.start_gps_s)
        self.ephemerides = [
            as_broadcast(ephemeris)
            for ephemeris in self.navigation.nearest(self.start_gps_s)
            if ephemeris.covers(self.start_gps_s)
            and (scenario.prns is None or ephemeris.prn in scenario.prns)
        ]
        if not self.ephemerides and scenario.prns != ():
            raise UnusableInput(
                f"the navigation data have no satellite for {scenario.start:%Y-%m-%d %H:%M} UTC"
            )
        self.prns = [ephemeris.prn for ephemeris in self.ephemerides]
        self._orbits = Orbits(self.ephemerides)
        self._rate_hz = radio.rate_hz * (1 + 1e-6 * radio.clock_ppm)
        self._carrier_hz = radio.offset_hz * (1 + 1e-6 * radio.clock_ppm) - 1e-6 * radio.clock_ppm * L1_HZ
        self._noise_density = radio.noise_rms**2 / self._rate_hz
        self._replica = lru_cache(maxsize=None)(self._make_replica)
        self._signs = lru_cache(maxsize=64)(self._make_signs)
        self._geometry = lru_cache(maxsize=1)(self._make_geometry)

    def position_m(self, t: float) -> np.ndarray:
        return ecef_from_geodetic(*self.scenario.trajectory(t))

    def velocity_enu_mps(self, t: float) -> np.ndarray:
        moved_m = self.position_m(t + 0.01) - self.position_m(t - 0.01)
        return enu_axes(*self.scenario.trajectory(t)[:2]) @ moved_m / 0.02

    def paths(self, times_s: np.ndarray) -> Paths:
        """The faultless signals of `prns`: a row for each time."""
        places_m = ecef_from_geodetic(*np.array([self.scenario.trajectory(float(t)) for t in times_s]).T)
        ionosphere, troposphere = self.navigation.ionosphere, self.scenario.troposphere
        return signal_paths(self._orbits, self.start_gps_s + times_s, places_m, ionosphere, troposphere)

    def in_view(self, t: float = 0.0) -> dict[int, float]:
        """The elevation in degrees of each satellite above the mask."""
        elevations_deg = np.degrees(self.paths(np.array([t])).elevation_rad[0]).tolist()
        pairs = zip(self.prns, elevations_deg, strict=True)
        return {prn: elevation_deg for prn, elevation_deg in pairs if elevation_deg >= self.scenario.mask_deg}

    def cn0_dbhz(self, t: float, prn: int, elevation_deg: float) -> float:
        level = self.scenario.cn0_dbhz
        return level(t, prn, elevation_deg) if callable(level) else level

    def samples(self, seconds: float) -> np.ndarray:
        return np.concatenate([block.samples for block in self.blocks(seconds)])

    def blocks(self, seconds: float = math.inf) -> Iterator[Block]:
        """A longer run of the same simulator begins with the same samples."""
        random = np.random.default_rng(self.radio.seed)
        size, margin = round(BLOCK_S * self.radio.rate_hz), math.ceil(1.01 * PERIOD_S * self._rate_hz)
        # Drawing noise afresh would cost more than all the rest, so two random cuts of a pool are added.
        pool = white_noise(random, NOISE_POOL_BLOCKS * size, self.radio.noise_rms / math.sqrt(2))
        planes, start = Planes(size + 2 * margin), 0
        while (wanted := min(seconds * self.radio.rate_hz - start, size)) >= 0.5:
            planes.rows[:], planes.start = 0, start - margin
            second = int((start + size / 2) / self._rate_hz)
            for column in range(len(self.prns)):
                self._add_satellite(planes, second, column)
            samples = planes.samples(margin, margin + size)
            for half, first in enumerate(random.integers(0, len(pool) // 2 - size, 2)):
                samples += pool[half * len(pool) // 2 + first :][:size]
            phases = lambda prn, times_s: self._carrier_cycles(second, prn, times_s)  # noqa: B023, E731
            for interferer in self.scenario.interference:
                interferer.add_to(Stretch(samples, start, self._rate_hz, self._noise_density, phases, random))
            np.clip(samples.view(np.float32), -1, 1, out=samples.view(np.float32))
            yield Block((samples.conj() if self.radio.inverted else samples)[: round(wanted)], start)
            start += size

    def _add_satellite(self, planes: Planes, second: int, column: int) -> None:
        prn, (code_m, _, elevations_deg) = self.prns[column], self._geometry(second)
        if elevations_deg[column] < self.scenario.mask_deg:
            return
        begin_s, end_s = planes.start / self._rate_hz, planes.end / self._rate_hz
        cn0_dbhz = self.cn0_dbhz((begin_s + end_s) / 2, prn, float(elevations_deg[column]))
        if cn0_dbhz == -math.inf:
            return
        # Periods are numbered by the satellite's clock, from the whole second of GPS time before the start.
        arrivals_s = second + GRID_S
        sent_s = arrivals_s + self.start_gps_s % 1 - code_m[column] / LIGHT_MPS
        first, last = np.interp((begin_s, end_s), arrivals_s, sent_s) / PERIOD_S
        numbers = np.arange(math.floor(first) - 1, math.ceil(last) + 1)
        edges_s = np.interp(numbers * PERIOD_S, sent_s, arrivals_s)
        cycles = self._carrier_cycles(second, prn, edges_s + PERIOD_S / 2)
        if self.scenario.range_error_m:
            error_m = self.scenario.range_error_m(edges_s, prn)
            edges_s, cycles = edges_s + error_m / LIGHT_MPS, cycles - error_m / WAVELENGTH_M
            cycles += self._carrier_hz * error_m / LIGHT_MPS
        subframes, periods = np.divmod(numbers + int(self.start_gps_s) * 1000, SUBFRAME_PERIODS)
        early, late = (self._signs(column, int(n))[periods // PERIODS_PER_BIT] for n in subframes[[0, -1]])
        amplitudes = np.where(subframes == subframes[0], early, late) * np.exp(2j * np.pi * cycles)
        amplitudes *= math.sqrt(10 ** (cn0_dbhz / 10) * self._noise_density)
        cycles_per_sample = np.diff(cycles) / np.diff(edges_s) / self._rate_hz
        edges = edges_s * self._rate_hz - planes.start
        self._replica(prn).add_to(planes, edges[:-1], amplitudes[:-1], cycles_per_sample)

    def _carrier_cycles(self, second: int, prn: int, times_s: np.ndarray) -> np.ndarray:
        cycles = self._carrier_hz * times_s
        if prn:
            carrier_m = self._geometry(second)[1][self.prns.index(prn)]
            cycles -= np.interp(times_s, second + GRID_S, carrier_m) / WAVELENGTH_M
        return cycles

    def _make_geometry(self, second: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each satellite's code and carrier range on the grid of one second, and its elevation."""
        paths = self.paths(second + KNOTS_S)
        code_m, carrier_m = (
            (_cubic_weights() @ ranges).T.copy() for ranges in (paths.code_m, paths.carrier_m)
        )
        return code_m, carrier_m, np.degrees(paths.elevation_rad[len(KNOTS_S) // 2])

    def _make_signs(self, column: int, subframe: int) -> np.ndarray:
        ephemeris, gps_s = self.ephemerides[column], subframe * SUBFRAME_S
        if self.scenario.broadcast:
            ephemeris = self.scenario.broadcast(gps_s - self.start_gps_s, ephemeris)
        return 1.0 - 2 * subframe_bits(
            subframe_words(ephemeris, gps_s, self.navigation, corrections_every_frame=True)
        )

    def _make_replica(self, prn: int) -> Replica:
        reach_hz = min(
            BAND_EDGE * self._rate_hz, self._rate_hz / 2 - abs(self.radio.offset_hz), WIDEST_REACH_HZ
        )
        return Replica(ca_code(prn), PERIOD_S * self._rate_hz, reach_hz / self._rate_hz)


@lru_cache(maxsize=1)
def _cubic_weights() -> np.ndarray:
    """The matrix that takes values at the knots to the grid, through the four nearest knots each."""
    weights = np.zeros((len(GRID_S), len(KNOTS_S)))
    for row, t in zip(weights, GRID_S, strict=True):
        first = int(np.searchsorted(KNOTS_S, t + 1e-9)) - 2
        row[first : first + 4] = np.linalg.inv(np.vander(KNOTS_S[first : first + 4] - t))[-1]
    return weights
