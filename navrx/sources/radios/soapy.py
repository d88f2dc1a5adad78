"""Any SoapySDR device, and what the HackRF and RTL-SDR modules need done differently."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dsp import UnusableInput
from dsp.facts.units import format_hz
from dsp.frontend.convert import SampleFormat
from navrx.sources.radios import rtl2832, soapy_library, usb
from navrx.sources.radios.driver import READ_TIMEOUT_S, Attached, Driver, Lost, Overflow, Ranges
from navrx.sources.radios.soapy_library import Arguments

RX = 1  # SOAPY_SDR_RX
TIMEOUT, CORRUPTION, OVERFLOW = -1, -3, -4
BIAS_TEE_KEYS = ("biastee", "bias_tx", "biasT_ctrl", "biastee_rx", "bias")  # bias_tx also feeds a receiver
LEAST_READ_SAMPLES = (
    32768  # some drivers hand over a thousand at a time, which would cost more than they hold
)
TUNING_SLACK_HZ = 1e4  # synthesisers round; a channel further off than this did not tune
USEFUL_GAIN = 0.8  # of an unknown radio's range: the top adds only noise


def open_soapy(name: str, arguments: Arguments, channels: Sequence[int], which: str = "") -> "SoapyDriver":
    """`which` picks among the matching devices, by index or by the end of a serial number."""
    found = soapy_library.find(arguments)
    driver = arguments.get("driver")
    if not found and driver is not None and driver not in soapy_library.drivers():
        raise UnusableInput(soapy_library.missing_module(driver))
    if not found:
        problem = usb.hackrf_problem() if driver == "hackrf" else None
        raise UnusableInput(f"{name}: {problem or 'no such radio is attached; see `navrx devices`'}")
    if which in [str(index) for index in range(len(found))]:
        found = [found[int(which)]]
    else:
        found = [each for each in found if each.get("serial", "").endswith(which.removeprefix("serial="))]
    if not found:
        raise UnusableInput(f"{name}: no radio has that index or serial number; see `navrx devices`")
    kind = {"hackrf": HackRfDriver, "rtlsdr": SoapyRtlDriver}.get(found[0]["driver"], SoapyDriver)
    return kind(name, {**found[0], **arguments}, channels)


def attached() -> list[Attached]:
    radios = []
    for found in soapy_library.find({}):
        driver, serial = found["driver"], found.get("serial") or None
        source = f"soapy:driver={driver}" + (f",serial={serial}" if serial else "")
        if driver == "hackrf" and serial:
            source = f"hackrf:{serial.lstrip('0')}"
        radios.append(Attached(source, found.get("label", driver), serial))
    return radios


class SoapyDriver(Driver):
    """The clock is corrected in software, as many modules accept a correction and ignore it."""

    format = SampleFormat.named("cf32")  # the bindings cannot ask for the full scale of a native format

    def __init__(self, name: str, arguments: Arguments, channels: Sequence[int]) -> None:
        self.name, self._channels = name, list(channels)
        self._stream: Any = None
        self._bias_key: str | None = None
        self._pending: Exception | None = None
        with self._refusing("cannot be opened, and may be busy"):
            self._device = device = soapy_library.load().Device(arguments)
        try:
            with self._refusing("cannot be used"):
                if (count := device.getNumChannels(RX)) <= channels[-1]:
                    raise UnusableInput(
                        f"{name} has {count} receive channel(s), so no channel {channels[-1]}"
                    )
                keys = [setting.key for setting in device.getSettingInfo()]
                self._bias_key = next((key for key in BIAS_TEE_KEYS if key in keys), None)
                self.frequencies_hz = _ranges(device.getFrequencyRange(RX, channels[0]))
                self.rates_hz, self.best_rates_hz = self._rates()
        except UnusableInput:
            self.close()
            raise

    def set_rate(self, rate_hz: float, width_hz: float) -> float:
        with self._refusing(f"cannot run at {format_hz(rate_hz, 'S/s')}"):
            for channel in self._channels:
                self._device.setSampleRate(RX, channel, rate_hz)
                self._set_filter(channel, rate_hz, width_hz)  # afterwards, as a new rate resets it
            return self._device.getSampleRate(RX, self._channels[0]) or rate_hz

    def tune(self, frequencies_hz: Sequence[float]) -> None:
        pairs = list(zip(self._channels, frequencies_hz, strict=True))
        with self._refusing("cannot be tuned"):
            for channel, frequency_hz in pairs:
                self._device.setFrequency(RX, channel, float(frequency_hz))
            for channel, frequency_hz in pairs:
                if abs(self._device.getFrequency(RX, channel) - frequency_hz) > TUNING_SLACK_HZ:
                    why = "; its channels may share one oscillator" if len(pairs) > 1 else ""
                    raise UnusableInput(f"{self.name} did not tune to {format_hz(frequency_hz)}{why}")

    def set_gain(self, gain_db: float | None, share: float) -> None:
        with self._refusing("cannot take that gain"):
            for channel in self._channels:
                if self._device.hasGainMode(RX, channel):
                    self._device.setGainMode(RX, channel, False)
                self._set_gain(channel, gain_db, share)

    def set_bias_tee(self, on: bool) -> None:
        if self._bias_key is not None:
            with self._refusing("cannot switch its bias tee"):
                self._device.writeSetting(self._bias_key, "true" if on else "false")  # "True" means off
        elif on:
            raise UnusableInput(f"{self.name} has no bias tee that its driver offers")

    def start(self) -> None:
        with self._refusing("does not start"):
            self._stream = self._device.setupStream(RX, self.format.name.upper(), self._channels)
            self._read_samples = max(LEAST_READ_SAMPLES, self._device.getStreamMTU(self._stream))
            if status := self._device.activateStream(self._stream):
                raise RuntimeError(soapy_library.load().errToStr(status))

    def read(self) -> Sequence[np.ndarray] | None:
        if self._pending is not None:
            pending, self._pending = self._pending, None
            raise pending
        arrays = [np.empty(2 * self._read_samples, self.format.dtype) for _ in self._channels]
        count = 0
        while count < LEAST_READ_SAMPLES and self._pending is None:
            room = [array[2 * count :] for array in arrays]
            try:
                status = self._device.readStream(
                    self._stream, room, self._read_samples - count, timeoutUs=int(READ_TIMEOUT_S * 1e6)
                ).ret
            except RuntimeError as error:
                raise Lost(f"failed ({error})") from None
            if status in (0, TIMEOUT):
                break
            if status in (OVERFLOW, CORRUPTION):
                self._pending = Overflow()
            elif status < 0:
                self._pending = Lost(f"failed ({soapy_library.load().errToStr(status)})")
            count += max(0, status)
        if not count:
            return self.read() if self._pending else None
        return arrays if count == self._read_samples else [array[: 2 * count].copy() for array in arrays]

    def close(self) -> None:
        with contextlib.suppress(UnusableInput):
            self.set_bias_tee(False)
        with contextlib.suppress(RuntimeError):
            if self._stream is not None:
                self._device.deactivateStream(self._stream)
                self._device.closeStream(self._stream)
        with contextlib.suppress(RuntimeError):
            self._device.close()

    def _rates(self) -> tuple[Ranges, tuple[float, float]]:
        rates_hz = _ranges(self._device.getSampleRateRange(RX, self._channels[0])) or [(1.0, 1e9)]
        return rates_hz, (min(least for least, _ in rates_hz), max(most for _, most in rates_hz))

    def _set_filter(self, channel: int, rate_hz: float, width_hz: float) -> None:
        """The narrowest that passes the width, unless that one would alias."""
        ranges = _ranges(self._device.getBandwidthRange(RX, channel))
        choices = [max(least, width_hz) for least, most in ranges if most >= width_hz]
        if choices and min(choices) <= rate_hz:
            self._device.setBandwidth(RX, channel, min(choices))

    def _set_gain(self, channel: int, gain_db: float | None, share: float) -> None:
        ((least, most),) = _ranges([self._device.getGainRange(RX, channel)])
        gain_db = least + share * USEFUL_GAIN * (most - least) if gain_db is None else gain_db
        self._device.setGain(RX, channel, min(max(gain_db, least), most) if most > least else gain_db)

    @contextlib.contextmanager
    def _refusing(self, what: str) -> Iterator[None]:
        try:
            yield
        except UnusableInput:
            raise
        except (RuntimeError, ValueError) as error:
            raise UnusableInput(f"{self.name} {what}: {error}") from None


class HackRfDriver(SoapyDriver):
    """Each gain stage is set by name: an overall gain would switch on the fragile RF amplifier."""

    format = SampleFormat.named("cs8")
    RATES_HZ = (8e6, 20e6)  # below 8 MS/s the converter is unspecified and the narrowest filter aliases
    LNA_DB, VGA_DB, AMP_DB = 40, 62, 14
    USEFUL_DB = 72

    def _rates(self) -> tuple[Ranges, tuple[float, float]]:
        return [self.RATES_HZ], self.RATES_HZ

    def _set_gain(self, channel: int, gain_db: float | None, share: float) -> None:
        gain_db = max(0.0, share * self.USEFUL_DB if gain_db is None else gain_db)
        amp_db = self.AMP_DB if gain_db > self.LNA_DB + self.VGA_DB else 0
        lna_db = min(self.LNA_DB, 8 * round(gain_db / 16))
        vga_db = min(self.VGA_DB, 2 * round((gain_db - amp_db - lna_db) / 2))
        for stage, stage_db in (("AMP", amp_db), ("LNA", lna_db), ("VGA", vga_db)):
            self._device.setGain(RX, channel, stage, float(stage_db))


class SoapyRtlDriver(SoapyDriver):
    """The module corrects whole ppm itself, and its tuner's filter follows the rate."""

    format = SampleFormat.named("cs8")
    has_dc_spike = False

    def set_ppm(self, ppm: float) -> float:
        with self._refusing("cannot take that ppm"):
            self._device.setFrequencyCorrection(RX, 0, float(round(ppm)))
        return round(ppm)

    def set_rate(self, rate_hz: float, width_hz: float) -> float:
        with self._refusing(f"cannot run at {format_hz(rate_hz, 'S/s')}"):
            self._device.setSampleRate(RX, 0, float(round(rate_hz)))
        return rtl2832.true_rate_hz(round(rate_hz))

    def tune(self, frequencies_hz: Sequence[float]) -> None:
        with self._refusing("cannot be tuned"):  # by name: a general tuning would clear the correction
            self._device.setFrequency(RX, 0, "RF", float(frequencies_hz[0]))

    def _rates(self) -> tuple[Ranges, tuple[float, float]]:
        return rtl2832.RATES_HZ, rtl2832.BEST_RATES_HZ

    def _set_gain(self, channel: int, gain_db: float | None, share: float) -> None:
        top_db = self._device.getGainRange(RX, channel, "TUNER").maximum()
        self._device.setGain(RX, channel, "TUNER", share * top_db if gain_db is None else gain_db)


def _ranges(ranges: Any) -> list[tuple[float, float]]:
    return [(each.minimum(), each.maximum()) for each in ranges]
