"""The denoised data come back shaped and labelled as they went in."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skwave as sw


def denoise(X, **options):
    return sw.WaveletDenoiser(**options).fit(X).transform(X)


@pytest.fixture
def table(rng):
    values = rng.normal(size=(100, 2)).cumsum(axis=0)
    return pd.DataFrame(values, pd.date_range("2000", periods=100, tz="Asia/Tokyo"), ["a", 7])


def test_rows_out_of_order_or_absent(table):
    gappy = table.copy()
    gappy.iloc[40] = np.nan
    expected = pd.DataFrame(denoise(gappy.to_numpy(), dim=0), table.index, table.columns)
    X = gappy.dropna()[::-1]
    pd.testing.assert_frame_equal(denoise(X), expected.loc[X.index])
    pd.testing.assert_series_equal(denoise(X.a), expected.a.loc[X.index])


def test_a_time_column_stays(table):
    found = denoise(table.reset_index(names="date"))
    pd.testing.assert_frame_equal(found, denoise(table).reset_index(names="date"))


@pytest.mark.parametrize("shape", [(50,), (50, 1), (2, 3, 50)])
def test_arrays_keep_their_shape_and_precision(shape, rng):
    found = denoise(rng.normal(size=shape).astype(np.float32))
    assert (found.shape, found.dtype) == (shape, np.float32)


@pytest.mark.parametrize("channel_dim", [None, "band"])
def test_labelled_images(channel_dim, rng):
    coords = {"band": [*"rgba"], "y": np.arange(20.0)[::-1]}
    X = xr.DataArray(rng.normal(size=(20, 4, 2, 31)), coords, ["y", "band", "case", "x"], "light")
    X[:, 3] = 1  # opaque
    denoiser = sw.WaveletDenoiser(dim=("y", "x"), channel_dim=channel_dim)
    found = denoiser.fit_transform(X.assign_attrs(units="W"))
    xr.testing.assert_identical(0 * found.drop_attrs(), 0 * X)
    assert found.units == denoiser.result_.noise.units == "W"
    assert_allclose(found[:, 3], 1)
    assert_allclose(denoiser.transform(X.chunk(case=1)), found, atol=1e-12)
    assert_allclose(denoiser.transform(X.isel(case=1)), found.isel(case=1), atol=1e-12)
    assert "diagonal" in str(denoiser.summary())


def test_one_series_and_one_image_are_drawn(table, rng):
    result = sw.WaveletDenoiser().fit(table.a).result_
    assert_allclose(result.plot().lines[0].get_ydata(), table.a)
    result = sw.WaveletDenoiser(dim=(0, 1)).fit(rng.normal(size=(20, 30))).result_
    assert_allclose(result.plot().images[0].get_array(), result.signal)
