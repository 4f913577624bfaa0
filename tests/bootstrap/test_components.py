"""The names of a vector statistic, and the range of the default one."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skwave as sw


def wavestrap(statistic, X, **options):
    return sw.Wavestrap(statistic, n_resamples=20, random_state=0, **options).fit(X).result_


def test_the_default_interval_is_one_of_correlations(rng):
    wave = np.sin(np.arange(100) / 15) + 0.01 * rng.normal(size=100)
    result = wavestrap(None, [wave, wave * (-1) ** np.arange(100)], resampling="iid", n_levels=2)
    for bounds in (result, sw.open_result(result.dataset).conf_int(0.01)):
        assert (bounds.upper[0], bounds.lower[1]) == (1, -1)


def by_size(x):
    return pd.Series({"first": x[0], "last": x[-1]}).sort_values()


@pytest.mark.parametrize(
    "statistic",
    [by_size, lambda x: dict(by_size(x)), lambda x, axis: {"first": x[..., 0], "last": x[..., -1]}],
)
def test_names_are_kept_in_whatever_order_they_come(statistic, series, tmp_path):
    wavestrap(statistic, series).dataset.to_netcdf(tmp_path / "r.nc")
    named = sw.open_result(tmp_path / "r.nc")
    plain = wavestrap(lambda x: x[[0, -1]], series)
    assert_allclose(named.distribution.sel(component=["first", "last"]), plain.distribution)
    assert "last" in str(named.summary())


def test_numeric_names_stay_numbers(series):
    result = wavestrap(lambda x: pd.Series(x).quantile([0.25, 0.75]), series)
    assert_allclose(result.estimate.sel(component=0.75), np.quantile(series, 0.75))


@pytest.mark.parametrize(
    ("statistic", "labels"),
    [
        (None, ["a", "b"]),
        (np.corrcoef, ["a, a", "a, b", "b, a", "b, b"]),
        (lambda x: x[:, :2], ["a, 0", "a, 1", "b, 0", "b, 1"]),
        (lambda x, y: np.polyfit(x, y, 1), [0, 1]),  # two numbers, but not one for each series
    ],
)
def test_joint_components_are_named_after_their_series(statistic, labels, rng):
    table = pd.DataFrame(rng.normal(size=(64, 2)), pd.date_range("2000", periods=64), ["a", "b"])
    assert wavestrap(statistic, table, joint=True).component.values.tolist() == labels


def test_parts_of_different_shapes_are_refused(series):
    with pytest.raises(ValueError, match="one shape"):
        wavestrap(lambda x: {"mean": x.mean(), "start": x[:3]}, series)
