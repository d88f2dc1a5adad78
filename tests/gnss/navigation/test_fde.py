import numpy as np
import pytest
from scipy import stats

from gnss.integrity.fde import Geometry, Risk, judge


def sky(random, count):
    azimuth, elevation = random.uniform(0, 2 * np.pi, count), np.radians(random.uniform(5, 85, count))
    rows = [np.cos(elevation) * np.sin(azimuth), np.cos(elevation) * np.cos(azimuth), np.sin(elevation)]
    return np.column_stack([*rows, np.ones(count)]) / random.uniform(5, 20, (count, 1))


@pytest.mark.parametrize("count", [5, 6, 8, 12])
def test_a_fault_of_any_size_passes_the_protection_levels_unseen_once_in_a_thousand_at_most(count):
    random = np.random.default_rng(count)
    geometry = Geometry(sky(random, count))
    noise = random.standard_normal((40_000, count))
    for row in {geometry.slopes_m.argmax(), (abs(geometry.gain[2]) / geometry.visibility).argmax()}:
        for size in (0, 7, 8, 8.5, 9, 10):
            residuals = noise + size / geometry.visibility[row] * np.eye(count)[row]
            unseen = geometry.statistics(residuals).max(1) < geometry.threshold
            east, north, up, _ = np.linalg.lstsq(geometry.rows, residuals[unseen].T)[0]
            assert max((np.hypot(east, north) > geometry.hpl_m).sum(), (abs(up) > geometry.vpl_m).sum()) <= 40


@pytest.mark.parametrize("count", [5, 9])
def test_detections_come_at_the_rate_asked_for(count):
    random = np.random.default_rng(count)
    geometry = Geometry(sky(random, count), Risk(0.01, 0.001))
    detected = geometry.statistics(random.standard_normal((100_000, count))).max(1) > geometry.threshold
    assert 0.006 < detected.mean() < 0.011


def test_the_hpl_is_close_to_the_textbooks_slope_times_bias():
    geometry = Geometry(sky(np.random.default_rng(1), 6))
    threshold = stats.chi2.isf(3.33e-7, 2)
    biases = np.arange(7, 10, 0.01)
    bias = biases[np.argmax(stats.ncx2.cdf(threshold, 2, biases**2) < 1e-3)]
    assert 1 < geometry.hpl_m / (geometry.slopes_m.max() * bias) < 1.15


def test_too_few_or_coincident_satellites_give_no_usable_level():
    rows = sky(np.random.default_rng(2), 5)
    assert Geometry(rows[:4]).hpl_m == Geometry(rows).hel_m == np.inf
    assert not Geometry(rows[[0, 0, 1, 1, 2, 2]]).hpl_m < 1e5
    assert not Geometry(rows[[0, 0, 1, 2, 3]]).hpl_m < 1e5


def test_a_fault_is_excluded_with_six_satellites_and_alerted_with_five():
    rows = sky(np.random.default_rng(3), 6)
    verdicts = judge(Geometry(rows), 2000 * np.eye(6), 1852)
    assert verdicts.excluded.tolist() == list(range(6))
    assert not verdicts.alert.any()
    verdicts = judge(Geometry(rows[:5]), 2000 * np.eye(5), 1852)
    assert verdicts.alert.all()
    assert (verdicts.excluded == -1).all()
