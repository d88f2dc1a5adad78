"""Tells a sample format from the bytes alone, where the evidence is plain. It never overrules anybody."""

import numpy as np

from dsp.frontend.convert import SampleFormat

EVIDENCE_BYTES = 1 << 16
LEAST_BYTES = 2048
LEAST_PATTERNS = 16  # as many as one-bit noise has; fewer is a test pattern
NARROW = 50.0  # the standard deviation of evenly spread bytes is 74; a signal's, read rightly, is well below


def evident_format(data: bytes) -> str | None:
    """u8, s8, s16 or f32, or None in doubt. The bytes do not show whether samples are real or complex."""
    raw = np.frombuffer(data[: len(data) // 4 * 4], np.uint8)
    if np.count_nonzero(raw) < LEAST_BYTES // 2 or len(np.unique(raw.view("<u4"))) < LEAST_PATTERNS:
        return None
    if _are_floats(raw):
        return "f32"
    low, high = raw[0::2], raw[1::2]
    if _evenly_spread(low):
        return "s16" if _fits(high ^ 0x80) else None
    if np.mean((raw == 0) | (raw == 255)) > 0.95:  # saturated, or all but silent: it cannot be told
        return None
    if (
        np.mean(high == np.where(low < 128, 0, 255)) > 0.95 and 0.1 < np.mean(high == 255) < 0.9
    ):  # sign extended
        return "s16"
    for name, values in (("u8", raw), ("s8", raw ^ 0x80)):
        spreads = values[0::2].std(), values[1::2].std()
        centred = abs(values.mean() - 127.5) < 16 and np.mean((values >= 120) & (values < 136)) > 0.02
        if centred and 0 < max(spreads) < 1.5 * min(spreads) and _fits(values):
            return None if _spike_at_zero(values) else name
    return None


def doubt(data: bytes, format: SampleFormat) -> str | None:
    """A sentence if the bytes are evidently not in `format`."""
    if format.big_endian or format.name.lstrip("c") not in ("u8", "s8", "s16", "f32"):
        return None
    if format.kind == "f" and _absurd_fraction(data) < 0.2:
        return None
    evident = evident_format(data)
    if evident is not None and evident != format.name.lstrip("c"):
        name = "c" * (format.is_complex or evident == "u8") + evident
        return f"the samples look like {name}, not {format.name}; try --format {name}"
    if evident is None and format.kind == "f":
        return f"the samples look like integers, not {format.name}; try --format cu8, cs8 or cs16"
    return None


def _magnitudes(raw: np.ndarray) -> np.ndarray:
    """The binary exponents of the bytes read as float32, leaving out zeros and NaNs."""
    bits = raw.view("<u4") & 0x7FFFFFFF
    return (bits[(bits != 0) & (bits < 0x7F800000)] >> 23).astype(np.int32) - 127


def _are_floats(raw: np.ndarray) -> bool:
    exponents, negative = _magnitudes(raw), int(np.count_nonzero(raw[3::4] >= 128))
    sane = int(np.count_nonzero((exponents > -40) & (exponents < 17)))
    if not sane > 0.99 * len(exponents) > LEAST_BYTES / 8:
        return False
    return 0.1 < negative / len(exponents) < 0.9 or _evenly_spread(raw[1::4])  # or it may be integers with DC


def _absurd_fraction(data: bytes) -> float:
    exponents = _magnitudes(np.frombuffer(data[: len(data) // 4 * 4], np.uint8))
    return float(np.mean((exponents < -100) | (exponents > 40))) if len(exponents) > LEAST_BYTES / 8 else 0.0


def _evenly_spread(values: np.ndarray) -> bool:
    counts = np.bincount(values >> 4, minlength=16)
    return bool(counts.max() < 2 * counts.min())


def _fits(values: np.ndarray) -> bool:
    """Whether unsigned bytes cluster, or at least keep off the rails, where a wrong sign puts a signal's zero."""
    return bool(values.std() < NARROW or np.mean((values < 8) | (values > 247)) < 0.001)


def _spike_at_zero(values: np.ndarray) -> bool:
    """What an overloaded converter's rails look like when read with the wrong sign."""
    counts = np.bincount(values, minlength=256)
    return bool(counts[127] > 3 * counts[126] and values.std() > 4)
