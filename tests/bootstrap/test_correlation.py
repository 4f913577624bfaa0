"""The wavestrap test of correlation."""

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import skwave as sw

AR = sw.ARFIMAProcess(ar=0.9)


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
