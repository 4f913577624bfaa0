import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw

CLOCK = sw.QuantizationNoise(3.0) + sw.WhiteNoise(2.0) + sw.RandomWalk(0.5)


def test_haar_variances_of_the_noise_terms_have_their_closed_forms():
    width = 2.0 ** np.arange(1, 9)
    expected = 3.0 * 6 / width**2 + 2.0 / width + 0.5 * (width**2 + 2) / (12 * width)
    assert_allclose(CLOCK.wavelet_variance("haar", 8), expected)


def test_sums_are_flat_comparable_and_pickle():
    assert sw.QuantizationNoise(3.0) + (sw.WhiteNoise(2.0) + sw.RandomWalk(0.5)) == CLOCK
    assert len(CLOCK.components) == 3
    assert pickle.loads(pickle.dumps(CLOCK)) == CLOCK
    with pytest.raises(TypeError, match="unsupported operand"):
        CLOCK + 1


def test_a_walk_in_noise_decorrelates_as_the_equivalent_arima_process():
    # Its differences have autocovariances 2.5 and -1, as has this MA(1) process.
    total, single = sw.WhiteNoise() + sw.RandomWalk(0.5), sw.ARFIMAProcess((), 1, -0.5, 2.0)
    for name in ("within", "between", "sdf"):
        assert_allclose(
            getattr(total.decorrelation(), name), getattr(single.decorrelation(), name), atol=1e-9
        )
    assert total.packet_basis(max_range=1) == single.packet_basis(max_range=1)


@pytest.mark.parametrize("method", ["exact", "spectral", "dwt"])
def test_a_sum_is_drawn_from_independent_terms(method):
    process = sw.WhiteNoise(2.0) + sw.WhiteNoise() + sw.RandomWalk(0.5)
    steps = np.diff(process.simulate(100, 1000, method, random_state=0))
    assert_allclose(
        [np.mean(steps**2), np.mean(steps[:, 1:] * steps[:, :-1])], [6.5, -3], rtol=0.02
    )
