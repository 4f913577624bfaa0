"""Plans are pure, a failed fit changes nothing, and transform needs only the plan."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import config_context
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

import skwave as sw
from skwave._base.plan import Outline
from skwave._input.time_axis import TimeAxis


def test_planning_leaves_the_estimator_alone(estimator):
    before = dict(vars(estimator))
    plan = estimator._plan(Outline((TimeAxis("time", 300),)))
    assert vars(estimator) == before
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.alpha = 0.5


@pytest.mark.parametrize("bad", [np.arange(1.0), np.r_[1.0, [np.nan] * 298, np.inf]])
def test_a_failed_fit_leaves_the_estimator_as_it_was(estimator, series, bad):
    with pytest.raises(ValueError, match="X"):
        estimator.fit(bad)
    with pytest.raises(NotFittedError):
        estimator.transform(series)
    before = dict(vars(estimator.fit(series)))
    with pytest.raises(ValueError, match="X"):
        estimator.fit(bad)
    assert all(vars(estimator)[name] is value for name, value in before.items())


@pytest.mark.filterwarnings("error")
def test_so_does_a_warning_that_is_raised_as_an_error(estimator, series):
    with pytest.raises(UserWarning, match="1 of 2 series"):
        estimator.fit([series, np.full(300, np.nan)])
    assert vars(estimator).keys() == estimator.get_params(deep=False).keys()


def test_transform_needs_no_result(estimator, series):
    expected = estimator.fit(series).transform(series)
    del estimator.result_
    assert_array_equal(estimator.transform(series), expected)


@pytest.mark.parametrize("container", [np.asarray, lambda X: pd.DataFrame(X.T).rename_axis("time")])
def test_short_series_are_transformed_without_the_long_one(container, rng):
    X = rng.normal(size=(3, 500))
    X[1:, 60:] = np.nan
    with pytest.warns(UserWarning, match="Some variances are NaN"):
        fitted = sw.WaveletVariance().fit(container(X))
    with pytest.warns(UserWarning, match="Some variances are NaN"):
        everything, short = fitted.transform(container(X)), fitted.transform(container(X[1:]))
    assert_allclose(short, np.asarray(everything)[1:])


@pytest.mark.parametrize(
    "estimator", [sw.RollingWaveletVariance(window=20), sw.Wavestrap(n_resamples=2)]
)
@pytest.mark.parametrize("missing", [slice(10), slice(190, None)])
def test_features_along_time_keep_their_columns(estimator, missing, rng):
    X = rng.normal(size=(3, 200))
    X[0, missing] = np.nan
    fitted = estimator.fit(X)
    assert_allclose(fitted.transform(X[:1]), fitted.transform(X)[:1])
    assert fitted.transform(X[:1]).shape == (1, len(fitted.get_feature_names_out()))


def test_a_transformer_refuses_rows_that_would_shift_its_columns(rng):
    X = rng.normal(size=(3, 64))
    late = np.where(np.arange(64) < 4, np.nan, X)
    with pytest.raises(ValueError, match="12 missing"):
        sw.DWTTransformer(n_levels=2).fit(X).transform(late)
    with pytest.raises(ValueError, match="outside columns 4 to 63"):
        sw.DWTTransformer(n_levels=2).fit(late).transform(X)


def test_set_output_on_a_series_of_another_length(rng):
    transformer = clone(sw.DWTTransformer(n_levels=2).set_output(transform="pandas"))
    table = transformer.fit(pd.Series(rng.normal(size=64))).transform(
        pd.Series(rng.normal(size=80))
    )
    assert table.columns[[0, 39, 40, -1]].tolist() == ["W1_0", "W1_39", "W2_0", "V2_19"]


def test_set_output_names_surrogates_after_their_own_series(rng):
    table = pd.DataFrame(
        rng.normal(size=(100, 2)) + np.array([0, 100]), columns=["a", "b"]
    ).rename_axis("time")
    fitted = sw.Wavestrap(n_resamples=2).set_output(transform="pandas").fit(table)
    assert_allclose(fitted.transform(table[["b", "a"]]).mean()[["a", "b"]], [0, 100], atol=2)


def test_set_output_on_a_grid(grid):
    fitted = sw.WaveletVariance(n_levels=2).fit(grid)
    with config_context(transform_output="pandas"):
        table = fitted.transform(grid)
    assert_allclose(table.loc[(10, 2)], fitted.transform(grid).sel(lat=10, lon=2))


def test_set_output_for_a_subclass_with_its_own_features(rng):
    class Total(sw.WaveletVariance):
        def transform(self, X):
            return np.asarray(super().transform(X)).sum(axis=1, keepdims=True)

        def get_feature_names_out(self, input_features=None):
            return np.array(["total"], object)

    X = pd.DataFrame(rng.normal(size=(2, 64)), ["p", "q"])
    table = Total().set_output(transform="pandas").fit_transform(X)
    assert_allclose(
        table.loc[["p", "q"], "total"], sw.WaveletVariance().fit_transform(X).sum(axis=1)
    )


def test_log_may_be_set_after_fit(series):
    fitted = sw.WaveletVariance(n_levels=2).fit(series).set_params(log=False)
    assert_allclose(fitted.transform(series)[0], fitted.result_.variance)
    assert fitted.get_feature_names_out()[0] == "variance_W1"
