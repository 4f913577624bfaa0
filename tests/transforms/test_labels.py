"""Labels, types and laziness survive a transform and its inverse."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skwave as sw

PAIRS = [(sw.dwt, sw.idwt), (sw.modwt, sw.imodwt), (sw.dwpt, sw.idwpt)]


@pytest.mark.parametrize(("forward", "inverse"), PAIRS)
@pytest.mark.parametrize("boundary", ["periodic", "reflection"])
def test_labels_survive_netcdf_and_the_inverse(forward, inverse, boundary, grid, tmp_path):
    forward(grid, "d4", 3, boundary=boundary, align=True).to_netcdf(tmp_path / "w.nc")
    back = inverse(xr.load_dataarray(tmp_path / "w.nc"))
    xr.testing.assert_allclose(back, grid)
    assert (back.name, back.units) == ("t2m", "K")


@pytest.mark.parametrize(("forward", "inverse"), PAIRS)
def test_float32_and_dask(forward, inverse, grid):
    w = forward(grid.astype("float32").chunk(lat=1, time=100), n_levels=2)
    assert w.chunks is not None
    assert w.dtype == inverse(w).compute().dtype == np.float32
    assert_allclose(inverse(w), grid, atol=1e-5)
