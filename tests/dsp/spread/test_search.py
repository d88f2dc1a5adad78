import numpy as np
import pytest
from scipy.stats import gamma

from dsp.spread.search import CodeSearch, matched_lines, threshold
from tests.dsp.spread.signals import CARRIER_HZ, CHIPS, PERIOD_S, spread


def best(samples, rate_hz, coherent, blocks, centre_hz=0.0, chips=CHIPS):
    def period(frequency_hz):
        return PERIOD_S * rate_hz * (1 - frequency_hz / CARRIER_HZ)

    search = CodeSearch(samples, rate_hz, period, coherent, blocks, centre_hz)
    return search.best([matched_lines(chips)], centre_hz - 4000, centre_hz + 4000)[0]


@pytest.mark.parametrize("rate_hz", [2.0e6, 2_083_333.3, 4e6])
@pytest.mark.parametrize(("edge_s", "frequency_hz"), [(0.0001234, 1234.0), (0.0009871, -3456.0)])
def test_the_peak_gives_edge_frequency_and_strength(rate_hz, edge_s, frequency_hz):
    peak = best(spread(rate_hz, 0.016, 50, edge_s, frequency_hz), rate_hz, 4, 4)
    assert peak.edge / rate_hz == pytest.approx(edge_s, abs=0.08e-6)
    assert peak.frequency_hz == pytest.approx(frequency_hz, abs=20)
    assert 20 * np.log10(peak.amplitude) == pytest.approx(50, abs=2)
    assert 10 * np.log10(peak.cn0_hz) == pytest.approx(50, abs=2.5)


def test_a_weak_code_is_found_though_it_slides_ten_chips():
    peak = best(spread(2.4e6, 0.1, 31, 0.0004, 151e3, data=True), 2.4e6, 10, 10, centre_hz=150e3)
    assert peak.exceeds(1e-8)
    assert peak.edge / 2.4e6 == pytest.approx(0.0004 * (1 - 1e-4), abs=0.3e-6)


def test_noise_peaks_where_its_distribution_says():
    peak = best(spread(2.4e6, 0.1, -100), 2.4e6, 10, 10)
    assert peak.exceeds(1e-4)  # of 330,000 cells
    assert not peak.exceeds(1e-8)


def test_a_strong_signal_of_another_code_gives_no_peak():
    other = CHIPS * CHIPS[np.arange(1023) * 65 % 1023]  # a Gold code of the same family
    assert not best(spread(2.4e6, 0.1, 53, chips=other), 2.4e6, 10, 10).exceeds(1e-8)


def test_silence_has_no_peak():
    assert best(np.zeros(10000, np.complex64), 2.4e6, 2, 2).ratio == 0


@pytest.mark.parametrize("blocks", [1, 4, 10])
def test_the_threshold_is_the_gamma_distribution_s(blocks):
    assert threshold(blocks, 1e-9) == pytest.approx(gamma.isf(1e-9, blocks) / blocks, rel=1e-6)
