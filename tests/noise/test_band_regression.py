"""Band energies, against literal matrices and known truths."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from skwave.noise._band_regression import Design
from skwave.noise._bands import make_bands
from skwave.noise._gaps import Sampling
from skwave.noise._harmonics import choose_regressors
from skwave.noise._regressors import Regressors, Wave


def gappy(n, seed=0):
    seen = np.random.default_rng(seed).random(n) > 0.15
    seen[n // 3 : n // 2] = False
    return Sampling(seen, make_bands(n))


def random_walk_variances(bands):
    frequencies = np.arange(1, bands.n) / (2 * bands.n)
    return bands.total((2 * np.sin(np.pi * frequencies)) ** -2.0) / bands.counts


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(8, 10**6))
def test_bands_hold_every_coefficient_once(n):
    bands = make_bands(n)
    assert bands.counts.min() == 1
    assert bands.counts.sum() == n - 1
    assert_allclose(bands.nodes(3).mean(axis=1), bands.frequencies)


def test_equal_weights_give_ordinary_least_squares():
    x = np.random.default_rng(0).normal(size=200)
    columns = Regressors(200, 2, (Wave(12),)).columns()
    bands = make_bands(200)
    sampling = Sampling(np.ones(200, bool), bands)
    fit = Design.of(columns, sampling).fit(sampling.coefficients(x))
    peer = sm.OLS(x, sm.add_constant(columns.T)).fit()
    assert_allclose(fit.estimates, peer.params[1:])
    assert_allclose(fit.energies.dof.sum(), peer.df_resid)
    assert_allclose(fit.energies.dof @ fit.energies.mean_squares, peer.ssr)
    assert_allclose(np.sum(fit.estimator**2, axis=1) * peer.scale, peer.bse[1:] ** 2)


@pytest.mark.parametrize(("n", "tolerance"), [(200, 0.01), (900, 0.1)])
def test_expected_energies_with_gaps_match_the_literal_matrices(n, tolerance):
    sampling = gappy(n)
    bands = sampling.bands
    steps = np.triu(np.ones((n, n)))  # a random walk is the sum of these, with white weights
    literal = bands.total(np.sum(sampling.coefficients(steps) ** 2, axis=0)) / bands.counts
    assert_allclose(sampling.expected(random_walk_variances(bands)), literal, rtol=tolerance)


def test_the_variance_of_an_estimate_with_gaps_matches_the_literal_one():
    sampling = gappy(300)
    variances = random_walk_variances(sampling.bands)
    columns = Regressors(300, 1).columns()
    steps = np.triu(np.ones((300, 300)))
    fit = Design.of(columns, sampling).fit(np.ones(299), sampling.expected(variances))
    responses = sampling.coefficients(steps) @ fit.estimator[0]
    energies = sampling.bands.total(fit.contrasts(slice(1)) ** 2)
    assert_allclose(energies @ variances, responses @ responses, rtol=0.01)


def test_the_data_choose_the_harmonics():
    times = np.arange(480)
    noise = np.random.default_rng(1).normal(size=(100, 480))
    noise[:, 100:150] = np.nan
    cycle = 3 * np.cos(2 * np.pi * times / 12) + np.sin(2 * np.pi * times / 4)
    for signal, count in ((cycle, 3), (0, 1)):
        chosen = [len(choose_regressors(x + signal, 1, (12.0,)).waves) for x in noise]
        assert min(chosen) == count
        assert chosen.count(count) >= 85
