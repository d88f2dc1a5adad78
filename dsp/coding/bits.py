"""Reads fields from bytes, most significant bit first."""


class BitReader:
    """Fields by offset (`unsigned`, `signed`, `flag`) or one after another (`take`).

    Reading past the end raises EOFError.
    """

    __slots__ = ("_value", "position", "size")

    def __init__(self, data: bytes) -> None:
        self._value = int.from_bytes(data, "big")
        self.size = 8 * len(data)
        self.position = 0

    @property
    def remaining(self) -> int:
        return self.size - self.position

    def unsigned(self, offset: int, width: int) -> int:
        after = self.size - offset - width
        if after < 0:
            raise EOFError(f"bits {offset} to {offset + width - 1} lie beyond the {self.size} there are")
        return (self._value >> after) & ((1 << width) - 1)

    def signed(self, offset: int, width: int) -> int:
        """A two's complement field."""
        value = self.unsigned(offset, width)
        return value - ((value >> (width - 1)) << width)

    def flag(self, offset: int) -> bool:
        return bool(self.unsigned(offset, 1))

    def take(self, width: int) -> int:
        value = self.unsigned(self.position, width)
        self.position += width
        return value

    def align(self) -> None:
        """Skip to the start of the next byte."""
        self.position += -self.position % 8
