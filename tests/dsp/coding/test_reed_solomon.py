import numpy as np
import pytest

from dsp.coding.reed_solomon import FAILED, ReedSolomon

CODES = [(30, 18, 0x187, 120), (92, 72, 0x187, 120), (255, 223, 0x11D, 1), (12, 7, 0x11D, 0)]


def multiply(a, b, polynomial):
    product = 0
    for bit in range(8):
        product ^= a * (b >> bit & 1)
        a = a << 1 ^ polynomial * (a >> 7)
    return product


def damage(random, words, errors):
    wrong = np.zeros_like(words)
    wrong[:, :errors] = random.integers(1, 256, (len(words), errors))
    return words ^ random.permuted(wrong, axis=1)


def test_parity_is_that_of_the_qr_code_for_hello_world():
    message = [32, 91, 11, 120, 209, 114, 220, 77, 67, 64, 236, 17, 236, 17, 236, 17]
    (word,) = ReedSolomon(26, 16, 0x11D, 0).encode(np.array([message]))
    assert word.tolist() == [*message, 196, 35, 39, 119, 235, 215, 231, 226, 93, 23]


@pytest.mark.parametrize(("length", "carried", "polynomial", "first_root"), CODES)
def test_a_word_is_zero_at_every_root_of_the_generator(length, carried, polynomial, first_root):
    message = np.random.default_rng(0).integers(256, size=(1, carried))
    (word,) = ReedSolomon(length, carried, polynomial, first_root).encode(message)
    root = 1
    for power in range(first_root + length - carried):
        if power >= first_root:
            value = 0
            for byte in word.tolist():
                value = multiply(value, root, polynomial) ^ byte
            assert value == 0
        root = multiply(root, 2, polynomial)


@pytest.mark.parametrize("parameters", CODES)
def test_errors_up_to_half_the_parity_are_corrected_and_counted(parameters):
    code, random = ReedSolomon(*parameters), np.random.default_rng(1)
    messages = random.integers(256, size=(200, code.message_length), dtype=np.uint8)
    for errors in range((code.length - code.message_length) // 2 + 1):
        received = damage(random, code.encode(messages), errors)
        untouched = received.copy()
        decoded, corrected = code.decode(received)
        assert (decoded == messages).all() and (corrected == errors).all()
        assert (received == untouched).all()


@pytest.mark.parametrize("parameters", CODES)
def test_one_error_too_many_fails(parameters):
    code, random = ReedSolomon(*parameters), np.random.default_rng(2)
    words = code.encode(random.integers(256, size=(500, code.message_length)))
    _, corrected = code.decode(damage(random, words, (code.length - code.message_length) // 2 + 1))
    assert (corrected == FAILED).all()


def test_a_correction_in_the_bytes_left_out_by_shortening_is_refused():
    message = np.zeros((1, 243), np.uint8)
    message[0, [100, -1]] = 7
    word = ReedSolomon(255, 243, 0x187, 120).encode(message)
    assert ReedSolomon(30, 18, 0x187, 120).decode(word[:, -30:])[1] == FAILED


def test_impossible_codes_and_shapes_are_refused():
    with pytest.raises(ValueError, match="no code"):
        ReedSolomon(256, 200, 0x187, 0)
    with pytest.raises(ValueError, match="primitive"):
        ReedSolomon(30, 18, 0x11B, 0)
    with pytest.raises(ValueError, match="rows of 30"):
        ReedSolomon(30, 18, 0x187, 0).decode(np.zeros((1, 29), np.uint8))
