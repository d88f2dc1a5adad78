"""A radio as a source: driver -> reader thread -> conversion -> decimation, where the radio needs it."""

import atexit
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

from dsp import Block, UnusableInput
from dsp.facts.units import format_hz
from dsp.frontend.convert import SampleFormat
from dsp.receiver import BLOCK_SAMPLES
from navrx.outputs.console import warn
from navrx.sources.band import check_signal
from navrx.sources.base import SourceOptions
from navrx.sources.channels import Band, Channels, Wanted
from navrx.sources.intake import Intake
from navrx.sources.radios.driver import Driver
from navrx.sources.radios.plan import DEFAULT_GAIN_SHARE, FLAT_BAND, GAIN_SHARES, plan_offset, plan_rate
from navrx.sources.radios.reader import Chunk, Reader
from navrx.sources.radios.spec import split_spec

if TYPE_CHECKING:
    from dsp.frontend.channel import ChannelSelector

REJECTION_DB = 60  # of what decimation would fold into the band: beyond an 8-bit converter's range
NARROW_REJECTION_DB = 85  # a narrow channel hears far below that, and would take an alias for a station


def open_driver(spec: str, channels: Sequence[int]) -> Driver:
    """Only the driver that is asked for is loaded."""
    kind, rest = split_spec(spec)
    if kind in ("hackrf", "soapy"):
        from navrx.sources.radios.soapy import open_soapy
        from navrx.sources.radios.soapy_library import parse_arguments

        if kind == "hackrf":
            return open_soapy(spec, {"driver": "hackrf"}, channels, rest)
        return open_soapy(spec, parse_arguments(rest), channels)
    if list(channels) != [0]:
        raise UnusableInput(f"{spec} has only one channel; two at once need a two-channel SoapySDR device")
    if kind == "rtlsdr":
        from navrx.sources.radios.rtlsdr import RtlSdrDriver

        return RtlSdrDriver(spec, rest)
    from navrx.sources.radios.rtl_tcp import RtlTcpDriver

    return RtlTcpDriver(spec, rest)


