"""Why a HackRF that Linux can see is missing from SoapySDR's list, which omits any that it cannot open."""

import contextlib
import os
from pathlib import Path

SYSFS, NODES = Path("/sys/bus/usb/devices"), Path("/dev/bus/usb")
HACKRF_IDS = ("1d50:6089", "1d50:604b", "1d50:cc15")  # One, Jawbreaker, rad1o


def hackrf_problem(usable: int = 0) -> str | None:
    """The cause and its remedy, if more HackRFs are plugged in than the `usable` ones."""
    nodes = []
    for device in SYSFS.glob("*"):
        with contextlib.suppress(OSError, ValueError):
            vendor, product, bus, number = (
                (device / name).read_text().strip() for name in ("idVendor", "idProduct", "busnum", "devnum")
            )
            if f"{vendor}:{product}" in HACKRF_IDS:
                nodes.append(NODES / f"{int(bus):03}" / f"{int(number):03}")
    if len(nodes) <= usable:
        return None
    if all(os.access(node, os.R_OK | os.W_OK) for node in nodes):
        return "a HackRF is attached but busy; close the other program, or run: sudo rmmod hackrf"
    return (
        "a HackRF is attached, with no permission to open it; install the udev rules "
        "(Debian: apt install hackrf), join the plugdev group and plug it in again"
    )
