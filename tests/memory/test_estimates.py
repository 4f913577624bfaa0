"""Bias, errors and warnings of the estimators of delta."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw


@pytest.mark.parametrize("delta", [-0.4, 0.45, 1.4])
@pytest.mark.parametrize(
    "kind",
    [
        sw.FDWaveletMLE(),
        sw.FDWaveletLSE(),
        sw.FDWaveletLSE(weighted=False),
        sw.FDWaveletLSE(robust=True),
    ],
    ids=repr,
)
def test_unbiased_and_calibrated(kind, delta):
    result = kind.fit(sw.FDProcess(delta, 3.0).simulate(2000, 600, random_state=0)).result_
    assert abs(result.delta.mean() - delta) < 0.007
    assert_allclose(result.sigma2.mean(), 3, rtol=0.02)
    assert_allclose(result.bse.mean("series"), result.params.std("series"), rtol=0.12)
    assert 0.02 < (result.gof_pvalue < 0.05).mean() < 0.085


def test_polynomial_trends_change_nothing(series):
    cubic = 50 * np.linspace(-1, 2, 300) ** 3
    assert_allclose(*sw.FDWaveletMLE().fit_transform([series, series + cubic]), atol=1e-7)


def test_gaps_and_outliers(rng):
    x = sw.FDProcess(0.3).simulate(4096, 50, random_state=0)
    spots = rng.random(x.shape) < 0.002
    for kind in (sw.FDWaveletMLE(n_levels=4), sw.FDWaveletLSE(n_levels=4)):
        assert_allclose(kind.fit(np.where(spots, np.nan, x)).result_.delta.mean(), 0.3, atol=0.015)
    with pytest.warns(sw.AssumptionWarning):
        plain, robust = (
            sw.FDWaveletLSE("haar", robust=r).fit(x + 30 * spots).result_.delta.mean()
            for r in (False, True)
        )
    assert abs(robust - 0.3) < 0.03 < 0.3 - plain
    with pytest.raises(ValueError, match="FDExactMLE cannot use gaps"):
        sw.FDExactMLE().fit(np.where(spots, np.nan, x))


def test_summary_tells_noise_from_path():
    noise = sw.FDProcess(0.3).simulate(4096, random_state=0)
    for x, words in ((noise, "delta + 1/2"), (noise.cumsum(), "delta - 1/2")):
        fitted = sw.FDWaveletMLE().fit(x)
        assert words in " ".join(str(fitted.summary()).split())
        assert_allclose(fitted.result_.hurst, 0.8, atol=0.04)


@pytest.mark.parametrize(
    ("kind", "delta", "remedy"),
    [
        (sw.FDExactMLE(), 1, "FDWaveletMLE"),
        (sw.FDWaveletMLE(method="stationary"), 1, "FDWaveletMLE"),
        (sw.FDWaveletMLE("haar"), 2.5, "longer wavelet"),
        (sw.FDWaveletLSE(), -2, "cumulative sum"),
    ],
)
def test_the_edge_warns(kind, delta, remedy):
    x = sw.FDProcess(delta).simulate(1024, random_state=0)
    with pytest.warns(UserWarning, match=remedy):
        assert kind.fit(x).result_.at_edge


def test_a_pure_polynomial_has_no_memory_estimate():
    with pytest.warns(UserWarning, match="polynomial"):
        assert np.isnan(sw.FDWaveletMLE().fit(np.linspace(0, 1, 500) ** 2).result_.delta)