class RadioChannels(Channels):
    """The radio is set up at once, so that a refusal comes early, and streams from the first `blocks`."""

    live = True

    def __init__(self, spec: str, options: SourceOptions, wanted: Sequence[Wanted]) -> None:
        if options.start_s:
            raise UnusableInput("--start applies only to a recording")
        if options.format is not None and not SampleFormat.named(options.format).is_complex:
            raise UnusableInput(f"{spec} gives complex samples, and {options.format} is a real format")
        if any(each.signal is None and each.center_hz is None for each in wanted):
            raise UnusableInput(f"say where to tune {spec}, with --center")
        self.name, self._options, self._wanted = spec, options, wanted
        self._numbers = range(options.input_channel, options.input_channel + len(wanted))
        self._reader: Reader | None = None
        self._stale_until_s, self._retuned = -math.inf, False
        self._driver = driver = open_driver(spec, self._numbers)
        self._closed = False
        atexit.register(self.close)  # the bias tee must go off even if nobody closes the source
        try:
            self._plan = plan_rate(driver, wanted[0].signal, options.rate_hz)
            self.bands = [self._band(each, number) for number, each in enumerate(wanted)]
            self._radio_rate_hz = self._configure(driver)
        except BaseException:
            self.close()
            raise
        self.rate_hz = self._radio_rate_hz / self._plan.factor
        self.format = options.format or (driver.format.name if self._plan.factor == 1 else "cs16")
        self.start_time = datetime.now(UTC)

    def blocks(self) -> Iterator[Sequence[Block]]:
        if self._plan.radio_rate_hz > (most_hz := self._driver.best_rates_hz[1]):
            warn(f"{self.name} may lose samples unseen above {format_hz(most_hz, 'S/s')}")
        if self._plan.factor == 1:
            yield from self._converted()
            return
        decimators = [self._decimator() for _ in self.bands]
        for blocks in self._converted():
            if blocks[0].gap and not self._retuned:
                # The filter's last few samples go out first, or they would pass for the length of the gap.
                yield [each.finish() for each in decimators]
            self._retuned = False
            yield [each.process(block) for each, block in zip(decimators, blocks, strict=True)]
        yield [each.finish() for each in decimators]

    def retune(self, center_hz: float) -> None:
        self._driver.check_frequency(center_hz)
        self.bands = [Band(center_hz, self.bands[0].offset_hz), *self.bands[1:]]
        (self._reader or self._driver).tune(self._tuning_hz())
        self._stale_until_s, self._retuned = time.monotonic() + self._driver.settle_s, True

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            atexit.unregister(self.close)
            if self._reader is None:
                self._driver.close()
            else:
                self._reader.stop()

    def _band(self, wanted: Wanted, number: int) -> Band:
        signal, center_hz = wanted.signal, wanted.center_hz
        if signal is None:
            return Band(center_hz, 0.0)
        if center_hz is None:
            if_hz = None if number else self._options.if_hz
            offset_hz = plan_offset(self._driver, self._plan, signal) if if_hz is None else if_hz
            center_hz = signal.carrier_hz - offset_hz
        check_signal(signal, self.name, self._plan.rate_hz, signal.carrier_hz - center_hz)
        return Band(center_hz, signal.carrier_hz - center_hz)

    def _configure(self, driver: Driver) -> float:
        """Returns the radio's true rate. What the radio leaves of --ppm is allowed for in what it is asked."""
        self._clock = 1 + (self._options.ppm - driver.set_ppm(self._options.ppm)) * 1e-6
        rate_hz = self._plan.radio_rate_hz
        if any(least < rate_hz / self._clock < most for least, most in driver.rates_hz):
            rate_hz /= self._clock
        rate_hz = driver.set_rate(rate_hz, self._plan.filter_hz) * self._clock
        for frequency_hz in self._tuning_hz():
            driver.check_frequency(frequency_hz)
        driver.tune(self._tuning_hz())
        signal = self._wanted[0].signal
        driver.set_gain(self._options.gain_db, GAIN_SHARES[signal.system] if signal else DEFAULT_GAIN_SHARE)
        driver.set_bias_tee(self._options.bias_tee)
        return rate_hz

    def _tuning_hz(self) -> list[float]:
        return [round(((band.center_hz or 0) - self._plan.shift_hz) / self._clock) for band in self.bands]

    def _start(self, driver: Driver) -> None:
        driver.start()
        if self._options.bias_tee:  # again: a HackRF's firmware clears it whenever its mode changes
            driver.set_bias_tee(True)

    def _reopen(self) -> Driver:
        driver = open_driver(self.name, self._numbers)
        try:
            self._configure(driver)
            self._start(driver)
        except BaseException:
            driver.close()
            raise
        return driver

    def _converted(self) -> Iterator[Sequence[Block]]:
        options, rate_hz = self._options, self._radio_rate_hz
        intakes = [Intake(self.name, self._driver.format, rate_hz, options.conjugate) for _ in self.bands]
        limit = math.inf if options.seconds is None else max(1, round(options.seconds * rate_hz))
        self._start(self._driver)
        self._reader = Reader(self._driver, rate_hz, limit, self._reopen if options.reconnect else None)
        for chunk in self._fresh_chunks(self._reader):
            tuning, count = self.bands, int(min(chunk.samples, limit - chunk.start))
            for first in range(0, count, BLOCK_SAMPLES):
                part = slice(2 * first, 2 * min(first + BLOCK_SAMPLES, count))
                yield [
                    Block(intake.process(array[part]), chunk.start + first, chunk.gap and not first)
                    for intake, array in zip(intakes, chunk.arrays, strict=True)
                ]
                if self.bands is not tuning:
                    break
        for intake in intakes:
            intake.finish()

    def _fresh_chunks(self, reader: Reader) -> Iterator[Chunk]:
        """Those that were taken wholly at the present tuning. The first of all gives the start time."""
        gap = False
        while chunk := reader.take():
            began_s = chunk.arrival_s - chunk.samples / self._radio_rate_hz
            if not chunk.start:
                self.start_time = datetime.now(UTC) - timedelta(seconds=time.monotonic() - began_s)
            if began_s < self._stale_until_s:
                gap = True
                continue
            yield replace(chunk, gap=True) if gap else chunk
            gap = False

    def _decimator(self) -> "ChannelSelector":
        from dsp.frontend.channel import ChannelSelector  # numba, which a plain recording does without

        width_hz, signal = FLAT_BAND * self.rate_hz, self._wanted[0].signal
        narrow = signal is None or signal.bandwidth_hz < self.rate_hz / 10
        return ChannelSelector(
            self._radio_rate_hz,
            -self._plan.shift_hz if self._options.conjugate else self._plan.shift_hz,
            width_hz,
            stop_hz=self.rate_hz - width_hz / 2,
            output_rate_hz=self.rate_hz,
            attenuation_db=NARROW_REJECTION_DB if narrow else REJECTION_DB,
        )
