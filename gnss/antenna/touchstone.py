"""Touchstone text as a sweep of S-parameters, read by scikit-rf."""

import io
import re
import warnings
from dataclasses import dataclass

import numpy as np

from dsp import UnusableInput

IMPEDANCE_OHM = 50.0


@dataclass(frozen=True, eq=False)
class Sweep:
    """S-parameters in 50 ohms, indexed by rising frequency, port out, port in. The last port is the output."""

    frequency_hz: np.ndarray
    s: np.ndarray


def parse_touchstone(text: str, name: str) -> Sweep:
    """Version 1 or 2, of one or two ports. The number of ports comes from the content, not from `name`."""
    try:
        import skrf
    except ImportError:
        raise UnusableInput("reading Touchstone files needs an extra: pip install '.[antenna]'") from None

    lines = [line for raw in text.splitlines() if (line := raw.partition("!")[0].strip().lower())]
    stream = io.StringIO("\n".join([*lines, ""]))
    stream.name = f"sweep.s{_ports(lines, name)}p"
    try:
        with warnings.catch_warnings(action="ignore"):
            # Not Network(file), which first tries to unpickle what it is given.
            file = skrf.io.Touchstone(stream)
            frequency_hz, s = file.get_sparameter_arrays()
            s = skrf.network.renormalize_s(s, file.z0, IMPEDANCE_OHM)
    except Exception as error:  # scikit-rf lets through whatever a damaged line causes
        raise UnusableInput(f"{name} is not a usable Touchstone file: {str(error).strip()[:100]}") from error
    if not (np.isfinite(frequency_hz).all() and np.isfinite(s).all() and np.abs(s).max() < 1e10):
        raise UnusableInput(f"{name} holds values that are not numbers, or are far too large")
    if len(frequency_hz) < 2 or (np.diff(frequency_hz) <= 0).any():
        raise UnusableInput(f"{name} needs two or more frequencies, in rising order")
    return Sweep(frequency_hz, s)


def _ports(lines: list[str], name: str) -> int:
    stated = [match[1] for line in lines if (match := re.match(r"\[number of ports\]\s*(\S+)", line))]
    columns = [len(line.split()) for line in lines if re.match(r"[-+.\d]", line)]
    if stated in (["1"], ["2"]):
        return int(stated[0])
    if not stated and columns and set(columns) == {3}:
        return 1
    if not stated and columns and columns[0] == 9 and set(columns) <= {9, 5}:  # noise data has 5 columns
        return 2
    raise UnusableInput(f"{name} is not a whole Touchstone file of one or two ports (.s1p or .s2p)")
