import sys

import numpy as np
import pytest

from dsp.frontend.convert import SampleFormat


@pytest.mark.parametrize("name", ["cu8", "cs8", "cs16", "u16"])
def test_every_number_converts_alike_with_and_without_numba_and_comes_back(name, monkeypatch):
    import numba  # noqa: F401 - its presence chooses the kernel

    format = SampleFormat.named(name)
    limits = np.iinfo(format.dtype)
    stored = np.arange(limits.min, limits.max + 1).astype(format.dtype)
    compiled = format.decode(stored)
    monkeypatch.delitem(sys.modules, "numba")
    np.testing.assert_array_equal(format.decode(stored), compiled)
    np.testing.assert_allclose(compiled.view(np.float32), np.linspace(-1, 1, len(stored)), atol=0.008)
    np.testing.assert_array_equal(format.encode(compiled), stored)


def test_i_comes_first_and_overload_stops_at_the_rails():
    assert SampleFormat.named("cs8").encode(np.array([0.5 - 0.25j, 2 - 2j])).tolist() == [64, -32, 127, -128]
