"""Units and their conversions."""

LIGHT_MPS = 299_792_458.0
NAUTICAL_MILE_M = 1852.0
FOOT_M = 0.3048
KNOT_MPS = NAUTICAL_MILE_M / 3600


def format_hz(value_hz: float, unit: str = "Hz") -> str:
    """A frequency or a rate as people write it: 2.4 MS/s, 331.1 MHz."""
    for prefix, scale in (("M", 1e6), ("k", 1e3)):
        if abs(value_hz) >= scale:
            return f"{value_hz / scale:.10g} {prefix}{unit}"
    return f"{value_hz:.6g} {unit}"
