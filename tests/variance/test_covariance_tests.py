"""The errors and p-values of wavelet correlations, and intervals at lags."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import skwave as sw
from skwave._base.parallel import Workers
from skwave.variance._coefficients import Levels
from skwave.variance._joint.dispersion import pair_by_pair
from skwave.variance._joint.plan import standardised_levels
from skwave.variance._joint.products import spreads_of_products


@pytest.mark.parametrize("n", [300, 17001])
def test_matrix_products_give_the_errors_of_single_pairs(n, rng):
    x = rng.standard_t(3, (9, n))
    x[1] -= x[0]
    x[2] += 5 * np.sin(np.arange(n))
    x[6] = x[7] * np.sign(np.sin(np.arange(n) / 200))
    x[3], x[4], x[5, 100] = 1, np.nan, np.nan
    for _, level in standardised_levels(x, Levels(sw.filters.wavelet_filter("d4"), (3,)), False):
        correlation, expected = pair_by_pair(level, False, Workers())
        found = spreads_of_products(level, correlation, Workers(2))
        off_diagonal = ~np.eye(9, dtype=bool)
        assert_allclose(found.of_z[off_diagonal], expected.of_z[off_diagonal], rtol=1e-7)
        assert_allclose(found.of_covariance, expected.of_covariance, rtol=1e-7)
        assert_array_equal(found.dof, expected.dof)


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("noise", ["autoregressive", "heavy tails with gaps"])
def test_every_default_level_has_its_size(noise, robust, rng):
    x = sw.ARFIMAProcess(ar=0.9).simulate(128, 70, random_state=rng)
    if noise != "autoregressive":
        x = rng.standard_t(3, x.shape)
        x[0, 60] = np.nan
    pvalues = sw.WaveletCovariance(robust=robust).fit(x).result_.pvalue.values
    sizes = np.mean(pvalues[:, *np.triu_indices(70, 1)] < 0.05, axis=1)
    assert_allclose(sizes, 0.05, atol=0.02)


def test_volatility_that_the_series_share_is_no_correlation(rng):
    x = np.exp(np.sin(np.arange(600) / 20)) * rng.normal(size=(60, 600))
    pvalues = sw.WaveletCovariance(n_levels=1).fit(x).result_.pvalue.values
    assert 0.03 < np.mean(pvalues[0][np.triu_indices(60, 1)] < 0.05) < 0.07


def test_the_robust_test_ignores_a_shared_spike_and_finds_a_hidden_correlation(rng):
    x = rng.normal(size=(4, 1000))
    x[1] += 0.4 * x[0]
    x[0, 300] = x[1, 600] = x[2, 500] = x[3, 500] = 1000
    x += rng.normal(0, 1e-3, x.shape)  # or the spikes would look like a code for missing values
    classical, robust = (
        sw.WaveletCovariance("haar", n_levels=1, robust=robust).fit(x).result_.pvalue[0]
        for robust in (False, True)
    )
    assert classical[0, 1] > 0.05 > robust[0, 1]
    assert robust[2, 3] > 0.05


def test_each_pair_is_adjusted_once(rng):
    x = rng.normal(size=(4, 300))
    x[1] += x[0]
    result = sw.WaveletCovariance(n_levels=2).fit(x).result_
    upper, adjusted = np.triu_indices(4, 1), result.adjusted_pvalue().values
    expected = stats.false_discovery_control(result.pvalue.values[:, *upper], axis=None)
    assert_allclose(adjusted[:, *upper].ravel(), expected)
    assert_array_equal(adjusted, adjusted.swapaxes(1, 2))
    assert np.isnan(np.diagonal(adjusted, axis1=1, axis2=2)).all()
    assert_allclose(result.adjusted_pvalue("bonferroni")[0, 0, 1], 12 * result.pvalue[0, 0, 1])
    assert "of 12 pairs" in str(result.summary())


@pytest.mark.parametrize("robust", [False, True])
def test_intervals_at_lags(robust, rng):
    a, b = rng.normal(size=(2, 1002))
    fitted = sw.WaveletCovariance("haar", n_levels=1, robust=robust)
    found = fitted.fit([a[2:], 0.8 * a[:-2] + 0.6 * b[2:]]).cross_correlation(3, alpha=0.001)[0]
    truth = 0.8 * np.array([0, 0, 0, 0, -0.5, 1, -0.5])  # of first differences, two steps apart
    assert ((found.lower[0, 1] < truth) & (truth < found.upper[0, 1])).all()
    assert (found.upper - found.lower).max() < 0.6
    assert_allclose(found.lower[0, 1], found.lower[1, 0, ::-1])
    at_zero = fitted.result_.conf_int(0.001).correlation_upper[0]
    assert_allclose(found.upper.sel(lag=0), at_zero)
    assert_array_equal(found, fitted.cross_correlation(3)[0])
    with pytest.raises(ValueError, match="alpha"):
        fitted.cross_correlation(3, alpha=5)
