"""The likelihood of short series, against dense matrices and statsmodels."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, stats
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.structural import UnobservedComponents

import skwave as sw
from skwave.noise import fit_noise_regression
from skwave.noise._given.exact_likelihood import Precision


@given(st.floats(-0.9, 0.45), st.floats(-0.9, 0.9), st.integers(0, 2), st.booleans())
def test_precision_is_the_inverse_covariance(delta, ar, order, short_memory):
    n = 150
    acvs = sw.ARFIMAProcess(ar, 0 if short_memory else delta).acvs(n - order)
    covariance = linalg.toeplitz(acvs[:-1])
    differences = np.diff(np.eye(n), order, axis=0)
    expected = differences.T @ np.linalg.solve(covariance, differences)
    precision, places = Precision(acvs, order), np.array([0, 1, 2, 70, 71, 90, n - 2, n - 1])
    assert_allclose(precision.times(np.eye(n)), expected, atol=1e-6)
    assert_allclose(precision.among(places), np.triu(expected[np.ix_(places, places)]), atol=1e-6)
    assert_allclose(precision.log_determinant, np.linalg.slogdet(covariance)[1], atol=1e-7)


def test_the_recursion_waits_for_a_distant_lag():
    acvs = sw.ARFIMAProcess(ar=[0] * 99 + [0.5]).acvs(250)
    assert_allclose(Precision(acvs, 0).log_determinant, -100 * np.log(0.75))


def test_the_nile(nile):
    result = sw.ProcessFit(sw.ARFIMAProcess(-0.9, 2.0)).fit(nile).result_
    assert_allclose(result.params[:2], [0.3545, 0.066], atol=1e-4)
    assert 0.25 < result.lower[0] < result.upper[0] < 0.5  # not the twin with ar near 1
    covariance = linalg.toeplitz(result.process.acvs(nile.size - 1))
    mean = np.full(nile.size, float(result.coefficients[0]))
    density = stats.multivariate_normal(
        mean, stats.Covariance.from_cholesky(np.linalg.cholesky(covariance))
    )
    assert_allclose(result.llf, density.logpdf(nile.values))
    assert_allclose(
        [result.aic, result.bic], -2 * float(result.llf) + 4 * np.array([2, np.log(663)])
    )


def test_arma_with_a_trend_and_gaps_agrees_with_statsmodels(rng):
    times = np.linspace(-1, 1, 200)
    x = sw.ARFIMAProcess(0.6, ma=0.4).simulate(200, random_state=0) + 2 * times
    x[1:-1][rng.random(198) < 0.2] = np.nan
    result = sw.ProcessFit(sw.ARFIMAProcess(0.1, ma=0.1), degree=1).fit(x).result_
    peer = SARIMAX(x, np.column_stack([times**0, times]), order=(1, 0, 1)).fit(disp=False)
    assert_allclose([*result.coefficients.values, *result.params.values], peer.params, atol=1e-3)
    assert_allclose([result.llf, result.aic], [peer.llf, peer.aic], atol=1e-4)


def test_a_walk_in_noise_agrees_with_the_local_level_model():
    x = (sw.WhiteNoise(15) + sw.RandomWalk(1.5)).simulate(300, random_state=0)
    x[100:140] = np.nan
    result = sw.ProcessFit(sw.WhiteNoise() + sw.RandomWalk()).fit(x).result_
    peer = UnobservedComponents(x, "local level").fit(disp=False)
    assert_allclose(result.params, peer.params, rtol=2e-3)


def test_regression_is_generalised_least_squares_at_the_restricted_estimates(rng):
    times = np.arange(120.0)
    design = np.column_stack([times**0, times, np.cos(times), times > 50])
    x = sw.ARFIMAProcess(0.5).simulate(120, random_state=1) + design @ [1e3, 0.1, 2, 1]
    x[1:-1][rng.random(118) < 0.1] = np.nan
    seen = ~np.isnan(x)

    def dense(process):
        weights = np.linalg.inv(linalg.toeplitz(process.acvs(119))[np.ix_(seen, seen)])
        covariance = np.linalg.inv(design[seen].T @ weights @ design[seen])
        coefficients = covariance @ design[seen].T @ weights @ x[seen]
        left = x[seen] - design[seen] @ coefficients
        log_determinants = np.linalg.slogdet(weights)[1] + np.linalg.slogdet(covariance)[1]
        return coefficients, covariance, left @ weights @ left - log_determinants

    found = fit_noise_regression(x, design, 1, sw.ARFIMAProcess(0.1))
    coefficients, covariance, deviance = dense(found.noise)
    assert_allclose(found.coefficients, coefficients)
    assert_allclose(found.covariance, covariance)
    for step in (-0.002, 0.002):
        assert (
            dense(sw.ARFIMAProcess(found.noise.ar[0] + step, 0, (), found.noise.sigma2))[2]
            > deviance
        )


def test_regression_in_white_noise_has_the_textbook_degrees_of_freedom(rng):
    times, x = np.arange(40.0), rng.normal(size=40)
    found = fit_noise_regression(x, np.column_stack([times**0, times]), 1, sw.WhiteNoise())
    assert_allclose(np.sqrt(found.covariance[1, 1]), stats.linregress(times, x).stderr, rtol=1e-4)
    assert_allclose(found.dof, 38, rtol=0.01)


@pytest.mark.parametrize(("delta", "hidden"), [(0.2, 0), (1.0, 1), (2.0, 2)])
def test_nonstationary_noise_hides_polynomials(delta, hidden):
    x = sw.FDProcess(delta).simulate(300, random_state=0)
    found = fit_noise_regression(x, np.vander(np.arange(300.0), 3, True), 2, sw.FDProcess(0))
    assert np.isinf(np.diag(found.covariance)).sum() == hidden
    assert found.delta == pytest.approx(delta, abs=0.15)
