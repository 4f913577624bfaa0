"""The search for several changes of variance."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skwave as sw


def test_change_points_are_found_and_not_invented():
    x = sw.FDProcess(0.4).simulate(2048, 300, random_state=0)
    assert (sw.VarianceChangePoints(n_levels=3).fit(x).result_.n_changes > 0).mean() < 0.07
    result = (
        sw.VarianceChangePoints(n_levels=1).fit(x * np.repeat([1, 2, 1], [600, 800, 648])).result_
    )
    assert (np.abs(result.location.values[:, 0, :, None] - [599, 1399]) <= 30).any(axis=1).all(
        axis=1
    ).mean() > 0.9
    first = result.change_points.groupby("series").first()
    assert_allclose((first.variance_after / first.variance_before).median(), 4, rtol=0.1)


def test_change_point_options(rng):
    x = pd.Series(
        rng.normal(size=900) * np.repeat([1, 5, 1], [400, 100, 400]),
        pd.date_range("2001", periods=900),
    )
    x.iloc[[20, 700]] = np.nan
    changes = sw.VarianceChangePoints(n_levels=1).fit(x).result_.change_points
    assert (abs(changes.location - x.index[[399, 499]]) < pd.Timedelta(days=6)).all()
    spaced = sw.VarianceChangePoints(n_levels=1, min_size=200).fit(x).result_.change_points
    assert spaced.location.diff().min() >= pd.Timedelta(days=200)
    with pytest.warns(UserWarning, match="max_changes"):
        sw.VarianceChangePoints(n_levels=1, max_changes=1).fit(x)


def test_a_change_in_a_long_series_is_placed_exactly(rng):
    x = rng.normal(size=300_000) * np.repeat([1, 10], [123_457, 176_543])
    changes = sw.VarianceChangePoints(n_levels=1, alpha=0.001).fit(x).result_.change_points
    assert_allclose(changes.location, [123_456], atol=4)
