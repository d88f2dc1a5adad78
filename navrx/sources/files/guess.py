"""Tells a sample format from the bytes alone, where the evidence is plain. It never overrules anybody."""

import numpy as np

from dsp.frontend.convert import SampleFormat

EVIDENCE_BYTES = 1 << 16
LEAST_BYTES = 2048
NARROW = 50.0  # the standard deviation of evenly spread bytes is 74; a signal's, read rightly, is well below


def evident_format(data: bytes) -> str | None:
    """u8, s8, s16 or f32, or None in doubt. The bytes do not show whether samples are real or complex."""
    raw = np.frombuffer(data[: len(data) // 4 * 4], np.uint8)
    if np.count_nonzero(raw) < LEAST_BYTES // 2:
        return None
    if _are_floats(raw):
        return "f32"
    low, high = raw[0::2], raw[1::2]
    if _evenly_spread(low):
        return "s16" if high.view(np.int8).std() < NARROW else None
    if np.array_equal(high, np.where(low < 128, 0, 255)) and high.any():  # small numbers, sign extended
        return "s16"
    for name, values in (("u8", raw), ("s8", raw.view(np.int8))):
        spreads = values[0::2].std(), values[1::2].std()
        centred = abs(values.mean() - (127.5 if name == "u8" else 0)) < 16
        if centred and 0 < max(spreads) < min(NARROW, 1.5 * min(spreads)):
            return name
    return None


def doubt(data: bytes, format: SampleFormat) -> str | None:
    """A sentence if the bytes are evidently not in `format`."""
    if format.big_endian or format.name.lstrip("c") not in ("u8", "s8", "s16", "f32"):
        return None
    evident = evident_format(data)
    if evident is not None and evident != format.name.lstrip("c"):
        name = "c" * (format.is_complex or evident == "u8") + evident
        return f"the samples look like {name}, not {format.name}; try --format {name}"
    if evident is None and format.kind == "f" and _absurd_fraction(data) > 0.2:
        return f"the samples look like integers, not {format.name}; try --format cu8, cs8 or cs16"
    return None


def _magnitudes(raw: np.ndarray) -> np.ndarray:
    """The binary exponents of the bytes read as float32, leaving out zeros and NaNs."""
    bits = raw.view("<u4") & 0x7FFFFFFF
    return (bits[(bits != 0) & (bits < 0x7F800000)] >> 23).astype(np.int32) - 127


def _are_floats(raw: np.ndarray) -> bool:
    exponents, negative = _magnitudes(raw), np.count_nonzero(raw[3::4] >= 128)
    sane = np.count_nonzero((exponents > -40) & (exponents < 17))
    return sane > 0.99 * len(exponents) > LEAST_BYTES / 8 and 0.1 < negative / len(exponents) < 0.9


def _absurd_fraction(data: bytes) -> float:
    exponents = _magnitudes(np.frombuffer(data[: len(data) // 4 * 4], np.uint8))
    return float(np.mean((exponents < -100) | (exponents > 40))) if len(exponents) > LEAST_BYTES / 8 else 0.0


def _evenly_spread(values: np.ndarray) -> bool:
    counts = np.bincount(values >> 5, minlength=8)
    return bool(counts.max() < 1.5 * counts.min())
