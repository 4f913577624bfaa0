"""Multiple and partial correlations, and principal components."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy import stats
from sklearn.decomposition import TruncatedSVD

import skwave as sw
from skwave.variance._joint.r_squared import independent_bounds


@pytest.fixture
def mixed(rng):
    return rng.normal(size=(4, 4)) @ rng.normal(size=(4, 400))


def second_level(x):
    return sw.modwt(x, "d4", 2).values[:, 1, 9:]


def residual(y, others):
    return y - np.linalg.lstsq(others.T, y, rcond=None)[0] @ others


def test_the_estimates_are_those_of_least_squares(mixed):
    w, result = second_level(mixed), sw.WaveletCovariance("d4", n_levels=2).fit(mixed).result_
    left = residual(w[0], w[1:])
    expected = np.sqrt(1 - left @ left / (w[0] @ w[0]))
    assert_allclose(result.multiple_correlation().correlation.sel(level=2, series=0), expected)
    a, b = residual(w[0], w[2:]), residual(w[1], w[2:])
    partial = result.partial_correlation().correlation.sel(level=2)
    assert_allclose([partial[0, 1], partial[1, 1]], [a @ b / np.sqrt((a @ a) * (b @ b)), 1])


@pytest.mark.parametrize(("q", "truth"), [(1, 0.2), (3, 0), (15, 0), (15, 0.3), (5, 0.9)])
def test_bounds_cover_for_independent_values(q, truth, rng):
    """The draws have the exact distribution of R^2 (Fisher 1928)."""
    n, count = 40, 1000
    noncentrality = truth**2 / (1 - truth**2) * rng.chisquare(n, count)
    explained = rng.noncentral_chisquare(q, noncentrality)
    r = np.sqrt(explained / (explained + rng.chisquare(n - q, count)))
    lower, upper = independent_bounds(r, *np.broadcast_arrays(q, n, 0 * r), alpha=0.05)
    assert 0.93 < np.mean((lower <= truth) & (truth <= upper)) < 0.97
    assert ((lower <= r) & (r <= upper)).all()
    assert ((lower > 0) == (stats.beta.sf(r**2, q / 2, (n - q) / 2) < 0.05)).all()


def test_intervals_cover_with_many_weakly_related_series(rng):
    matrix = np.where(np.eye(10), 1, 0.05)
    inverse = np.linalg.inv(matrix)
    X = np.linalg.cholesky(matrix) @ rng.normal(size=(25, 10, 300))
    result = sw.WaveletCovariance(n_levels=2).fit(X).result_
    found, truth = result.multiple_correlation(), np.sqrt(1 - 1 / inverse[0, 0])
    assert 0.92 < ((found.lower <= truth) & (truth <= found.upper)).mean() < 0.975
    found, truth = result.partial_correlation(), -inverse[0, 1] / inverse[0, 0]
    hits = ((found.lower <= truth) & (truth <= found.upper)).values[..., *np.triu_indices(10, 1)]
    assert 0.93 < hits.mean() < 0.97


def test_robust_results_resist_spikes(rng):
    a, b, noise = rng.normal(size=(3, 3000))
    x = np.array([a, b, a + b + noise])
    x[0, ::150] += 100
    result = sw.WaveletCovariance("haar", n_levels=1, robust=True).fit(x).result_
    assert_allclose(result.multiple_correlation().correlation[0, 2], np.sqrt(2 / 3), atol=0.03)
    assert_allclose(result.partial_correlation().correlation[0, 0, 1], -0.5, atol=0.05)
    first = result.principal_components().loadings[0, 0]
    assert_allclose(first, [0.325, 0.325, 0.888], atol=0.06)


def test_series_that_add_nothing(mixed):
    plain = sw.WaveletCovariance(n_levels=1).fit(mixed).result_.multiple_correlation()
    with pytest.warns(UserWarning, match="1 of 6"):
        fitted = sw.WaveletCovariance(n_levels=1).fit([*mixed, 2 * mixed[0], np.ones(400)])
    found = fitted.result_.multiple_correlation()
    assert_allclose(found.correlation[0], [1, *plain.correlation[0, 1:], 1, np.nan], rtol=1e-6)
    with pytest.warns(UserWarning, match="weighted sum of others"):
        assert np.isnan(fitted.result_.partial_correlation().correlation[0, 0, 1])
    assert_allclose(fitted.result_.principal_components().explained_variance_ratio.sum(), 1)


def test_series_that_sum_to_zero_have_no_partial_correlations(mixed):
    result = sw.WaveletCovariance(n_levels=1).fit(mixed - mixed.mean(axis=0)).result_
    with pytest.warns(UserWarning, match="weighted sum of others"):
        found = result.partial_correlation().correlation.values[0]
    assert np.isnan(found[np.triu_indices(4, 1)]).all()


def test_more_series_than_independent_values_tell_nothing(rng):
    result = sw.WaveletCovariance(n_levels=3).fit(rng.normal(size=(60, 100))).result_
    with pytest.warns(UserWarning, match="no more independent values"):
        deepest = result.multiple_correlation().dataset.sel(level=3)
    assert (deepest.lower == 0).all()
    assert (deepest.upper == 1).all()


def test_components_are_those_of_the_coefficients(mixed):
    result = sw.WaveletCovariance("d4", n_levels=2).fit(mixed).result_
    found, w = result.principal_components().dataset.sel(level=2), second_level(mixed)
    peer = TruncatedSVD(3, algorithm="arpack").fit(w.T)
    assert_allclose(found.loadings[:3], peer.components_, atol=1e-9)
    assert_allclose(found.explained_variance[:3], peer.singular_values_**2 / w.shape[1])
    standardized = result.principal_components(standardize=True)
    assert_allclose(standardized.explained_variance.sum("component"), 4)


@pytest.mark.parametrize("method", ["multiple_correlation", "partial_correlation"])
def test_units_do_not_matter_and_intervals_come_at_any_level(method, mixed):
    factors = np.array([1e-100, 1, 1e100, 3])[:, None]
    plain = getattr(sw.WaveletCovariance(n_levels=2).fit(mixed).result_, method)()
    scaled = sw.WaveletCovariance(n_levels=2, alpha=0.2).fit(factors * mixed).result_
    xr.testing.assert_allclose(plain.conf_int(0.2).lower, getattr(scaled, method)().lower)


def test_robust_matrices_of_integers_are_not_biased_by_ties(rng):
    a, b = np.round(2 * rng.normal(size=(2, 150, 150)))
    fields = np.array([a, a + b, a])
    mean, median = (
        sw.WaveletCovariance("haar", n_levels=1, dim=(1, 2), robust=robust).fit(fields).result_
        for robust in (False, True)
    )
    assert_allclose(median.covariance, mean.covariance, rtol=0.04)
    assert_allclose(median.correlation, mean.correlation, atol=0.015)
