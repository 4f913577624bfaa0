"""The check of decorrelation on data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import acovf, q_stat

import skwave as sw


def test_against_the_literal_haar_coefficients(series):
    x = series[:256]
    first = np.diff(x.reshape(-1, 2))[:, 0]
    second = np.diff(x.reshape(-1, 2, 2).sum(axis=2))[:, 0]
    result = sw.DecorrelationTest("haar", n_levels=2, max_lag=4).fit(x).result_
    covariances = acovf(second, demean=False, nlag=4)
    assert_allclose(result.within[1], covariances / covariances[0])
    statistics, pvalues = q_stat(covariances[1:] / covariances[0], second.size)
    assert_allclose([result.statistic[1], result.pvalue[1]], [statistics[-1], pvalues[-1]])
    # A coefficient of level 2 covers two of level 1, which lie at neighbouring lags.
    halves = [
        a @ second / np.linalg.norm(a) / np.linalg.norm(second) for a in first.reshape(-1, 2).T
    ]
    found = result.between.sel(level=1, other_level=2).values
    start = np.abs(found - halves[0]).argmin()
    assert start in (3, 4)
    assert_allclose(found[start : start + 2], halves)
    assert_allclose(result.between.sel(level=2, other_level=1), found[::-1])


def test_white_noise_with_gaps_leaves_its_bounds_as_often_as_it_should(rng):
    x = np.where(rng.random((500, 512)) < 0.01, np.nan, rng.normal(size=(500, 512)))
    result = sw.DecorrelationTest("d4", n_levels=3, max_lag=3).fit(x).result_
    for name in ("within", "between"):
        values, bounds = getattr(result, name), getattr(result, f"{name}_bound")
        assert_allclose((abs(values) > bounds).sum() / bounds.count(), 0.05, atol=0.012)
    assert_allclose(result.reject.mean(), 0.05, atol=0.017)


def test_long_memory_gives_the_correlations_of_the_theory():
    process = sw.FDProcess(0.45)
    theory = process.decorrelation("la8", 3)
    x = process.simulate(2048, 100, random_state=0)
    result = sw.DecorrelationTest(n_levels=3, max_lag=4).fit(x).result_
    assert_allclose(result.within.mean("series"), theory.within, atol=0.02)
    largest = abs(result.between.mean("series")).max("cross_lag")
    assert_allclose(
        largest.values[[0, 1], [1, 2]], theory.between.values[[0, 1], [1, 2]], atol=0.02
    )
    assert len(result.plot_between().get_xticklabels()) == 2


def test_the_modwt_does_not_decorrelate(series):
    assert sw.DecorrelationTest(transform_type="modwt").fit(series).result_.reject.all()


def test_too_many_lags_are_refused(series):
    with pytest.raises(ValueError, match="max_lag=300"):
        sw.DecorrelationTest(max_lag=300).fit(series)
