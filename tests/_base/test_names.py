"""What the input's dimensions and coordinates are called never matters."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from sklearn.base import clone

import skwave as sw

# Beside the names of an estimator's own result, those that its methods use or once looked for.
NAMES = [
    "level",
    "scale",
    "scale_factor",
    "feature",
    "pair",
    "lag",
    "latest",
    "curve",
    "efficiency",
]
NAMES += ["contaminated", "location", "llf", "variance", "lower", "input_level", "replicate"]


@pytest.fixture
def batch():
    values = sw.FDProcess(0.2).simulate(300, 2, random_state=1)
    values[0, -7:] = np.nan
    return xr.DataArray(values, {"site": [3, 4], "time": np.arange(300) + 5})


def assert_same(renamed, plain):
    for name, values in plain.dataset.data_vars.items():
        assert_allclose(renamed.dataset[name].astype(float), values.astype(float), err_msg=name)
    assert renamed._table().rows == plain._table().rows


def test_every_name_as_a_coordinate(estimator, batch):
    plain = clone(estimator).fit(batch).result_
    names = {*NAMES, *plain.dataset.variables} - {"site", "time"}
    crowded = batch.assign_coords({name: ("site", [7.0, 8.0]) for name in names})
    result = clone(estimator).fit(crowded).result_
    assert_same(result, plain)
    drawn, expected = result.plot(), plain.plot()
    assert (drawn.get_xlabel(), drawn.get_xlim()) == (expected.get_xlabel(), expected.get_xlim())
    assert len(result.to_frame()) == len(plain.to_frame())


@pytest.mark.parametrize(
    ("site", "time"), [("scale", "level"), ("level", "lower"), ("latest", "feature")]
)
@pytest.mark.slow
def test_names_of_dimensions(estimator, batch, site, time):
    plain = clone(estimator).fit(batch)
    renamed = batch.rename(site=site, time=time)
    fitted = clone(estimator).set_params(dim=time).fit(renamed)
    assert_same(fitted.result_, plain.result_)
    assert_allclose(fitted.transform(renamed), plain.transform(batch))
    assert fitted.result_.plot().has_data()


@pytest.mark.parametrize(
    ("site", "time"), [("pair", "level"), ("lag", "other_lag"), ("level", "lag")]
)
def test_the_covariance(batch, site, time):
    plain = sw.WaveletCovariance().fit(batch)
    fitted = sw.WaveletCovariance(dim=time).fit(batch.rename(site=site, time=time))
    assert_same(fitted.result_, plain.result_)
    assert_allclose(fitted.cross_correlation(2), plain.cross_correlation(2))


@pytest.mark.parametrize("diagonal", [False, True])
def test_fields_on_pressure_levels_with_a_scale(rng, diagonal):
    fields = xr.DataArray(rng.normal(size=(2, 20, 20)), dims=["level", "y", "x"])
    fields = fields.assign_coords(scale_factor=0.1, scale=("level", [5, 6]))
    result = sw.WaveletVariance(n_levels=2, dim=("y", "x"), diagonal=diagonal).fit(fields).result_
    assert_allclose(result.plot(diagonal=True).get_xticks(), [1, 2])
    assert "scale" not in result._table().headings


@pytest.mark.parametrize("name", ["level", "band", "scale", "coefficient", "is_boundary"])
@pytest.mark.parametrize(("forward", "inverse"), [(sw.dwt, sw.idwt), (sw.modwt, sw.imodwt)])
def test_the_transforms(batch, name, forward, inverse):
    x = batch[1].rename(time=name)
    assert_allclose(forward(x, n_levels=2), forward(batch[1], n_levels=2))
    assert_allclose(inverse(forward(x, n_levels=2)), x)
