import numpy as np
import pytest

from dsp.am.fft import Fft
from dsp.facts.levels import white_noise


@pytest.mark.parametrize("size", [16, 24, 40, 1000, 6000, 25000, 32000])
def test_the_transform_is_numpy_s_and_a_later_one_does_not_overwrite_it(size):
    samples, fft = white_noise(np.random.default_rng(0), size), Fft(size)
    spectrum = fft(samples)
    fft(samples[::-1].copy())
    np.testing.assert_allclose(
        spectrum, np.fft.fft(samples.astype(complex), norm="forward"), atol=2e-6 / size**0.5
    )


@pytest.mark.parametrize("size", [8, 100, 56])
def test_a_size_with_other_factors_is_refused(size):
    with pytest.raises(ValueError, match="product"):
        Fft(size)
