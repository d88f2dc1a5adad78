"""Finds SoapySDR's Python bindings, which are not on PyPI, and the devices that its modules can see."""

import functools
import importlib
import importlib.machinery
import sys
from pathlib import Path
from typing import Any

from dsp import UnusableInput
from navrx.outputs.console import warn

SYSTEM_PREFIXES = ("/usr", "/usr/local", "/opt/homebrew", "/opt/local")
# These look for devices by sending on the network, so they run only when a SOURCE names them.
NETWORK_DRIVERS = frozenset(
    ("remote", "uhd", "plutosdr", "netsdr", "rfspace", "redpitaya", "iris", "rtltcp", "spyserver", "afedri")
)

Arguments = dict[str, str]


@functools.cache
def load() -> Any:
    """The SoapySDR module, from this environment or else from the system's Python."""
    try:
        soapy = importlib.import_module("SoapySDR")
    except ImportError:
        soapy = _from_system()

    def log(level: int, message: str) -> None:
        if level <= soapy.SOAPY_SDR_ERROR:  # some drivers report a failed setting in no other way
            warn(f"SoapySDR: {message}")

    soapy.registerLogHandler(log)
    return soapy


def _from_system() -> Any:
    folders = [
        module.parent
        for prefix in (sys.base_prefix, *SYSTEM_PREFIXES)
        for module in sorted(Path(prefix).glob("lib*/python3*/*-packages/SoapySDR.py"))
    ]
    own_names = ("python3", "python{}.{}".format(*sys.version_info))
    for folder in folders:
        built = [folder / f"_SoapySDR{suffix}" for suffix in importlib.machinery.EXTENSION_SUFFIXES]
        if folder.parent.name in own_names and any(path.exists() for path in built):
            sys.path.append(str(folder))  # last, and briefly: nothing else is to come from there
            try:
                return importlib.import_module("SoapySDR")
            except ImportError as error:
                raise UnusableInput(f"the SoapySDR bindings in {folder} do not load: {error}") from None
            finally:
                sys.path.remove(str(folder))
    if folders:
        raise UnusableInput(
            f"the SoapySDR bindings in {folders[0]} are built for another Python than this {own_names[1]}; "
            "make navrx's environment with the system's python3"
        )
    raise UnusableInput(
        "SoapySDR is not installed (Debian: apt install python3-soapysdr soapysdr-module-hackrf)"
    )


@functools.cache
def drivers() -> tuple[str, ...]:
    """The names that the installed modules answer to."""
    soapy = load()
    soapy.loadModules()
    return tuple(
        sorted({name for path in soapy.listModules() for name in dict(soapy.getLoaderResult(path))} - {""})
    )


def find(arguments: Arguments) -> list[Arguments]:
    """The devices that match. With no driver named, only those that need no network are asked."""
    names = [arguments["driver"]] if "driver" in arguments else sorted(set(drivers()) - NETWORK_DRIVERS)
    return [dict(found) for name in names for found in load().Device.enumerate({**arguments, "driver": name})]


def parse_arguments(text: str) -> Arguments:
    """driver=airspy,serial=1 as SoapySDR's own tools take it."""
    pairs = (part.partition("=") for part in text.split(",") if part.strip())
    return {key.strip(): value.strip() for key, _, value in pairs}


def missing_module(driver: str) -> str:
    return f"SoapySDR has no module for {driver} (Debian: apt install soapysdr-module-{driver})"
