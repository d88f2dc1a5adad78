"""Positions as UAT packs them: binary fractions of a turn, the latitude without its top bit."""

POSITION_BITS = 24  # DO-282B 2.2.4.5.2.1


def latitude_deg(count: int, bits: int = POSITION_BITS) -> float:
    angle_deg = count % (1 << (bits - 1)) * 360 / (1 << bits)
    return angle_deg - 180 if angle_deg > 90 else angle_deg


def longitude_deg(count: int, bits: int = POSITION_BITS) -> float:
    angle_deg = count * 360 / (1 << bits)
    return angle_deg - 360 if angle_deg > 180 else angle_deg


def angle_count(angle_deg: float, bits: int = POSITION_BITS) -> int:
    """The nearest `bits`-bit fraction of a turn."""
    return round(angle_deg / 360 * (1 << bits)) % (1 << bits)
