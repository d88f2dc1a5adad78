"""The distances behind the integrity (NIC) and accuracy (NACp) categories, from category 1 upward."""

from dsp.facts.units import NAUTICAL_MILE_M

CONTAINMENT_M = (*(nm * NAUTICAL_MILE_M for nm in (20, 8, 4, 2, 1, 0.6, 0.2, 0.1)), 75.0, 25.0, 7.5)
ACCURACY_M = (*(nm * NAUTICAL_MILE_M for nm in (10, 4, 2, 1, 0.5, 0.3, 0.1, 0.05)), 30.0, 10.0, 3.0)
HALVED_NIC = 6  # by the NIC supplement


def containment_m(nic: int | None, supplement: bool | None) -> float | None:
    if not nic or nic > len(CONTAINMENT_M):
        return None
    return round(CONTAINMENT_M[nic - 1] / (2 if nic == HALVED_NIC and supplement else 1), 1)


def category(bounds_m: tuple[float, ...], distance_m: float | None) -> int:
    """The best category that holds the distance; 0 for unknown."""
    return 0 if distance_m is None else sum(distance_m < bound_m for bound_m in bounds_m)
