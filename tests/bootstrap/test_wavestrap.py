"""The surrogates of the wavestrap, and the standard errors that they give."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.tsa.stattools import acf

import skwave as sw

MA, AR, FD = sw.ARFIMAProcess(ma=0.99), sw.ARFIMAProcess(ar=0.9), sw.FDProcess(0.45)


def fit(x, statistic=None, **options):
    return sw.Wavestrap(statistic, **{"n_resamples": 100, "random_state": 0, **options}).fit(x)


@given(
    st.integers(8, 150),
    st.sampled_from(["auto", "dwt", "adaptive", "best"]),
    st.sampled_from(["periodogram", "ljung-box", "box-pierce", "mcleod-li"]),
    st.sampled_from(["auto", "iid", "ar1-scaling", "ar1"]),
    st.sampled_from(["periodic", "reflection"]),
)
def test_every_option_on_any_length(n, basis, test, resampling, boundary):
    x = 100 + sw.ARFIMAProcess(ar=0.5).simulate(n, random_state=n)
    fitted = fit(x, basis=basis, white_noise_test=test, resampling=resampling, boundary=boundary)
    surrogates = fitted.sample(100)
    assert abs(surrogates.mean() - x.mean()) < 0.3 * x.std()
    assert_allclose(fitted.result_.estimate, acf(x, nlags=1)[1])
    assert_allclose(
        fitted.result_.distribution[:3], [acf(one, nlags=1)[1] for one in surrogates[:3]]
    )
    assert sum(0.5**level for level, _ in fitted.basis_) == 1


def test_dwt_resampling_draws_within_each_level(series):
    original = sw.dwt(series[:256], n_levels=6)
    drawn = sw.dwt(fit(series[:256], basis="dwt", resampling="iid").sample(1)[0], n_levels=6)
    for band in ("W1", "W4", "V6"):
        distances = np.abs(drawn.sel(band=band).values[:, None] - original.sel(band=band).values)
        assert distances.min(axis=1).max() < 1e-10


@pytest.mark.parametrize(
    ("process", "options", "published"),
    [
        (MA, {"basis": "dwt"}, 7.1),
        (AR, {"basis": "adaptive"}, 5.1),
        (FD, {"basis": "adaptive", "white_noise_test": "ljung-box", "boundary": "reflection"}, 8.8),
    ],
)
def test_cells_of_the_published_table(process, options, published):
    result = fit(process.simulate(128, 80, random_state=0), resampling="iid", **options).result_
    assert_allclose(100 * result.standard_error.mean(), published, rtol=0.15)


@pytest.mark.parametrize(
    ("process", "n", "truth"), [(MA, 128, 6.3), (AR, 128, 4.8), (FD, 128, 10.7), (FD, 1024, 5.3)]
)
def test_default_is_close_to_the_truth(process, n, truth):
    assert_allclose(
        100 * fit(process.simulate(n, 100, random_state=0)).result_.standard_error.mean(),
        truth,
        rtol=0.1,
    )


def test_bases_adapt(rng):
    tone = np.sin(2 * np.pi * 0.34 * np.arange(1024)) + 0.1 * rng.normal(size=1024)
    best = fit(tone, basis="best", resampling="iid").basis_
    assert max(best)[0] == 6
    assert (6, 43) in best
    assert fit(rng.normal(size=1024), basis="adaptive", resampling="iid").basis_ == [(0, 0)]


def test_replicates_depend_on_the_seed_alone(series):
    one, two = (fit(series, n_resamples=900, n_jobs=n).result_.distribution for n in (1, 2))
    assert_array_equal(one, two)
    assert not np.allclose(one[:100], fit(series, random_state=1).result_.distribution)
    for make in (np.random.default_rng, np.random.RandomState):
        assert_array_equal(*(fit(series, random_state=make(3)).sample(2) for _ in range(2)))


def test_joint_resampling_keeps_the_correlation(rng):
    x = AR.simulate(1000, random_state=0)
    pair = np.array([x, 50 + x + 2 * rng.normal(size=1000)])
    for statistic in (
        lambda both: np.corrcoef(both)[0, 1],
        lambda a, b, axis: stats.pearsonr(a, b, axis=axis).statistic,
    ):
        result = fit(pair, statistic, joint=True).result_
        assert_allclose(result.distribution.mean(), np.corrcoef(pair)[0, 1], atol=0.04)
    apart = fit(pair).sample(50)
    assert abs(stats.pearsonr(apart[:, 0], apart[:, 1], axis=1).statistic.mean()) < 0.05


def test_surrogates_keep_labels(grid):
    fitted = fit(grid, n_resamples=5)
    assert fitted.sample(2).dims == ("replicate", *grid.dims)
    xr.testing.assert_equal(fitted.transform(grid).coords.to_dataset(), grid.coords.to_dataset())
    column = grid[:, 0, 0].to_series().to_period()
    assert fit(column).transform(column).index.equals(column.index)
    assert fit(column).set_output(transform="pandas").transform(column).shape == (300, 1)
    with pytest.raises(ValueError, match="GB"):
        fitted.sample(10**12)


def test_the_l1_basis_is_the_cheapest_of_all(series):
    x = series[:256] - series[:256].mean()
    lower, upper = ([[(1, n)], [(2, 2 * n), (2, 2 * n + 1)]] for n in (0, 1))
    bases = [a + b for a in lower for b in upper]
    cheapest = min(bases, key=lambda basis: float(abs(sw.dwpt(x, basis=basis)).sum()))
    bootstrap = sw.Wavestrap(basis="best-l1", resampling="iid", n_levels=2, n_resamples=2)
    assert bootstrap.fit(x).basis_ == cheapest
