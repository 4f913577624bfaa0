"""A mask is a gap, in whatever container it comes."""

from collections import deque

import dask.array as da
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skwave as sw

VALUES = np.random.default_rng(0).normal(size=(2, 100))
HIDDEN = np.isin(np.arange(200), [20, 21, 150]).reshape(2, 100)
MASKED = np.ma.masked_array(np.where(HIDDEN, 40.0, VALUES), HIDDEN)


def variance(X):
    return sw.WaveletVariance("haar", n_levels=2).fit(X).result_.compute().variance.values


EXPECTED = variance(np.where(HIDDEN, np.nan, VALUES))


@pytest.mark.parametrize(
    "make",
    [
        list,
        tuple,
        deque,
        lambda x: [[x[0]], [x[1]]],
        lambda x: [list(row) for row in x],
        lambda x: [x[0], x[1].filled(np.nan)],
        lambda x: [pd.Series(x[0]), x[1]],
        lambda x: da.from_array(x, (1, 50)),
        lambda x: da.ma.masked_equal(da.from_array(x.data, 50), 40),
        lambda x: da.from_array(x, 50, meta=np.empty((0, 0))),
        lambda x: [da.from_array(row) for row in x],
        lambda x: xr.DataArray(da.from_array(x), dims=["site", "time"]),
        lambda x: xr.DataArray(x, dims=["site", "time"]),
        lambda x: pd.DataFrame(x),
    ],
)
def test_containers_with_masks(make):
    assert_allclose(variance(make(MASKED)).reshape(2, 2), EXPECTED)


def test_a_netcdf_variable(tmp_path):
    with netCDF4.Dataset(tmp_path / "x.nc", "w") as file:
        dims = [file.createDimension(name, size) for name, size in (("site", 2), ("time", 100))]
        variable = file.createVariable("x", "f8", dims, fill_value=-1.0)
        variable[:] = MASKED
        assert_allclose(variance(variable), EXPECTED)


def test_a_list_of_masked_images():
    images = MASKED.reshape(2, 10, 10)
    estimator = sw.WaveletVariance(n_levels=1, dim=(-2, -1))
    assert_allclose(estimator.fit_transform(list(images)), estimator.fit_transform(images))


def test_methods_that_refuse_gaps_refuse_masks():
    with pytest.raises(ValueError, match="3 missing"):
        sw.dwt(list(MASKED))
    with pytest.raises(ValueError, match="3 coefficients are NaN"):
        sw.DWTTransformer().fit(VALUES).inverse_transform(MASKED)


@pytest.mark.parametrize("chunks", [((1, 0, 1), (100,)), ((2,), (40, 0, 60))])
def test_an_empty_dask_chunk(chunks):
    assert_allclose(variance(da.from_array(VALUES, chunks)), variance(VALUES))
