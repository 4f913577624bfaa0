"""Tests of white noise."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import skwave as sw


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


def test_model_df_is_that_of_statsmodels(rng):
    x = rng.normal(size=200)
    expected = acorr_ljungbox(x, [8], boxpierce=True, model_df=3).iloc[0]
    assert_allclose(sw.ljung_box_test(x, 8, model_df=3), expected[["lb_stat", "lb_pvalue"]])
    assert_allclose(sw.box_pierce_test(x, 8, model_df=3), expected[["bp_stat", "bp_pvalue"]])
    assert sw.ljung_box_test(x[:30], model_df=4) == sw.ljung_box_test(x[:30], 5, model_df=4)
    with pytest.raises(ValueError, match="model_df=3"):
        sw.mcleod_li_test(x, 3, model_df=3)


def test_pvalues_can_be_adjusted(rng):
    X = rng.normal(size=(5, 100))
    X[0] = X[0].cumsum()
    found = sw.ljung_box_test(X)
    expected = stats.false_discovery_control(found.pvalue)
    assert_allclose(found.adjusted_pvalue(), expected)
    lazy = sw.ljung_box_test(da.from_array(X, chunks=(2, 100))).adjusted_pvalue()
    assert lazy.chunks is not None
    assert_allclose(lazy, expected)
    assert sw.ljung_box_test(X[1]).adjusted_pvalue("holm") == pytest.approx(found.pvalue[1].item())
