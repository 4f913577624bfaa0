import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skwave as sw


@pytest.mark.parametrize("delta", [-0.8, 0, 0.45, 1.6])
def test_stream_is_one_series(delta):
    process = sw.FDProcess(delta, 2.0)
    x = np.concatenate(list(process.stream(2**18, 1000, random_state=0)))
    assert_array_equal(x[:500], np.concatenate(list(process.stream(500, 7, random_state=0))))
    assert_allclose(
        sw.WaveletVariance(n_levels=5).fit(x).result_.variance,
        process.wavelet_variance("la8", 5),
        rtol=0.04,
    )


def test_stream_starts_stationary():
    first = [next(sw.FDProcess(0.47).stream(1, random_state=seed))[0] for seed in range(1000)]
    assert_allclose(np.mean(np.square(first)), sw.FDProcess(0.47).acvs(0)[0], rtol=0.13)
