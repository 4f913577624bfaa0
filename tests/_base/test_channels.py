import numpy as np
import pandas as pd
import pytest
import xarray as xr
from sklearn.linear_model import RidgeClassifier
from sklearn.pipeline import make_pipeline

import skwave as sw


@pytest.fixture
def cases(rng):
    return rng.normal(size=(4, 3, 64))


@pytest.fixture
def labelled(cases):
    coords = {"case": list("pqrs"), "sensor": ["x", "y", "z"]}
    return xr.DataArray(cases, coords, ["case", "sensor", "time"])


def variance(**options):
    return sw.WaveletVariance("haar", n_levels=2, **options)


def test_every_estimator_with_transform_takes_channel_dim():
    makers = [getattr(sw, name) for name in sw.__all__ if hasattr(getattr(sw, name), "set_output")]
    assert len(makers) > 15
    for maker in makers:
        assert "channel_dim" in maker._get_param_names(), maker


def test_a_row_holds_the_rows_of_its_channels(estimator, rng):
    if isinstance(estimator, sw.WaveletDenoiser):
        pytest.skip("its output keeps the shape of X")
    X = rng.normal(size=(2, 2, 300))
    estimator.fit(X[0, 0])
    plain = estimator.transform(X)
    joined = estimator.set_params(channel_dim=-2).fit(X[:1]).transform(X)
    np.testing.assert_array_equal(joined, plain.reshape(2, -1))
    assert len(set(estimator.get_feature_names_out())) == joined.shape[1]


def test_channels_may_lie_on_any_axis(cases):
    expected = np.hstack([variance().fit_transform(cases[:, k]) for k in range(3)])
    last = variance(dim=1, channel_dim=2).fit_transform(cases.transpose(0, 2, 1))
    first = variance(channel_dim=0).fit_transform(cases.transpose(1, 0, 2))
    np.testing.assert_allclose(last, expected)
    np.testing.assert_allclose(first, expected)


def test_colour_images_give_one_row_each(rng):
    images = rng.normal(size=(5, 16, 16, 3))
    rows = variance(dim=(1, 2), channel_dim=-1).fit_transform(images)
    np.testing.assert_allclose(rows[:, -4:], variance(dim=(1, 2)).fit_transform(images[..., 2]))


def test_a_pipeline_gives_one_prediction_for_each_case(rng):
    y = np.arange(40) % 2
    X = rng.normal(size=(40, 3, 64))
    X[y == 1, 2] *= 3
    model = make_pipeline(variance(channel_dim=1), RidgeClassifier()).fit(X[:20], y[:20])
    np.testing.assert_array_equal(model.predict(X[20:]), y[20:])


def test_labelled_channels_are_named_and_matched_by_name(labelled):
    fitted = variance(channel_dim="sensor").fit(labelled)
    rows = fitted.transform(labelled)
    assert rows.dims == ("case", "feature")
    assert [name.split("__")[0] for name in rows.feature.values] == list("xxyyzz")
    shuffled = labelled.sel(sensor=["z", "x", "y"]).transpose("time", "sensor", "case")
    xr.testing.assert_allclose(fitted.transform(shuffled), rows)
    xr.testing.assert_allclose(fitted.transform(labelled.chunk(case=2, sensor=1)).compute(), rows)
    np.testing.assert_allclose(fitted.transform(labelled.values), rows)
    table = fitted.set_output(transform="pandas").transform(labelled)
    pd.testing.assert_frame_equal(table, rows.to_pandas(), check_names=False, check_dtype=False)


def test_other_channels_are_refused(labelled):
    fitted = variance(channel_dim="sensor").fit(labelled)
    with pytest.raises(ValueError, match="2 channels, where fit saw 3"):
        fitted.transform(labelled.isel(sensor=[0, 1]))
    with pytest.raises(ValueError, match="'w'"):
        fitted.transform(labelled.assign_coords(sensor=["x", "y", "w"]))


@pytest.mark.parametrize("channel_dim", [2, -1, 3, "sensor", True, 1.0])
def test_channel_dim_must_count_series(cases, channel_dim):
    with pytest.raises(ValueError, match=r"channel_dim=.*Use one of \[0, 1\]"):
        variance(channel_dim=channel_dim).fit(cases)


def test_the_targets_show_that_an_axis_holds_channels(cases, labelled):
    with pytest.warns(UserWarning, match="channel_dim=1"):
        assert variance().fit_transform(cases, [0, 1, 0, 1]).shape == (12, 2)
    with pytest.warns(UserWarning, match="channel_dim='sensor'"):
        sw.DWTTransformer().fit(labelled, [0, 1, 0, 1])
    variance().fit(cases, np.zeros(12))
    variance().fit(cases[:, :1], [0, 1, 0, 1])


def test_a_stream_has_channels_too(cases):
    fitted = variance(channel_dim=1).partial_fit(cases[..., :30]).partial_fit(cases[..., 30:])
    np.testing.assert_allclose(
        fitted.transform(cases), variance().fit_transform(cases).reshape(4, 6)
    )


@pytest.mark.parametrize("kind", [sw.DWTTransformer, sw.MODWTTransformer])
def test_the_inverse_takes_the_channels_apart(kind, cases, labelled):
    last = cases.transpose(0, 2, 1)
    fitted = kind("haar", n_levels=2, dim=1, channel_dim=2).fit(last)
    np.testing.assert_allclose(fitted.inverse_transform(fitted.transform(last)), last)
    np.testing.assert_allclose(fitted.inverse_transform(fitted.transform(last[:1])), last[:1])
    fitted = kind("haar", n_levels=2, channel_dim="sensor").fit(labelled)
    back = fitted.inverse_transform(fitted.transform(labelled))
    xr.testing.assert_allclose(back.drop_vars("time"), labelled)
    table = pd.DataFrame(cases[0].T, pd.date_range("2001", periods=64), ["x", "y", "z"])
    fitted = kind("haar", n_levels=2, channel_dim=1).fit(table)
    back = fitted.inverse_transform(fitted.transform(table))
    np.testing.assert_allclose(back[["x", "y", "z"]].loc[table.index], table)
