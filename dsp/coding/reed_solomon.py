"""Systematic Reed-Solomon codes over GF(256), shortened to any length.

A word is its message and then its parity; the first byte is the highest power of x. The generator's roots are
alpha^first_root onwards, with alpha = 2. Decoding takes hard decisions and no erasures: Berlekamp-Massey,
Chien search, Forney.
"""

import numpy as np

from dsp.jit import kernel

ORDER = 255  # of the field's multiplicative group, and so the length of an unshortened word
MOST_PARITY = 32  # bytes: the width of the shift register
FAILED = -1


class ReedSolomon:
    """The code of `length` bytes that carries `message_length`. It works on many words at once, one a row."""

    def __init__(self, length: int, message_length: int, field_polynomial: int, first_root: int) -> None:
        count = length - message_length
        if not (0 < message_length < length <= ORDER and count <= MOST_PARITY):
            raise ValueError(f"there is no code here of {length} bytes that carries {message_length}")
        self.length = length
        self.message_length = message_length
        self._first_root = first_root
        self._powers, self._products, self._inverses = _field(field_polynomial)
        # Powers, a row for each coefficient: of the roots for the syndromes, and of 1/x for Chien's search.
        terms = np.arange(count)[:, None]
        self._root_powers = self._powers[terms[::-1] * (first_root + terms.T) % ORDER]
        self._place_powers = self._powers[-terms * np.arange(length) % ORDER]
        generator = np.zeros(1 + MOST_PARITY, np.uint8)
        generator[0] = 1
        for root in self._powers[(first_root + np.arange(count)) % ORDER]:
            generator[1:] ^= self._products[root, generator[:-1]]
        # Each multiple of the generator, less its leading term, as the four words of a shift register.
        self._multiples = np.ascontiguousarray(self._products[:, generator[1:]]).view(">u8").astype(np.uint64)

    def encode(self, messages: np.ndarray) -> np.ndarray:
        words = np.zeros((len(messages), self.length), np.uint8)
        words[:, : self.message_length] = _rows(messages, self.message_length)
        words[:, self.message_length :] = self._remainders(words)
        return words

    def decode(self, words: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The messages, and how many bytes were corrected in each word: FAILED where it is beyond repair.

        A correction that lands in the bytes which shortening left out is a failure.
        """
        words = _rows(words, self.length)
        remainders = self._remainders(words)
        corrected = np.empty(len(words), np.int64)
        work = np.empty((6, self.length + 1), np.uint8)
        tables = (self._powers, self._products, self._inverses, self._root_powers, self._place_powers)
        _correct(words, remainders, self._first_root, *tables, work, corrected)
        return words[:, : self.message_length], corrected

    def _remainders(self, words: np.ndarray) -> np.ndarray:
        """Each word modulo the generator: nothing for a codeword, and the same syndromes for any other."""
        remainders = np.empty((len(words), self.length - self.message_length), np.uint8)
        _divide(words, self._multiples, remainders)
        return remainders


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
def _divide(words: np.ndarray, multiples: np.ndarray, out: np.ndarray) -> None:
    carried = words.shape[1] - out.shape[1]
    byte, rest = np.uint64(8), np.uint64(56)
    for row in range(len(words)):
        a = b = c = d = np.uint64(0)
        for i in range(carried):
            feedback = a >> rest ^ np.uint64(words[row, i])
            a = (a << byte | b >> rest) ^ multiples[feedback, 0]
            b = (b << byte | c >> rest) ^ multiples[feedback, 1]
            c = (c << byte | d >> rest) ^ multiples[feedback, 2]
            d = d << byte ^ multiples[feedback, 3]
        for i in range(out.shape[1]):
            out[row, i] = a >> rest ^ np.uint64(words[row, carried + i])
            a, b, c, d = a << byte | b >> rest, b << byte | c >> rest, c << byte | d >> rest, d << byte


@kernel
def _correct(
    words: np.ndarray,
    remainders: np.ndarray,
    first_root: int,
    powers: np.ndarray,
    products: np.ndarray,
    inverses: np.ndarray,
    root_powers: np.ndarray,
    place_powers: np.ndarray,
    work: np.ndarray,
    corrected: np.ndarray,
) -> None:
    count, length = remainders.shape[1], words.shape[1]
    syndromes, locator, evaluator = work[0, :count], work[1, : count + 1], work[2]
    places, values, spare = work[3], work[4], work[5]
    for row in range(len(words)):
        damage = 0
        for j in range(count):
            damage |= remainders[row, j]
        corrected[row] = FAILED if damage else 0
        if not damage:
            continue
        _evaluate_all(remainders[row], count, root_powers, products, syndromes)
        degree = _find_locator(syndromes, products, inverses, locator, evaluator, spare)
        if 2 * degree > count:
            continue
        found = 0
        _evaluate_all(locator, degree + 1, place_powers, products, values)
        for place in range(length):  # only the powers of x that the shortened word has
            if values[place] == 0:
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
    degree, earlier_degree, shift, earlier_discrepancy = 0, 0, 0, np.uint8(1)
    for step in range(size - 1):
        shift += 1
        discrepancy = _coefficient(locator, syndromes, step, degree, products)
        if discrepancy == 0:
            continue
        scale = products[discrepancy, inverses[earlier_discrepancy]]
        for j in range(degree + 1):
            spare[j] = locator[j]
        for j in range(earlier_degree + 1):
            locator[np.uint64(j + shift)] ^= products[scale, earlier[j]]
        if 2 * degree <= step:
            for j in range(degree + 1):
                earlier[j] = spare[j]
            degree, earlier_degree, shift, earlier_discrepancy = step + 1 - degree, degree, 0, discrepancy
    return degree


@kernel
def _coefficient(
    first: np.ndarray, second: np.ndarray, power: int, first_degree: int, products: np.ndarray
) -> np.uint8:
    """One coefficient of the product of two polynomials."""
    total = np.uint8(0)
    for j in range(first_degree + 1):
        total = np.uint8(total ^ products[first[j], second[np.uint64(power - j)]])
    return total


@kernel
def _evaluate_all(
    polynomial: np.ndarray, terms: int, point_powers: np.ndarray, products: np.ndarray, out: np.ndarray
) -> None:
    """The value at each point. Term by term, no product waits for another, as they do in Horner's rule."""
    for point in range(point_powers.shape[1]):
        out[point] = 0
    for term in range(terms):
        coefficient = polynomial[term]
        for point in range(point_powers.shape[1]):
            out[point] ^= products[coefficient, point_powers[term, point]]


@kernel
def _evaluate(polynomial: np.ndarray, top: int, step: int, x: np.uint8, products: np.ndarray) -> np.uint8:
    """Horner's rule over every `step`th coefficient, from `top` down."""
    total = np.uint8(0)
    for j in range(top, -1, -step):
        total = np.uint8(products[x, total] ^ polynomial[j])
    return total
