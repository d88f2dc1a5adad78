import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.coding.bits import BitReader


@given(st.binary(min_size=1, max_size=40), st.data())
def test_a_field_is_its_slice_of_the_binary_digits(data, draw):
    digits = "".join(f"{byte:08b}" for byte in data)
    offset = draw.draw(st.integers(0, len(digits) - 1))
    width = draw.draw(st.integers(1, len(digits) - offset))
    field, reader = digits[offset : offset + width], BitReader(data)
    assert reader.unsigned(offset, width) == int(field, 2)
    assert reader.signed(offset, width) == int(field, 2) - (2**width if field[0] == "1" else 0)
    assert reader.flag(offset) is (field[0] == "1")


def test_fields_are_taken_in_turn_and_aligned_to_bytes():
    reader = BitReader(bytes([0b101_11000, 0xA5]))
    assert (reader.take(3), reader.take(2), reader.remaining) == (0b101, 0b11, 11)
    reader.align()
    reader.align()
    assert (reader.take(8), reader.remaining) == (0xA5, 0)


def test_reading_past_the_end_raises_and_leaves_the_position():
    reader = BitReader(b"\xff")
    reader.take(5)
    with pytest.raises(EOFError):
        reader.take(4)
    assert reader.take(3) == 0b111
