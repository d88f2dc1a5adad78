import numpy as np

from gnss.signal.codes import G2_DELAYS, ca_code

# IS-GPS-200 table 3-I: the first ten chips, in octal.
FIRST_CHIPS = """1440 1620 1710 1744 1133 1455 1131 1454 1626 1504 1642 1750 1764 1772 1775 1776
1156 1467 1633 1715 1746 1763 1063 1706 1743 1761 1770 1774 1127 1453 1625 1712"""


def first_chips(prn):
    return f"{int(''.join('01'[int(chip < 0)] for chip in ca_code(prn)[:10]), 2):04o}"


def test_codes_begin_as_the_specification_lists():
    assert [first_chips(prn) for prn in range(1, 33)] == FIRST_CHIPS.split()
    assert [first_chips(prn) for prn in (120, 121, 124, 125)] == ["0671", "0536", "0160", "0701"]


def test_cross_correlations_take_the_three_values_of_gold_codes():
    spectra = np.fft.fft([ca_code(prn) for prn in G2_DELAYS])
    assert set(np.rint(np.fft.ifft(spectra[1:] * spectra[0].conj()).real).ravel()) == {-65, -1, 63}
