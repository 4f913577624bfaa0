"""Cycles and trends that two series share: allowing for them, and the warning otherwise."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skwave as sw

N = 240
T = np.arange(N)
CYCLE = 2 * np.sin(2 * np.pi * T / 12)
MONTHS = pd.date_range("1990", periods=N, freq="MS")


def correlate(x, y, **options):
    options = {"n_resamples": 19, "random_state": 0, **options}
    return sw.WavestrapCorrelationTest(**options).fit(x, y).result_


def test_the_statistic_is_the_partial_correlation(rng):
    pattern = np.tile([5, 0, -2, 1], N // 4) + 0.05 * T
    x, y = rng.normal(size=(2, N)) + pattern
    design = np.column_stack([np.eye(4)[T % 4], T])
    residuals = [v - design @ np.linalg.lstsq(design, v)[0] for v in (x, y)]
    result = correlate(1e-90 * x, y + 1e6, season=4, degree=1)
    assert_allclose(result.statistic, np.corrcoef(residuals)[0, 1], atol=1e-8)
    assert "degree 1 and a cycle of period 4" in str(result.summary())


def test_independent_series_are_seldom_rejected_and_linked_ones_are(rng):
    pulse = 6 * (T % 24 == 0)  # which has twelve equal harmonics
    x, y = rng.normal(size=(2, 30, N)) + pulse + 0.03 * T
    result = correlate(x, y, season=24, degree=1)
    assert result.reject.sum() <= 5
    assert abs(result.statistic.mean()) < 0.04
    assert correlate(x[0], x[0] + y[0], season=24, degree=1).reject


def test_dates_give_the_season(rng):
    x, y = (pd.Series(v + CYCLE, MONTHS) for v in rng.normal(size=(2, N)))
    with pytest.warns(sw.AssumptionWarning, match="period about 12 months"):
        assert correlate(x, y).reject
    assert abs(correlate(x, y, season="auto").statistic) < 0.2


def test_an_undated_cycle_and_a_trend_warn(rng):
    x, y = rng.normal(size=(2, N)) + CYCLE + 0.02 * T
    with pytest.warns(sw.AssumptionWarning, match="cycle.*season.*trend.*degree=1"):
        assert_allclose(correlate(x, y).shared_period, 12, rtol=0.01)
    with pytest.warns(sw.AssumptionWarning, match="trend"):
        assert correlate(x, y, season=12).shared_period.isnull()


def test_no_warning_for_long_memory_or_a_pattern_in_one_series():
    x, y = sw.FDProcess(0.45).simulate(N, 30, random_state=0).reshape(2, 15, N)
    for result in (correlate(x, y), correlate(x[0] + CYCLE + 0.1 * T, y[0])):
        assert result.shared_trend.mean() < 0.1
        assert result.shared_period.isnull().all()


def test_a_series_that_is_all_trend_has_no_correlation(rng):
    with pytest.warns(UserWarning, match="1 of 2"):
        result = correlate([3.0 * T, rng.normal(size=N)], rng.normal(size=N), degree=1)
    assert result.pvalue.isnull().values.tolist() == [True, False]


def test_the_summary_says_when_there_are_too_few_replicates_for_a_map(rng):
    x = rng.normal(size=(4, 64))
    assert "Raise n_resamples to at least 79" in str(correlate(x, x[0]).summary())
    assert "Raise n_resamples" not in str(correlate(x, x[0], n_resamples=79).summary())


@pytest.mark.parametrize("bad", [{"degree": -1}, {"degree": 11}, {"season": 1}, {"season": "7D"}])
def test_bad_settings(bad, rng):
    with pytest.raises(ValueError, match=next(iter(bad))):
        correlate(*rng.normal(size=(2, N)), **bad)
