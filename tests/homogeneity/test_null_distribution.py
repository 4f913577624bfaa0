"""The statistic D and its distribution."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from skwave.homogeneity._null import Null
from skwave.homogeneity._statistic import cusum

TABLE_2 = {
    0.10: [1.109, 1.135, 1.157, 1.182, 1.193, 1.197, 1.206, 1.209],
    0.05: [1.232, 1.265, 1.293, 1.313, 1.326, 1.329, 1.345, 1.341],
    0.01: [1.459, 1.508, 1.553, 1.584, 1.596, 1.596, 1.630, 1.617],
}


def literal_d(u):
    n = u.shape[-1]
    shares, k = (
        (np.cumsum(u**2, axis=-1) / (u**2).sum(axis=-1, keepdims=True))[..., :-1],
        np.arange(n - 1),
    )
    return np.maximum((k + 1) / (n - 1) - shares, shares - k / (n - 1)).max(axis=-1)


@given(st.integers(2, 200))
def test_statistic_is_the_literal_formula(n):
    u = np.random.default_rng(n).normal(size=(3, n))
    assert_allclose(cusum(u).statistic, literal_d(u))
    assert_allclose(cusum(np.insert(u, [0, 1, n], np.nan, axis=1)).statistic, literal_d(u))


@pytest.mark.parametrize(("alpha", "error"), [(0.1, 0.003), (0.05, 0.004), (0.01, 0.008)])
def test_published_critical_values(alpha, error):
    sizes = 2 ** np.arange(3, 11)
    ours = [np.sqrt(n / 2) * Null().critical_value(alpha, n) for n in sizes]
    assert_allclose(ours, TABLE_2[alpha], atol=3.5 * error)


@pytest.mark.parametrize("n", [8, 21, 55, 300])
def test_pvalues_match_a_fresh_simulation(n, rng):
    d = literal_d(rng.normal(size=(60_000, n)))
    levels = np.array([0.2, 0.1, 0.05, 0.01, 0.002])
    assert_allclose(Null().pvalue(np.quantile(d, 1 - levels), n), levels, atol=0.004, rtol=0)


@given(st.floats(1e-9, 0.9), st.integers(8, 10**6), st.booleans())
def test_critical_values_invert_pvalues(alpha, n, heavy_tails):
    null = Null(heavy_tails=heavy_tails)
    assert_allclose(null.pvalue(null.critical_value(alpha, n), n), alpha, rtol=1e-6)
