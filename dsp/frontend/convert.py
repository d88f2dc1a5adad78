"""Sample formats, and conversion between their bytes and floats with full scale 1.

value = (stored - zero) / full_scale. A complex sample is I, then Q. A kernel does this in one pass
where a receiver has loaded numba anyway; elsewhere NumPy gives the same bits in three, and saves the loading.
"""

import functools
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dsp.errors import UnusableInput

COMMON_FORMATS = ("cu8", "cs8", "cs16", "cf32", "s8", "s16", "f32")
RTL_SDR_ZERO = 127.4  # the mean of a dongle's unsigned bytes
LARGEST_VALUE = 1e10  # above 32-bit integers stored unscaled, and far enough below float32's limit to square

_BITS = {"u": (8, 16, 32), "s": (8, 16, 24, 32), "f": (32, 64)}


@dataclass(frozen=True)
class SampleFormat:
    """How one sample is stored. `kind` is u (unsigned), s (signed) or f (float); `bits` counts one part."""

    is_complex: bool
    kind: str
    bits: int
    big_endian: bool = False
    zero: float = 0.0
    full_scale: float = 1.0

    @classmethod
    def named(cls, name: str) -> "SampleFormat":
        """cu8, s16, cf32_be and so on. SigMF's spellings, such as ci16_le and rf32_le, work too."""
        match = re.fullmatch(r"([cr]?)([usif])(\d\d?)(_le|_be)?", name.strip().lower())
        kind = match[2].replace("i", "s") if match else ""
        if not match or int(match[3]) not in _BITS[kind]:
            raise UnusableInput(f"{name[:40]!r} is no sample format; use one of {', '.join(COMMON_FORMATS)}")
        is_complex, bits = match[1] == "c", int(match[3])
        full_scale = 1.0 if kind == "f" else 2.0 ** (bits - 1)
        zero = 0.0 if kind != "u" else RTL_SDR_ZERO if is_complex and bits == 8 else full_scale
        return cls(is_complex, kind, bits, match[4] == "_be" and bits > 8, zero, full_scale)

    @property
    def name(self) -> str:
        return f"{'c' * self.is_complex}{self.kind}{self.bits}{'_be' * self.big_endian}"

    @property
    def parts(self) -> int:
        return 2 if self.is_complex else 1

    @property
    def sample_bytes(self) -> int:
        return self.parts * self.bits // 8

    @functools.cached_property
    def dtype(self) -> np.dtype:
        """The type of one part in memory, where 24 bits take 32."""
        size = 4 if self.bits == 24 else self.bits // 8
        return np.dtype(f"{'>' if self.big_endian else '<'}{self.kind.replace('s', 'i')}{size}")

    def unpack(self, data: np.ndarray) -> np.ndarray:
        """The stored numbers in an array of bytes."""
        if self.bits != 24:
            return data.view(self.dtype)
        wide = np.zeros((len(data) // 3, 4), np.uint8)
        wide[:, slice(0, 3) if self.big_endian else slice(1, 4)] = data.reshape(-1, 3)
        return wide.view(self.dtype).ravel() >> 8

    def decode(self, stored: np.ndarray) -> np.ndarray:
        """Stored numbers as a new array of complex64 or float32."""
        zero, scale = np.float32(self.zero), np.float32(1 / self.full_scale)
        if self.kind == "f":
            with np.errstate(over="ignore", invalid="ignore"):
                values = stored.astype(np.float32)
        elif self.bits <= 16 and not self.big_endian and "numba" in sys.modules:
            values = np.empty(len(stored), np.float32)
            _compiled_scale()(stored, zero, scale, values)
        else:
            values = stored.astype(np.float32)
            values -= zero
            values *= scale
        return values.view(np.complex64) if self.is_complex else values

    def encode(self, samples: np.ndarray) -> np.ndarray:
        """Samples as stored numbers, rounded and held within the format's range."""
        values = np.ascontiguousarray(samples, np.complex64 if self.is_complex else np.float32)
        values = values.view(np.float32)
        if self.kind == "f":
            return values.astype(self.dtype, copy=False)
        values = values.astype(np.float64 if self.bits > 16 else np.float32)
        values *= self.full_scale
        values += self.zero
        return np.clip(np.rint(values, out=values), *self.rails, out=values).astype(self.dtype)

    @functools.cached_property
    def rails(self) -> tuple[int, int]:
        """The least and the greatest number that an integer format's converter gives."""
        span = int(self.full_scale)
        return (0, 2 * span - 1) if self.kind == "u" else (-span, span - 1)


def zero_invalid(samples: np.ndarray) -> int:
    """Set to zero, in place, each sample that is NaN, infinite or absurdly large. Returns their number."""
    values = samples.view(np.float32)
    if not len(values) or (values.max() <= LARGEST_VALUE and values.min() >= -LARGEST_VALUE):
        return 0
    invalid = ~(np.abs(values) <= LARGEST_VALUE).reshape(len(samples), -1).all(axis=1)
    samples[invalid] = 0
    return int(invalid.sum())


def _scale(stored: np.ndarray, zero: float, scale: float, values: np.ndarray) -> None:
    for index in range(len(stored)):
        values[index] = (np.float32(stored[index]) - zero) * scale


@functools.cache
def _compiled_scale() -> Callable[..., None]:
    from dsp.jit import kernel

    return kernel(_scale)
