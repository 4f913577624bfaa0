"""Deferred and remembered labels must be those that are made in the usual way."""

import pickle
import tracemalloc

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import skwave as sw
from skwave.transforms import _coordinates, _deferred

LONG = _deferred.LONGEST_EAGER + 3


@pytest.mark.parametrize("options", [{}, {"boundary": "reflection", "align": True}])
@pytest.mark.parametrize("index", [None, pd.date_range("2001", periods=LONG, freq="h")])
def test_deferred_labels_are_the_eager_ones(options, index, rng, monkeypatch, tmp_path):
    x = pd.Series(rng.normal(size=LONG), index)
    late = sw.dwt(x, n_levels=4, **options)
    for module in (_coordinates, _deferred):
        monkeypatch.setattr(module, "LONGEST_EAGER", 10 * LONG)
    eager = sw.dwt(x, n_levels=4, **options)
    xr.testing.assert_identical(late.sel(band="W3")[5:9], eager.sel(band="W3")[5:9])
    xr.testing.assert_identical(pickle.loads(pickle.dumps(late)), eager)
    assert {name: one.dtype for name, one in late.coords.items()} == {
        name: one.dtype for name, one in eager.coords.items()
    }
    late.to_netcdf(tmp_path / "w.nc")
    for coefficients in (late, xr.load_dataarray(tmp_path / "w.nc")):
        xr.testing.assert_allclose(sw.idwt(coefficients), sw.idwt(eager))
    assert_allclose(sw.idwt(late.where(late.level < 9, 0).assign_attrs(late.attrs)), x, atol=1e-9)
    late["scale"] *= 2
    assert_array_equal(late.scale, 2 * eager.scale)


def test_a_long_dwt_takes_little_memory(rng):
    x = rng.normal(size=2**18 + 1)
    sw.dwt(x[:LONG])
    tracemalloc.start()
    sw.dwt(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * x.nbytes


@pytest.mark.parametrize("function", [sw.dwt, sw.modwt])
@pytest.mark.parametrize("shape", [(50,), (50, 1), (2, 3, 50)])
def test_remembered_labels_are_each_result_s_own(function, shape, rng):
    x = rng.normal(size=shape)
    first = function(x, "d4", align=True)
    first["scale"] *= 2
    first.is_boundary.values[:] = False
    first.attrs.clear()
    first.scale.attrs.clear()
    xr.testing.assert_identical(
        function(x, "d4", align=True), function(x.tolist(), "d4", align=True)
    )


def test_remembered_settings_are_checked_by_type(rng):
    x = rng.normal(size=64)
    sw.dwt(x, n_levels=1)
    with pytest.raises(TypeError, match="n_levels"):
        sw.dwt(x, n_levels=True)


@pytest.mark.parametrize("options", [{}, {"boundary": "reflection", "align": True}])
@pytest.mark.parametrize("depths", [(1, 2), (3, 3), (4, 1)])
def test_a_field_is_transformed_along_one_axis_and_then_the_other(options, depths, rng):
    x = rng.normal(size=(2, 17, 11))
    rows = sw.modwt(x, "d6", depths[1], **options).values  # field, y, band x, x
    both = sw.modwt(rows, "d6", depths[0], dim=1, **options).values  # field, band x, x, band y, y
    found = sw.modwt(x, "d6", depths, dim=(1, 2), **options)
    assert_allclose(found, both.transpose(0, 3, 1, 4, 2), atol=1e-12)
