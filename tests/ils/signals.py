"""Signals written straight from their formulas, so that a mistake in the simulator cannot hide one here."""

import numpy as np

from dsp import receive
from ils import Deviation, IlsReceiver, IlsSettings

RATE_HZ = 16e3


def times(seconds=1.5, rate_hz=RATE_HZ):
    return np.arange(round(seconds * rate_hz)) / rate_hz


def envelope(t, m90=0.4455, m150=0.3545, ratio=1.0, lead_deg=0.0):
    x = 2 * np.pi * 30 * ratio * t
    return 1 + m90 * np.sin(3 * x) + m150 * np.sin(5 * x + np.radians(lead_deg))


def carrier(t, offset_hz=1234.0, amplitude=0.1):
    return amplitude * np.exp(1j * (2 * np.pi * offset_hz * t + 0.7))


def noise(t, cn0_dbhz=92.0, seed=0):
    """For a carrier of amplitude 0.1."""
    pairs = np.random.default_rng(seed).standard_normal((len(t), 2))
    return 0.1 * np.sqrt(0.5 / t[1] / 10 ** (cn0_dbhz / 10)) * (pairs @ [1, 1j])


def readings(samples, rate_hz=RATE_HZ, after_s=0.75, **settings):
    events = receive(IlsReceiver(rate_hz, IlsSettings(**settings)), samples)
    return [event for event in events if isinstance(event, Deviation) and event.t > after_s]


def worst(found, ddm=0.091):
    """The greatest error of readings that must all be good."""
    assert found
    assert [reading.flag_reason for reading in found if reading.flag] == []
    return max(abs(reading.ddm - ddm) for reading in found)


def worst_shown(found, ddm=0.091):
    """The greatest error of those readings that were shown as good."""
    return max((abs(reading.ddm - ddm) for reading in found if not reading.flag), default=0.0)
