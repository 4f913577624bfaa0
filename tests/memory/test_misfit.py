"""The papers' estimators warn where the data are clearly no FD process."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.datasets import elnino

import skwave as sw

MONTHS = pd.period_range("1950-01", periods=732, freq="M")


@pytest.fixture
def sea_temperature():
    return pd.Series(elnino.load().data.set_index("YEAR").to_numpy().ravel(), MONTHS)


@pytest.mark.parametrize(
    ("estimator", "remedy"),
    [
        (sw.FDWaveletMLE(), "LongMemory"),
        (sw.FDWaveletMLE(method="stationary"), "LongMemory"),
        (sw.FDWaveletLSE(), "LongMemory"),
        (sw.FDExactMLE(), "LongMemory"),
        (sw.TrendTest(), "TrendRegression"),
    ],
)
def test_a_seasonal_cycle_gives_one_warning_for_the_batch(estimator, remedy, sea_temperature):
    table = pd.DataFrame({"a": sea_temperature, "b": -sea_temperature})
    with pytest.warns(sw.AssumptionWarning, match=f"seasonal cycle in 2 of 2.*{remedy}") as caught:
        text = str(estimator.fit(table).summary())
    assert len(caught) == 1
    assert remedy in text
    assert "It looks like" not in text


@pytest.mark.parametrize("estimator", [sw.FDWaveletMLE(), sw.FDWaveletLSE(), sw.TrendTest()])
def test_short_memory_gives_a_warning_and_no_reading(estimator):
    x = sw.ARFIMAProcess(ar=-0.5).simulate(4096, random_state=0)
    with pytest.warns(sw.AssumptionWarning, match="fit test clearly rejects"):
        assert "stationary noise" not in str(estimator.fit(x).summary())


def test_fd_series_seldom_give_one():
    X = pd.DataFrame(sw.FDProcess(0.4).simulate(732, 3000, random_state=0).T, MONTHS)
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # none for the batch
        result = sw.FDWaveletMLE().fit(X).result_
    assert (result.seasonal | (result.gof_pvalue < 0.004)).mean() < 0.01


def test_a_min_level_is_offered_only_if_it_clearly_fits():
    offered = 0
    for x in sw.ARFIMAProcess(ar=0.5, delta=0.2).simulate(4096, 12, random_state=0):
        with pytest.warns(sw.AssumptionWarning):
            text = " ".join(str(sw.FDWaveletMLE().fit(x).summary()).split())
        if "With min_level=" in text:
            min_level = int(text.split("With min_level=")[1].split()[0])
            assert sw.FDWaveletMLE(min_level=min_level).fit(x).result_.gof_pvalue >= 0.25
            offered += 1
    assert offered > 3


def test_the_summary_says_what_aic_cannot_do(nile):
    assert "cannot be compared across methods" in str(sw.FDExactMLE().fit(nile).summary())


@pytest.mark.parametrize("degree", [1, 2])
def test_the_interval_of_the_slope_covers_and_agrees_with_the_test(degree):
    X = sw.FDProcess(0.3).simulate(500, 1500, random_state=0) + 0.002 * np.arange(500)
    result = sw.TrendTest(degree).fit(X).result_
    assert_allclose(((result.lower < 0.002) & (result.upper > 0.002)).mean(), 0.95, atol=0.017)
    if degree == 1:
        assert_array_equal(result.reject, (result.lower > 0) | (result.upper < 0))


def test_the_slope_always_has_a_unit(series):
    dated = pd.Series(series, MONTHS[:300])
    assert "units of X per month" in str(sw.TrendTest().fit(dated).summary())
