"""Systematic Reed-Solomon codes over GF(256), shortened to any length.

A word is its message and then its parity; the first byte is the highest power of x. The generator's roots are
alpha^first_root onwards, with alpha = 2. Decoding takes hard decisions and no erasures: Berlekamp-Massey,
Chien search, Forney.
"""

import numpy as np

from dsp.jit import kernel

ORDER = 255  # of the field's multiplicative group, and so the length of an unshortened word
FAILED = -1


class ReedSolomon:
    """The code of `length` bytes that carries `message_length`. It works on many words at once, one a row."""

    def __init__(self, length: int, message_length: int, field_polynomial: int, first_root: int) -> None:
        if not 0 < message_length < length <= ORDER:
            raise ValueError(f"there is no code of {length} bytes that carries {message_length}")
        self.length = length
        self.message_length = message_length
        self._first_root = first_root
        self._powers, self._products, self._inverses = _field(field_polynomial)
        self._generator = np.ones(1, np.uint8)
        for root in self._powers[(first_root + np.arange(length - message_length)) % ORDER]:
            shifted = np.append(self._generator, np.uint8(0))
            shifted[1:] ^= self._products[root, self._generator]
            self._generator = shifted

    def encode(self, messages: np.ndarray) -> np.ndarray:
        words = np.zeros((len(messages), self.length), np.uint8)
        words[:, : self.message_length] = _rows(messages, self.message_length)
        _append_parity(words, self._generator, self._products)
        return words

    def decode(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The messages, and how many bytes were corrected in each word: FAILED where it is beyond repair.

        A correction that lands in the bytes which shortening left out is a failure.
        """
        words = _rows(words, self.length)
        corrected = np.empty(len(words), np.int64)
        work = np.empty((6, len(self._generator)), np.uint8)
        _correct(words, self._first_root, self._powers, self._products, self._inverses, work, corrected)
        return words[:, : self.message_length], corrected


def _rows(array: np.ndarray, width: int) -> np.ndarray:
    if array.ndim != 2 or array.shape[1] != width:
        raise ValueError(f"expected rows of {width} bytes, not an array of shape {array.shape}")
    return np.array(array, np.uint8, order="C")


def _field(polynomial: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The powers of alpha, the multiplication table and the inverses."""
    elements = [1]
    while len(elements) < ORDER:
        doubled = elements[-1] << 1
        elements.append(doubled ^ polynomial if doubled > ORDER else doubled)
    if sorted(elements) != list(range(1, ORDER + 1)):
        raise ValueError(f"{polynomial:#x} is not a primitive polynomial of degree 8")
    powers = np.array(elements, np.uint8)
    logs = np.argsort(powers)
    products = np.zeros((ORDER + 1, ORDER + 1), np.uint8)
    products[1:, 1:] = powers[(logs[:, None] + logs) % ORDER]
    return powers, products, np.append(np.uint8(0), powers[-logs])


@kernel
def _append_parity(words: np.ndarray, generator: np.ndarray, products: np.ndarray) -> None:
    count = len(generator) - 1
    first = words.shape[1] - count
    for row in range(len(words)):
        for i in range(first):
            feedback = words[row, i] ^ words[row, first]
            for j in range(1, count):
                words[row, first + j - 1] = words[row, first + j] ^ products[feedback, generator[j]]
            words[row, first + count - 1] = products[feedback, generator[count]]


@kernel
def _correct(
    words: np.ndarray,
    first_root: int,
    powers: np.ndarray,
    products: np.ndarray,
    inverses: np.ndarray,
    work: np.ndarray,
    corrected: np.ndarray,
) -> None:
    count = work.shape[1] - 1
    syndromes, locator, evaluator, places = work[0], work[1], work[2], work[3]
    roots = work[4]
    for j in range(count):
        roots[j] = powers[(first_root + j) % ORDER]
    length = words.shape[1]
    for row in range(len(words)):
        for j in range(count):
            syndromes[j] = 0
        for i in range(length):
            byte = words[row, i]
            for j in range(count):
                syndromes[j] = products[roots[j], syndromes[j]] ^ byte
        degree = _find_locator(syndromes, products, inverses, locator, evaluator, work[5])
        corrected[row] = FAILED if degree else 0
        if degree == 0 or 2 * degree > count:
            continue
        found = 0
        for place in range(length):  # only the powers of x that the shortened word has
            if _evaluate(locator, degree, 1, inverses[powers[place]], products) == 0:
                places[found] = place
                found += 1
        if found != degree:
            continue
        for j in range(degree):
            evaluator[j] = _coefficient(locator, syndromes, j, j, products)
        for j in range(degree):
            # Forney, with x times the locator's derivative written as its odd terms.
            x = inverses[powers[places[j]]]
            odd = products[x, _evaluate(locator, degree - 1 + degree % 2, 2, products[x, x], products)]
            error = products[_evaluate(evaluator, degree - 1, 1, x, products), inverses[odd]]
            scale = inverses[powers[places[j] * first_root % ORDER]]
            words[row, length - 1 - places[j]] ^= products[error, scale]
        corrected[row] = degree


@kernel
def _find_locator(
    syndromes: np.ndarray,
    products: np.ndarray,
    inverses: np.ndarray,
    locator: np.ndarray,
    earlier: np.ndarray,
    spare: np.ndarray,
) -> int:
    """Berlekamp-Massey: writes the error locator, lowest power first, and returns the number of errors."""
    size = len(locator)
    for j in range(size):
        locator[j] = earlier[j] = j == 0
    degree, shift, earlier_discrepancy = 0, 0, np.uint8(1)
    for step in range(size - 1):
        shift += 1
        discrepancy = _coefficient(locator, syndromes, step, degree, products)
        if discrepancy == 0:
            continue
        scale = products[discrepancy, inverses[earlier_discrepancy]]
        for j in range(size):
            spare[j] = locator[j]
        for j in range(shift, size):
            locator[j] ^= products[scale, earlier[j - shift]]
        if 2 * degree <= step:
            for j in range(size):
                earlier[j] = spare[j]
            degree, shift, earlier_discrepancy = step + 1 - degree, 0, discrepancy
    return degree


@kernel
def _coefficient(
    first: np.ndarray, second: np.ndarray, power: int, first_degree: int, products: np.ndarray
) -> np.uint8:
    """One coefficient of the product of two polynomials."""
    total = np.uint8(0)
    for j in range(first_degree + 1):
        total = np.uint8(total ^ products[first[j], second[power - j]])
    return total


@kernel
def _evaluate(polynomial: np.ndarray, top: int, step: int, x: np.uint8, products: np.ndarray) -> np.uint8:
    """Horner's rule over every `step`th coefficient, from `top` down."""
    total = np.uint8(0)
    for j in range(top, -1, -step):
        total = np.uint8(products[x, total] ^ polynomial[j])
    return total
