"""The wavelet variance of series with many gaps."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw
from skwave.filters import wavelet_filter


def fit(x, *args, **options):
    return sw.WaveletVariance(*args, **options).fit(x).result_


def test_gappy_estimator_is_the_semivariogram_formula(series, rng):
    x = np.where(rng.random(300) < 0.2, np.nan, series)
    x[[0, -1]] = 0
    h = wavelet_filter("haar").level_filter(4) / 4
    windows = np.lib.stride_tricks.sliding_window_view(x, 16)[:, ::-1]
    expected = -h @ np.nanmean((windows[:, :, None] - windows[:, None]) ** 2, axis=0) @ h / 2
    estimator = sw.WaveletVariance("haar", n_levels=4, log=False).fit(x)
    assert_allclose([estimator.result_.variance[3], estimator.transform(x)[0, 3]], expected)


def test_gappy_estimator_is_unbiased_and_covers(rng):
    process = sw.FDProcess(0.45)
    x = np.where(
        rng.random((1000, 1024)) < 0.1, np.nan, process.simulate(1024, 1000, random_state=0)
    )
    result, truth = fit(x, "haar", n_levels=6), process.wavelet_variance("haar", 6)
    assert_allclose(result.variance.mean("series"), truth, rtol=0.03)
    assert (((result.lower < truth) & (truth < result.upper)).mean("series") > 0.9).all()


def test_a_level_too_costly_with_gaps_is_refused(rng):
    x = np.where(rng.random(20_000) < 0.1, np.nan, rng.normal(size=20_000))
    with pytest.raises(ValueError, match="Use n_levels=9 or less"):
        fit(x, n_levels=11)
