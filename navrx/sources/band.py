"""Where the wanted carrier sits in the samples, and the refusals when it is not there."""

import math

from dsp import UnusableInput
from dsp.facts.units import format_hz
from navrx.sources.base import MAX_FREQUENCY_HZ, MAX_RATE_HZ, Signal, SourceOptions

MAX_PPM = 1000.0  # ten times the worst crystal


def check_options(options: SourceOptions) -> None:
    """Refuse values that no source could honour."""
    if options.center_hz is not None and options.if_hz is not None:
        raise UnusableInput("give --center or --if, not both")
    if options.rate_hz is not None:
        check_rate(options.rate_hz, "--rate")
    if options.seconds is not None and not 0 < options.seconds < 1e9:
        raise UnusableInput("--seconds must be more than 0, and less than 1e9")
    for flag, value, least, most in (
        ("--center", options.center_hz, 0, MAX_FREQUENCY_HZ),
        ("--if", options.if_hz, -MAX_RATE_HZ, MAX_RATE_HZ),
        ("--start", options.start_s, 0, 1e9),
        ("--ppm", options.ppm, -MAX_PPM, MAX_PPM),
        ("--gain", options.gain_db, -100, 200),
        ("--input-channel", options.input_channel, 0, math.inf),
    ):
        if value is not None and not least <= value <= most:
            raise UnusableInput(f"{flag} must lie between {least:g} and {most:g}, not {value:g}")


def check_rate(rate_hz: float, origin: str) -> None:
    if not 1 <= rate_hz <= MAX_RATE_HZ:
        raise UnusableInput(
            f"{origin} gives a sample rate of {rate_hz:g}; "
            f"the limits are 1 S/s and {format_hz(MAX_RATE_HZ, 'S/s')}"
        )


def holds(signal: Signal, rate_hz: float, offset_hz: float) -> bool:
    """Whether the sampled band has room for the signal, allowing for a rate that is a clock error short."""
    return abs(offset_hz) + signal.bandwidth_hz / 2 <= rate_hz / 2 * (1 + MAX_PPM * 1e-6)


def check_signal(signal: Signal, name: str, rate_hz: float, offset_hz: float, real: bool = False) -> None:
    """Refuse a rate too low for the signal, or a signal that lies outside the band."""
    needed_hz = signal.bandwidth_hz * (2 if real else 1)
    if rate_hz * (1 + MAX_PPM * 1e-6) < needed_hz:
        raise UnusableInput(
            f"{name}: a sample rate of {format_hz(rate_hz, 'S/s')} is too low for {signal.system.upper()}, "
            f"which needs at least {format_hz(needed_hz, 'S/s')}{' in real samples' * real}"
        )
    if not holds(signal, rate_hz, offset_hz):
        center_hz = signal.carrier_hz - offset_hz
        raise UnusableInput(
            f"{name}: channel {format_hz(signal.carrier_hz)}, {format_hz(signal.bandwidth_hz)} wide, "
            f"is outside the band of {format_hz(center_hz - rate_hz / 2)} to "
            f"{format_hz(center_hz + rate_hz / 2)}; check the channel, and --center or --if"
        )
    if real and abs(offset_hz) < signal.bandwidth_hz / 4:
        other = "--envelope for detected AM" if signal.system == "ils" else "a complex --format"
        raise UnusableInput(
            f"{name} holds real samples, in which a carrier at {format_hz(offset_hz)} overlaps "
            f"its mirror image; say where it sits with --if, or give {other}"
        )
