"""The rolling wavelet variance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import skwave as sw


@pytest.mark.parametrize("window", [1, 7, 50])
def test_rolling_variance_is_the_variance_of_the_last_stretch(window, series):
    variance = (
        sw.RollingWaveletVariance("d4", window=window, n_levels=2).fit(series).result_.variance
    )
    assert variance[1].isnull().sum() == window + 8
    for t in (100, 299):
        assert_allclose(
            variance[1, t],
            sw.WaveletVariance("d4", n_levels=2)
            .fit(series[t - window - 8 : t + 1])
            .result_.variance[1],
        )


def test_rolling_variance_never_changes(series):
    early, late = (
        sw.RollingWaveletVariance(window=30).fit(x).result_.variance for x in (series[:133], series)
    )
    assert_array_equal(late[:, :133], early)


def test_values_in_a_missing_end_never_change(series):
    series[195:200] = np.nan
    rolling = sw.RollingWaveletVariance(window=30, n_levels=2)
    grown = rolling.fit(series).result_.variance
    assert np.isfinite(grown[:, 195:200]).all()
    assert_allclose(rolling.fit(series[:200]).result_.variance, grown[:, :200])
    assert_allclose(rolling.transform(series[:200]).reshape(2, 200), np.log(grown[:, :200]))
    beside_a_longer_one = rolling.fit([series[:200], series[:200][::-1]]).result_.variance
    assert_allclose(beside_a_longer_one[0], grown[:, :200])
