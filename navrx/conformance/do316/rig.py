"""Stands in for the signal half, so that the navigator can be tried on messages and faults without making IQ."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dsp import Event
from dsp.facts.units import LIGHT_MPS
from gnss.events import Fix
from gnss.geodesy import ecef_from_geodetic, enu_axes
from gnss.measurements import WAVELENGTH_M, WEEK_MS, Epoch, Measurement, Subframe
from gnss.message.encode import subframe_words
from gnss.message.layout import SUBFRAME_S
from gnss.navigator import Navigator
from gnss.orbits.ephemeris import Ephemeris, NavigationData
from gnss.orbits.kepler import Orbits
from gnss.orbits.reference import reference_navigation
from gnss.settings import MASK_DEG, GpsSettings
from gnss.solution.ranging import Paths, signal_paths
from gnss.timescale import WEEK_S, utc_from_gps

START_S = 2316 * WEEK_S + 579_600  # the start of a frame, with nine satellites over the default place
DOPPLER_SPAN_S = 0.1


@dataclass(frozen=True)
class Rig:
    """An epoch each second from t = 1, and each subframe as it ends.

    `range_error_m` goes into code and carrier. `broadcast`, `subframe` and `measurement` change what they are
    given, and a measurement changed to None is lost.
    """

    seconds: int
    start_s: int = START_S
    place: tuple[float, float, float] = (47.45, 8.56, 480.0)
    prns: Collection[int] | None = None
    ura_index: int = 0
    code_noise_m: float = 0.0
    path_enu_m: Callable[[np.ndarray], np.ndarray] = lambda t: np.zeros((len(t), 3))
    range_error_m: Callable[[Any, int], Any] = lambda t, prn: 0.0
    broadcast: Callable[[float, Ephemeris], Ephemeris] = lambda t, ephemeris: ephemeris
    subframe: Callable[[Subframe], Subframe] = lambda subframe: subframe
    measurement: Callable[[float, Measurement], Measurement | None] = lambda t, measurement: measurement

    @cached_property
    def navigation(self) -> NavigationData:
        reference = reference_navigation(self.start_s)
        ephemerides = tuple(replace(each, ura_index=self.ura_index) for each in reference.ephemerides)
        return replace(reference, ephemerides=ephemerides)

    @cached_property
    def in_view(self) -> list[Ephemeris]:
        ephemerides = self.navigation.ephemerides
        paths = signal_paths(Orbits(ephemerides), self.start_s, self.position_m(0.0)[0])
        risen = [
            each
            for each, up in zip(ephemerides, np.degrees(paths.elevation_rad), strict=True)
            if up > MASK_DEG
        ]
        return [each for each in risen if self.prns is None or each.prn in self.prns]

    def position_m(self, t: np.ndarray | float) -> np.ndarray:
        return ecef_from_geodetic(*self.place) + self.path_enu_m(np.atleast_1d(t)) @ enu_axes(*self.place[:2])

    def error_enu_m(self, fix: Fix) -> np.ndarray:
        offset_m = ecef_from_geodetic(fix.lat_deg, fix.lon_deg, fix.height_m) - self.position_m(fix.t)[0]
        return enu_axes(*self.place[:2]) @ offset_m

    def error_m(self, fix: Fix) -> float:
        """Horizontally."""
        return float(np.hypot(*self.error_enu_m(fix)[:2]))

    def settings(self, aided: bool = True, **more: Any) -> GpsSettings:
        """An `aided` navigator is given the ephemerides, so that it need not wait for them."""
        navigation = self.navigation if aided else NavigationData()
        return replace(GpsSettings(navigation, utc_from_gps(self.start_s)), **more)

    def run(self, aided: bool = True, **settings: Any) -> list[Event]:
        navigator = Navigator(self.settings(aided, **settings))
        return [event for item in self.items() for event in navigator.process(item)]

    def fixes(self, aided: bool = True, **settings: Any) -> list[Fix]:
        return [event for event in self.run(aided, **settings) if isinstance(event, Fix)]

    def items(self) -> Iterator[Epoch | Subframe]:
        times = np.arange(1.0, self.seconds + 1)
        now, before = self._paths(times), self._paths(times - DOPPLER_SPAN_S)
        code_m = now.code_m + self.code_noise_m * np.random.default_rng(0).standard_normal(now.code_m.shape)
        doppler_hz = (before.carrier_m - now.carrier_m) / DOPPLER_SPAN_S / WAVELENGTH_M
        for row, t in enumerate(times.tolist()):
            clock_s = self.start_s + round(t)
            measurements = []
            for column, ephemeris in enumerate(self.in_view):
                error_m = self.range_error_m(t, ephemeris.prn)
                periods, code_phase_s = divmod(-float(code_m[row, column] + error_m) / LIGHT_MPS, 1e-3)
                measured = Measurement(
                    ephemeris.prn,
                    code_phase_s,
                    (1000 * clock_s + int(periods)) % WEEK_MS,
                    WEEK_MS,
                    code_sigma_m=self.code_noise_m,
                    cn0_dbhz=45.0,
                    doppler_hz=float(doppler_hz[row, column]),
                    doppler_sigma_hz=0.1,
                    carrier_cycles=float(now.carrier_m[row, column] + error_m) / WAVELENGTH_M,
                    lock_s=t,
                )
                if changed := self.measurement(t, measured):
                    measurements.append(changed)
                    if clock_s % SUBFRAME_S == 1 and t > SUBFRAME_S:  # it ended 0.93 s ago
                        yield self._subframe(t, ephemeris, clock_s - 1 - SUBFRAME_S)
            yield Epoch(t, tuple(measurements), DOPPLER_SPAN_S)

    def _paths(self, times: np.ndarray) -> Paths:
        orbits, ionosphere = Orbits(self.in_view), self.navigation.ionosphere
        return signal_paths(
            orbits, self.start_s + times, self.position_m(times), ionosphere, troposphere=True
        )

    def _subframe(self, t: float, ephemeris: Ephemeris, began_s: int) -> Subframe:
        sent = self.broadcast(began_s - self.start_s, ephemeris)
        words = subframe_words(sent, began_s, self.navigation, corrections_every_frame=True)
        return self.subframe(Subframe(t, ephemeris.prn, words))
