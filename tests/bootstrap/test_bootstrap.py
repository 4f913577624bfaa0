import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf

import skwave as sw
from skwave.bootstrap._whitening import Whitener

MA, AR, FD = sw.ARFIMAProcess(ma=0.99), sw.ARFIMAProcess(ar=0.9), sw.FDProcess(0.45)


def fit(x, statistic=None, **options):
    return sw.Wavestrap(statistic, **{"n_resamples": 100, "random_state": 0, **options}).fit(x)


def test_portmanteau_tests_agree_with_statsmodels(series):
    plain, squared = (acorr_ljungbox(x, [12], boxpierce=True).iloc[0] for x in (series, series**2))
    assert_allclose(sw.ljung_box_test(series, 12), plain[["lb_stat", "lb_pvalue"]])
    assert_allclose(sw.box_pierce_test(series, 12), plain[["bp_stat", "bp_pvalue"]])
    assert_allclose(sw.mcleod_li_test(1e100 * series, 12), squared[["lb_stat", "lb_pvalue"]])


def test_cumulative_periodogram_is_a_kolmogorov_test(series, rng):
    power = np.cumsum(np.abs(np.fft.rfft(series)[1:150]) ** 2)
    assert_allclose(
        sw.cumulative_periodogram_test(series).statistic,
        stats.kstest(power[:-1] / power[-1], "uniform").statistic,
    )
    assert_allclose(
        (sw.cumulative_periodogram_test(rng.normal(size=(4000, 65))).pvalue < 0.05).mean(),
        0.05,
        atol=0.01,
    )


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


@pytest.mark.parametrize(
    "process", [sw.ARFIMAProcess([1.2, -0.7]), sw.ARFIMAProcess(-0.6, 0.8)], ids=repr
)
def test_colouring_undoes_whitening(process):
    x = process.simulate(2000, 1, random_state=0)
    x = (x - x.mean()) / x.std()
    whitener = Whitener(x)
    assert whitener.order > 0
    assert sw.ljung_box_test(whitener.residuals[0]).pvalue > 0.01
    assert (
        np.corrcoef(np.diff(whitener.colour(whitener.residuals.copy())), np.diff(x))[0, 1] > 0.999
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


def test_vector_and_vectorised_statistics(series):
    plain = fit(series, lambda x: np.quantile(x, [0.2, 0.8])).result_
    calls = []

    def first(x, axis):
        calls.append(1)
        return np.quantile(x, [0.2, 0.8], axis=axis)

    for statistic in (first, lambda x, axis: np.moveaxis(first(x, axis), 0, -1)):
        assert_allclose(fit(series, statistic).result_.distribution, plain.distribution)
    assert len(calls) < 20
    assert plain.distribution.dims == ("component", "replicate")


@pytest.mark.parametrize("failure", [lambda: np.nan, lambda: 1 / 0])
def test_failures_are_counted(failure, series):
    limit = series.var()
    with pytest.warns(UserWarning, match="of 100 replicates"):
        fitted = fit(series, lambda x: failure() if x.var() > 1.05 * limit else x.var())
    assert fitted.result_.n_failed == (fitted.sample(100).var(axis=1) > 1.05 * limit).sum() > 0
    assert np.isnan([fitted.result_.standard_error, fitted.result_.lower]).all()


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


def test_correlation_test_holds_its_size():
    x, y = AR.simulate(256, 400, random_state=0).reshape(2, 200, 256)
    result = sw.WavestrapCorrelationTest(n_resamples=99, random_state=0).fit(x, y).result_
    assert 0.01 < result.reject.mean() <= 0.09
    assert_array_equal(result.reject, abs(result.statistic) > result.critical_value)
    assert_allclose(result.statistic, stats.pearsonr(x, y, axis=1).statistic)


def test_correlation_test_aligns_labels(series, grid):
    x = pd.Series(series, pd.date_range("2000", periods=300))
    test = sw.WavestrapCorrelationTest(n_resamples=19, random_state=0)
    assert_allclose(test.fit(x[:250], x[::-1][:200]).result_.statistic, 1)
    assert test.result_.n_observations == 150
    in_memory = test.fit(grid[5:, 0, 1].to_series(), grid).result_
    assert_allclose(in_memory.statistic[0, 1], 1)
    xr.testing.assert_equal(
        test.fit(grid[5:, 0, 1].to_series(), grid.chunk(lon=1)).result_.compute().dataset,
        in_memory.dataset,
    )
    for other, message in (
        (x[::2], "share no stretch"),
        (series[1:], "one length"),
        (x.drop(x.index[9]), "1 missing"),
    ):
        with pytest.raises(ValueError, match=message):
            test.fit(x, other)


def test_correlation_test_aligns_calendars(series):
    test = sw.WavestrapCorrelationTest(n_resamples=19, random_state=0)
    market = pd.Series(series, pd.bdate_range("2000", periods=300))
    monthly = pd.Series(series, pd.date_range("2000", periods=300, freq="MS"))
    for x, y, shared in [
        (market.drop(market.index[9]), market.drop(market.index[[50, 70]]), 297),
        (monthly, monthly.shift(14, freq="D")[3:], 297),
    ]:
        assert_allclose(test.fit(x, y).result_.statistic, 1)
        assert test.result_.n_observations == shared
    with pytest.raises(ValueError, match="paired by position"):
        test.fit(monthly[::-1], series[::-1])
