"""An RTL-SDR on USB, through pyrtlsdr."""

import contextlib
import ctypes
import queue
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dsp import UnusableInput
from dsp.frontend.convert import SampleFormat
from navrx.sources.radios import rtl2832
from navrx.sources.radios.driver import READ_TIMEOUT_S, Attached, Driver, Lost

INSTALL = 'run: pip install --upgrade "pyrtlsdr[lib]"'
TRANSFER_S = 0.055  # librtlsdr keeps 15 transfers waiting, so this trades delay against the stall it survives
TRANSFER_STEP_BYTES = 16384  # a length off this grid is silently replaced
CANCEL_TRIES = 20

_REMEDIES = {  # by libusb's error number
    -3: "no permission to open it; install the udev rules (Debian: apt install rtl-sdr), "
    "join the plugdev group and plug it in again",
    -6: "it is busy; close the other program, or unload the kernel's TV driver "
    "(sudo rmmod dvb_usb_rtl28xxu, and blacklist it in /etc/modprobe.d)",
}


def load() -> Any:
    """The pyrtlsdr package."""
    try:
        import rtlsdr
    except AttributeError as error:  # it binds every function as it loads
        lacking = str(error).rpartition(" ")[2]
        raise UnusableInput(
            f"the system's librtlsdr is too old for pyrtlsdr (no {lacking}); {INSTALL}"
        ) from None
    except (ImportError, OSError):
        raise UnusableInput(f"pyrtlsdr or its librtlsdr is missing; {INSTALL}") from None
    if rtlsdr.RtlSdr is None:
        raise UnusableInput("RTLSDR_CLIENT_MODE keeps pyrtlsdr from using USB; unset it")
    return rtlsdr


def attached() -> list[Attached]:
    """Each dongle is opened for a moment, as nothing else shows whether it can be."""
    found = []
    for index, serial in enumerate(_serials()):
        label = (load().librtlsdr.rtlsdr_get_device_name(index) or b"RTL-SDR").decode(errors="replace")
        problem = None
        try:
            with contextlib.closing(load().RtlSdr(index)) as device:
                label += f", {rtl2832.tuner(device.get_tuner_type()).name} tuner"
        except OSError as error:
            problem = _remedy(error)
        found.append(Attached(f"rtlsdr:{index}", label, serial, problem))
    return found


class RtlSdrDriver(Driver):
    """`which` is an index, a serial number, or empty for the first."""

    format = SampleFormat.named("cu8")
    rates_hz = rtl2832.RATES_HZ
    best_rates_hz = rtl2832.BEST_RATES_HZ

    def __init__(self, name: str, which: str) -> None:
        class Device(load().RtlSdr):  # type: ignore[misc]
            def close(self) -> None:
                """pyrtlsdr calls this on any error, which would leave the bias tee on and the handle stale."""

            def release(self) -> None:
                super().close()

        self.name = name
        self._transfers: queue.SimpleQueue[np.ndarray | None] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self._transfer_bytes = TRANSFER_STEP_BYTES
        index = _index(name, which)
        with self._refusing():
            self._device = Device(index)
            self._tuner = rtl2832.tuner(self._device.get_tuner_type())
        self.frequencies_hz, self.has_dc_spike = self._tuner.frequencies_hz, self._tuner.has_dc_spike

    def set_ppm(self, ppm: float) -> float:
        if round(ppm):  # librtlsdr takes the value already in force for an error
            with self._refusing():
                self._device.set_freq_correction(round(ppm))
        return round(ppm)

    def set_rate(self, rate_hz: float, width_hz: float) -> float:
        with self._refusing():
            self._device.set_sample_rate(round(rate_hz))  # the tuner's filter follows
        self._transfer_bytes = TRANSFER_STEP_BYTES * max(
            1, round(2 * rate_hz * TRANSFER_S / TRANSFER_STEP_BYTES)
        )
        return rtl2832.true_rate_hz(round(rate_hz))

    def tune(self, frequencies_hz: Sequence[float]) -> None:
        with self._refusing():
            self._device.set_center_freq(frequencies_hz[0])

    def set_gain(self, gain_db: float | None, share: float) -> None:
        with self._refusing():
            self._device.set_agc_mode(False)
            self._device.set_gain(share * self._tuner.top_gain_db if gain_db is None else gain_db)

    def set_bias_tee(self, on: bool) -> None:
        with self._refusing():
            self._device.set_bias_tee(on)

    def start(self) -> None:
        self._thread = threading.Thread(target=self._stream, name="librtlsdr", daemon=True)
        self._thread.start()

    def read(self) -> Sequence[np.ndarray] | None:
        try:
            transfer = self._transfers.get(timeout=READ_TIMEOUT_S)
        except queue.Empty:
            return None
        if transfer is None:
            raise Lost("was unplugged, or its driver gave up")
        return [transfer]

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._device.set_bias_tee(False)
        for _ in range(CANCEL_TRIES):  # cancelling fails until the stream has begun
            if self._thread is None or not self._thread.is_alive():
                return self._device.release()
            with contextlib.suppress(OSError):
                self._device.cancel_read_async()
            self._thread.join(READ_TIMEOUT_S)

    def _stream(self) -> None:
        def keep(borrowed: Any, _: object) -> None:
            self._transfers.put(np.frombuffer(borrowed, np.uint8, len(borrowed) & ~1).copy())

        with contextlib.suppress(OSError):
            self._device.read_bytes_async(keep, self._transfer_bytes)
        self._transfers.put(None)  # on an unplug the call returns as if all were well

    @contextlib.contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise UnusableInput(f"{self.name}: {_remedy(error)}") from None


def _remedy(error: OSError) -> str:
    return _REMEDIES.get(error.errno or 0) or f"the driver says {error}"


def _serials() -> list[str | None]:
    """One for each dongle; None where it may not be read."""
    library = load().librtlsdr
    serials: list[str | None] = []
    for index in range(library.rtlsdr_get_device_count()):
        maker, product, serial = ((ctypes.c_ubyte * 256)() for _ in range(3))
        failed = library.rtlsdr_get_device_usb_strings(index, maker, product, serial)
        serials.append(None if failed else bytes(serial).partition(b"\0")[0].decode(errors="replace"))
    return serials


def _index(name: str, which: str) -> int:
    serials = _serials()
    if not serials:
        raise UnusableInput("no RTL-SDR is attached; plug one in, and see `navrx devices`")
    if which in [str(index) for index in range(len(serials))] or not which:
        return int(which or 0)
    if (serial := which.removeprefix("serial=")) in serials:
        return serials.index(serial)
    raise UnusableInput(f"{name}: no RTL-SDR has that index or serial number; see `navrx devices`")
