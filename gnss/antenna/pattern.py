"""The least gain that DO-301 allows an antenna, by elevation."""

import numpy as np

# Table 2-1: gain relative to the greatest within 15 degrees of the zenith.
ELEVATIONS_DEG = (0, 5, 10, 20, 30, 75)
MINIMUM_RATIOS_DB = (-10.0, -8.5, -7.0, -4.0, -3.73, -2.5)
REFERENCE_ELEVATION_DEG = 5.0  # where gain and G/T are specified
MINIMUM_ELEMENT_GAIN_DBIC = -5.5  # 2.2.3.2


def minimum_pattern_db(elevation_deg: float) -> float:
    return float(np.interp(elevation_deg, ELEVATIONS_DEG, MINIMUM_RATIOS_DB))


def rise_db(elevation_deg: float) -> float:
    """The minimum pattern, relative to its value at 5 degrees."""
    return minimum_pattern_db(elevation_deg) - minimum_pattern_db(REFERENCE_ELEVATION_DEG)
