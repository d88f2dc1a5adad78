"""Writes fields into bytes, most significant bit first."""


def pack(*fields: tuple[int, int]) -> bytes:
    """(value, width) pairs one after another, then zeros to the end of the byte."""
    bits = size = 0
    for value, width in fields:
        bits, size = bits << width | _fitted(value, width), size + width
    return (bits << -size % 8).to_bytes(-(-size // 8))


def place(size_bytes: int, fields: dict[tuple[int, int], int]) -> bytes:
    """Values by (first bit, width), with zeros between them."""
    bits = 0
    for (offset, width), value in fields.items():
        bits |= _fitted(value, width) << (8 * size_bytes - offset - width)
    return bits.to_bytes(size_bytes)


def _fitted(value: int, width: int) -> int:
    if not 0 <= value < 1 << width:
        raise ValueError(f"{value} does not fit in {width} bits")
    return int(value)
