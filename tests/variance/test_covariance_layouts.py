"""The wavelet covariance of fields and of cases with channels, and its features."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

import skwave as sw


@pytest.fixture
def bands(rng):
    values = np.linalg.cholesky([[1, 0.6], [0.6, 1]]) @ rng.normal(size=(60, 2, 70))
    return xr.DataArray(values, {"band": ["red", "blue"]}, ["y", "band", "x"])


def test_the_dispersion_of_fields_is_the_mean_product(bands):
    result = sw.WaveletCovariance("haar", n_levels=(1, 2), dim=("y", "x")).fit(bands).result_
    w = (bands.diff("y").diff("x") / 4).transpose("band", ...).values.reshape(2, -1)
    assert_allclose(result.covariance.sel(level_y=1, level_x=1), w @ w.T / w.shape[1])
    variance = sw.WaveletVariance(n_levels=(1, 2), dim=("y", "x")).fit(bands).result_.variance
    assert_allclose(result.covariance[..., 1, 1], variance.sel(band="blue"))
    pair = result.dataset.sel(band="red", other_band="blue")
    assert ((pair.correlation_lower < 0.6) & (pair.correlation_upper > 0.6)).all()
    assert_allclose(result.multiple_correlation().correlation[..., 0], pair.correlation)
    assert "red, blue" in str(result.summary())
    assert result.plot().has_data()
    with pytest.raises(ValueError, match="is for series"):
        result.cross_correlation(1)


def test_robust_fields_with_spikes_and_a_mask(bands):
    bands[::15, 0, ::15] += 100
    bands[:10, 1, :20] = np.nan
    options = {"n_levels": 2, "dim": ("y", "x"), "diagonal": True}
    result = sw.WaveletCovariance("haar", robust=True, **options).fit(bands).result_
    assert_allclose(result.correlation.sel(level=1)[0, 1], 0.6, atol=0.06)
    assert result.n_coefficients[0] == 59 * 69 - 10 * 20
    assert sw.WaveletCovariance("haar", **options).fit(bands).result_.correlation[0, 0, 1] < 0.2


def test_independent_fields_seldom_test_as_related(rng):
    fields = rng.normal(size=(50, 24, 24)).cumsum(axis=1)
    result = sw.WaveletCovariance("haar", n_levels=2, dim=(1, 2)).fit(fields).result_
    assert_allclose(np.mean(result.pvalue.values[..., *np.triu_indices(50, 1)] < 0.05), 0.05, 0.25)


@pytest.mark.parametrize("robust", [False, True])
def test_cases_are_analysed_one_by_one(robust, rng):
    X = rng.normal(size=(3, 3, 120))
    X[1, 2, 50] = np.nan
    fitted = sw.WaveletCovariance("d4", n_levels=2, robust=robust, n_jobs=2).fit(X)
    alone = sw.WaveletCovariance("d4", n_levels=2, robust=robust).fit(X[1]).result_
    for name in ("covariance", "correlation_lower", "pvalue"):
        assert_allclose(fitted.result_.dataset[name][1], alone.dataset[name])
    assert_allclose(fitted.result_.cross_correlation(1)[1], alone.cross_correlation(1))
    row = fitted.set_output(transform="pandas").transform(X).loc[1]
    assert len(row) == 12
    assert_allclose(row["channel0__channel2__correlation_W2"], alone.correlation[1, 0, 2])
    assert_allclose(row["channel1__log_variance_W1"], np.log(alone.covariance[0, 1, 1]))


def test_channels_are_matched_by_name_and_may_be_lazy(rng):
    X = xr.DataArray(rng.normal(size=(2, 80, 4)), {"lead": ["a", "b"]}, ["lead", "time", "trial"])
    with pytest.raises(ValueError, match="channel_dim"):
        sw.WaveletCovariance().fit(X)
    fitted = sw.WaveletCovariance(n_levels=1, channel_dim="lead").fit(X)
    features = fitted.transform(X)
    assert features.dims == ("trial", "feature")
    assert features.feature[-1] == "a__b__correlation_W1"
    xr.testing.assert_allclose(fitted.transform(X[::-1].chunk(trial=2)).compute(), features)


def test_a_pipeline_tells_cases_apart_by_their_correlation(rng):
    X, y = rng.normal(size=(20, 2, 128)), np.arange(20) % 2
    X[y == 1, 1] = 0.8 * X[y == 1, 0] + 0.6 * X[y == 1, 1]
    X[0, 0] = 0  # a dead channel
    model = make_pipeline(sw.WaveletCovariance(n_levels=2), LogisticRegression(C=100))
    with pytest.warns(UserWarning, match="1 of 20 series"):
        assert cross_val_score(model, X, y, cv=2).min() >= 0.8


@pytest.mark.parametrize("robust", [False, True])
def test_a_series_is_described_by_its_correlations_with_those_of_fit(robust, rng):
    table = pd.DataFrame(rng.normal(size=(200, 3)), pd.date_range("2000", periods=200), [*"abc"])
    table.iloc[:5, 0] = table.iloc[100, 1] = np.nan
    fitted = sw.WaveletCovariance("d4", n_levels=2, robust=robust).fit(table)
    features = fitted.transform(table)
    assert_allclose(features.loc["a", "c__correlation_W2"], fitted.result_.correlation[1, 0, 2])
    assert_array_equal(features.index, [*"abc"])
    assert_allclose(fitted.transform(table.a), features[:1])
    with pytest.raises(ValueError, match="must share their times"):
        fitted.transform(table.shift(1, freq="D"))
    assert sw.WaveletCovariance(n_levels=2, channel_dim=1).fit_transform(table).shape == (1, 12)
