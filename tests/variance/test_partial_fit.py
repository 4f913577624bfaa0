"""The wavelet variance of series that arrive in chunks."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import skwave as sw


def fit(x, *args, **options):
    return sw.WaveletVariance(*args, **options).fit(x).result_


@given(st.lists(st.integers(1, 299), max_size=8, unique=True), st.sampled_from(["modwt", "dwt"]))
def test_partial_fit_equals_fit(cuts, kind):
    x = np.random.default_rng(0).normal(size=(2, 300)).cumsum(axis=1)
    x[0, 100] = x[1, :3] = np.nan
    streamed = sw.WaveletVariance("d4", n_levels=4, transform_type=kind, interval="eta3", dim=-1)
    for chunk in np.split(x, sorted(cuts), axis=1):
        streamed.partial_fit(chunk)
    whole = fit(x, **streamed.get_params())
    for name in ("variance", "upper", "n_coefficients", "n_missing"):
        assert_allclose(streamed.result_.dataset[name], whole.dataset[name])


def test_partial_fit_follows_time_labels(series):
    x = pd.Series(series, pd.date_range("2000", periods=300, freq="6h")).drop(
        pd.Timestamp("2000-01-26")
    )
    streamed = (
        sw.WaveletVariance(n_levels=2)
        .partial_fit(x[:100])
        .partial_fit(x[100:101])
        .partial_fit(x[101:])
    )
    assert_allclose(streamed.result_.variance, fit(x, n_levels=2).variance)
    assert_array_equal(streamed.result_.scale, [6, 12])
    assert streamed.result_.n_missing == 1
    with pytest.raises(ValueError, match="in order"):
        streamed.partial_fit(x[-5:])


def test_partial_fit_refuses_other_series(series):
    table = pd.DataFrame({"a": series, "b": 9 * series}, pd.date_range("2000", periods=300))
    with pytest.raises(ValueError, match="different sets of series"):
        sw.WaveletVariance(n_levels=2).partial_fit(table[:100]).partial_fit(
            table[100:].rename(columns={"b": "c"})
        )


def test_streamed_intervals_cover_in_constant_memory(rng):
    import pickle

    streamed, sizes = sw.WaveletVariance("haar", n_levels=3), set()
    for _ in range(8):
        sizes.add(len(pickle.dumps(streamed.partial_fit(rng.normal(size=(600, 500))))) // 1000)
    result, truth = streamed.result_, 0.5 ** np.arange(1, 4)
    assert_allclose(
        ((result.lower < truth) & (truth < result.upper)).mean("series"), 0.95, atol=0.03
    )
    assert len(sizes) == 1


@pytest.mark.parametrize("start", [0, 1500])
def test_a_short_series_gets_beside_a_long_one_what_it_gets_alone(start, rng):
    X = rng.normal(size=(2, 4000))
    short = X[1, :300].copy()
    X[1] = np.nan
    X[1, start : start + 300] = short
    together = sw.WaveletVariance(n_levels=3)
    for chunk in np.split(X, 8, axis=1):
        together.partial_fit(chunk)
    alone = sw.WaveletVariance(n_levels=3).partial_fit(short).result_
    for name in ("variance", "lower", "upper"):
        assert_allclose(together.result_.dataset[name][1], alone.dataset[name])


@pytest.mark.parametrize("change", [{"wavelet": "d4"}, {"n_levels": 3}, {"transform_type": "dwt"}])
def test_the_levels_cannot_change_between_chunks(change, series):
    estimator = sw.WaveletVariance("haar", n_levels=2).partial_fit(series)
    with pytest.raises(ValueError, match="cannot change between calls"):
        estimator.set_params(**change).partial_fit(series)
