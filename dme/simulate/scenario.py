"""A channel with its aircraft and beacons, as the reference front end would record it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from dme.channels import LEAST_BANDWIDTH_HZ, Channel
from dme.simulate.pulses import TIME, Pulse
from dme.simulate.stations import Aircraft, Asked, Transponder
from dsp import Block
from dsp.facts.levels import amplitude_over_noise, white_noise
from dsp.frontend.channel import check_band
from dsp.frontend.oscillator import Oscillator
from dsp.jit import fast_kernel

BLOCK_SAMPLES = 65536
POOL_SAMPLES = 2**20  # each block of noise mixes two random stretches of these, ten times faster than new
NOISE_RMS, HIGHEST_PEAK = 0.03, 0.8  # of full scale; the noise is lowered if the peaks need it
REACH_S = 1e-3  # more than a pulse or an echo lasts

Trains = list[tuple[Pulse, np.ndarray]]


@dataclass(frozen=True)
class Scenario:
    """By default, the standard test signal of DO-189 appendix C. The same seed gives the same samples.

    `offset_hz` is where the reply carrier sits in the samples. `cw` holds (dBm, Hz from the carrier) pairs.
    """

    channel: Channel = field(default_factory=lambda: Channel(56, "X"))
    aircraft: tuple[Aircraft, ...] = (Aircraft(),)
    beacons: tuple[Transponder, ...] = (Transponder(),)
    rate_hz: float = 2.4e6
    offset_hz: float = 0.0
    cw: tuple[tuple[float, float], ...] = ()
    seed: int = 0

    def __post_init__(self) -> None:
        check_band(self.rate_hz, self.offset_hz, LEAST_BANDWIDTH_HZ, "the reply channel")

    def replies(self, seconds: float) -> Iterator[Block]:
        """The reply channel."""
        return self._record(seconds, self._reply_trains, self._reply_peak(), self.cw, 0)

    def interrogations(self, seconds: float) -> Iterator[Block]:
        """The interrogation channel at 0 Hz, from the same first sample and in the same blocks."""
        return self._record(
            seconds, lambda k: self._interrogation_trains(k, 0.0), self._aircraft_peak(), (), 1
        )

    def wideband(self, seconds: float) -> Iterator[Block]:
        """Both channels in one stream, 63 MHz apart."""
        offset_hz = self.offset_hz + self.channel.interrogation_hz - self.channel.reply_hz
        check_band(self.rate_hz, offset_hz, LEAST_BANDWIDTH_HZ, "the interrogation channel")

        def both(second: int) -> Trains:
            return self._reply_trains(second) + self._interrogation_trains(second, offset_hz)

        return self._record(seconds, both, self._reply_peak() + self._aircraft_peak(), self.cw, 0)

    def interrogation_times(self, seconds: float) -> np.ndarray:
        """A row for each interrogation: its time, and 1 in final approach, where the time is the origin."""
        rows = [np.empty((0, 2))]
        for second in range(math.ceil(seconds)):
            for aircraft, asked in zip(self.aircraft, self._asked(second), strict=True):
                times_s = asked.times_s - asked.final * aircraft.pulse.origin_lead_s
                rows.append(np.column_stack((times_s, asked.final))[times_s < seconds])
        table = np.concatenate(rows)
        return table[np.argsort(table[:, 0])]

    def _random(self, *key: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, *key])

    def _amplitude(self, level_dbm: float) -> float:
        return amplitude_over_noise(level_dbm, self.rate_hz)

    def _aircraft_peak(self) -> float:
        return sum(self._amplitude(aircraft.level_dbm) for aircraft in self.aircraft)

    def _reply_peak(self) -> float:
        return sum(self._amplitude(level_dbm) for level_dbm, _ in self.cw) + sum(
            self._amplitude(beacon.level_dbm)
            * (1 + 2 * beacon.modulation)
            * (1 + sum(10 ** (echo.level_db / 20) for echo in beacon.echoes))
            for beacon in self.beacons
        )

    def _asked(self, second: int) -> list[Asked]:
        return [one.interrogations(second, self._random(2, k, second)) for k, one in enumerate(self.aircraft)]

    def _interrogation_trains(self, second: int, offset_hz: float) -> Trains:
        trains, code = [], self.channel.code
        for k, (aircraft, asked) in enumerate(zip(self.aircraft, self._asked(second), strict=True)):
            spacing_s = np.where(asked.final, code.final_interrogation_s, code.interrogation_s)
            seconds_s = asked.times_s + spacing_s + aircraft.spacing_error_us * 1e-6
            times_s = np.sort(np.concatenate((asked.times_s, seconds_s)))
            frequency_hz = offset_hz + aircraft.frequency_error_hz
            amplitude = self._amplitude(aircraft.level_dbm)
            trains.append((aircraft.pulse, _pulses(times_s, amplitude, frequency_hz, 2.0 + k)))
        return trains

    def _reply_trains(self, second: int) -> Trains:
        trains = []
        asked = {when: self._asked(when) for when in range(max(second - 1, 0), second + 1)}
        for k, beacon in enumerate(self.beacons):
            replies_s = [
                beacon.replies_s(
                    self.channel, asked[when][n], aircraft.pulse.origin_lead_s, self._random(3, k, n, when)
                )
                for when in asked
                for n, aircraft in enumerate(self.aircraft)
            ]
            random = self._random(4, k, second)
            times_s = beacon.pulses_s(self.channel, second, np.concatenate([[], *replies_s]), random)
            amplitudes = self._amplitude(beacon.level_dbm) * beacon.heights(times_s)
            frequency_hz = self.offset_hz + beacon.frequency_error_hz
            phase = self._random(5, k).uniform(0, 2 * np.pi)
            trains.append((beacon.pulse, _pulses(times_s, amplitudes, frequency_hz, phase)))
            for echo in beacon.echoes:
                turned = phase + echo.phase_rad + 2 * np.pi * echo.scalloping_hz * times_s
                weaker = amplitudes * 10 ** (echo.level_db / 20)
                trains.append(
                    (beacon.pulse, _pulses(times_s + echo.delay_us * 1e-6, weaker, frequency_hz, turned))
                )
        return trains

    def _record(
        self,
        seconds: float,
        trains_of: Callable[[int], Trains],
        peak: float,
        cw: tuple[tuple[float, float], ...],
        stream: int,
    ) -> Iterator[Block]:
        scale = min(NOISE_RMS, HIGHEST_PEAK / (peak + 4))
        random, pool = self._random(stream), _noise_pool()
        tones = [(Oscillator(self.rate_hz, self.offset_hz + hz), self._amplitude(dbm)) for dbm, hz in cw]
        scheduled: dict[int, Trains] = {}
        total = round(seconds * self.rate_hz)
        for start in range(0, total, BLOCK_SAMPLES):
            samples = np.empty(min(BLOCK_SAMPLES, total - start), np.complex64)
            one, two = random.integers(POOL_SAMPLES - BLOCK_SAMPLES, size=2)
            turns = np.exp(2j * np.pi * random.random(2)).astype(np.complex64) * np.float32(0.5**0.5)
            _mix(pool[one:], pool[two:], turns, samples)
            from_s, to_s = start / self.rate_hz - REACH_S, (start + len(samples)) / self.rate_hz + REACH_S
            wanted = range(max(math.floor(from_s - 0.1), 0), math.floor(to_s) + 1)
            scheduled = {k: scheduled[k] if k in scheduled else trains_of(k) for k in wanted}
            for shape, pulses in (train for trains in scheduled.values() for train in trains):
                first, end = pulses[:, TIME].searchsorted((from_s, to_s))
                shape.draw(pulses[first:end], self.rate_hz, start, samples)
            for oscillator, amplitude in tones:
                samples += oscillator.process(Block(np.full_like(samples, amplitude), start)).samples
            samples.view(np.float32)[:] *= np.float32(scale)
            yield Block(samples, start)


def _pulses(
    times_s: np.ndarray, amplitudes: np.ndarray | float, frequency_hz: float, phase: np.ndarray | float
) -> np.ndarray:
    phases = phase + 2 * np.pi * (frequency_hz * times_s % 1)
    return np.column_stack(np.broadcast_arrays(times_s, amplitudes, phases, frequency_hz))


@cache
def _noise_pool() -> np.ndarray:
    return white_noise(np.random.default_rng(189), POOL_SAMPLES)


@fast_kernel
def _mix(one: np.ndarray, two: np.ndarray, turns: np.ndarray, out: np.ndarray) -> None:
    first, second = turns[0], turns[1]
    for i in range(len(out)):
        out[i] = first * one[i] + second * two[i]
