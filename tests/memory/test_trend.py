"""The test for a trend under long memory."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import skwave as sw


@pytest.mark.parametrize(
    ("delta", "degree", "missing"), [(0, 1, 0), (0.4, 1, 0), (0.4, 3, 0.01), (0.9, 2, 0)]
)
def test_trend_test_holds_its_size(delta, degree, missing, rng):
    x = sw.FDProcess(delta).simulate(1024, 1200, random_state=0)
    x[rng.random(x.shape) < missing] = np.nan
    assert 0.03 < sw.TrendTest(degree).fit(x).result_.reject.mean() < 0.08


def test_trend_is_the_least_squares_polynomial(series):
    t = np.arange(300.0)
    x = np.where(t == 40, np.nan, series + 1e-4 * t**2)
    result = sw.TrendTest(2, sampling_interval=0.5).fit(x).result_
    expected = sm.OLS(x, np.vander(t, 3), missing="drop").fit().predict(np.vander(t, 3))
    assert_allclose(result.trend, expected)
    assert_allclose(result.slope, (expected[-1] - expected[0]) / 149.5)
    assert result.pvalue < 1e-4
    with pytest.raises(ValueError, match="Use 'd4'"):
        sw.TrendTest(wavelet="haar").fit(x)
