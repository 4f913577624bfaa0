"""Confidence intervals of the mean-type wavelet variance."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal.windows import dpss

import skwave as sw


def fit(x, *args, **options):
    return sw.WaveletVariance(*args, **options).fit(x).result_


def test_intervals_follow_their_formulas(series):
    w = sw.modwt(series, "d4", 2).sel(band="W2").values[9:]
    m, variance = w.size, np.mean(w**2)
    acvs = np.correlate(w, w, "full")[m - 1 :] / m
    a = acvs[0] ** 2 / 2 + (acvs[1:] ** 2).sum()
    eta = m * variance**2 / a
    tapers = dpss(m, 4, 5)
    sums, projections = tapers.sum(axis=1), tapers @ w**2
    spread = ((projections - sums * (projections @ sums) / (sums @ sums)) ** 2).sum() / 4
    upper = {name: fit(series, "d4", interval=name).upper[1] for name in ("eta1", "gaussian")}
    assert_allclose(upper["eta1"], eta * variance / stats.chi2.ppf(0.025, eta))
    assert_allclose(upper["gaussian"], variance + 1.959964 * np.sqrt(2 * a / m), rtol=1e-6)
    assert_allclose(
        fit(series, "d4", interval="multitaper").dof[1],
        2 * m * variance**2 / spread,
    )


@pytest.mark.parametrize(
    "process",
    [sw.ARFIMAProcess(ar=-0.9), sw.FDProcess(1.2), sw.ARFIMAProcess([1.65, -0.96])],
    ids=repr,
)
def test_default_interval_covers(process):
    result, truth = (
        fit(process.simulate(1024, 1500, random_state=0), n_levels=5),
        process.wavelet_variance("la8", 5),
    )
    coverage = ((result.lower < truth) & (truth < result.upper)).mean("series").values
    assert_allclose(coverage[:4], 0.955, atol=0.027)
    assert coverage[4] > 0.928  # a peak that leaks into this level makes its interval too wide


@given(st.integers(2, 300), st.sampled_from(["auto", "eta1", "eta3", "multitaper"]))
def test_bounds_are_positive_and_hold_the_estimate(n, interval):
    result = fit(np.random.default_rng(n).standard_cauchy(n), "haar", interval=interval)
    assert (
        (result.lower > 0) & (result.lower < result.variance) & (result.variance < result.upper)
    ).all()
    assert np.isfinite(result.upper).all()
