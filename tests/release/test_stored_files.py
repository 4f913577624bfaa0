"""What users stored with a release opens whole."""

import pickle

import pandas as pd
import pinned
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skwave as sw


def files(pattern):
    paths = sorted(pinned.STORED.glob(pattern))
    return pytest.mark.parametrize("path", paths, ids=[path.stem for path in paths])


def assert_usable(result):
    assert result._title in str(result.summary())
    assert result.plot().has_data()
    assert len(result.to_frame().columns)


@files("*.nc")
def test_netcdf_results(path):
    result, stored = sw.open_result(path), xr.load_dataset(path, decode_timedelta=False)
    for name, values in stored.data_vars.items():
        xr.testing.assert_equal(getattr(result, name), values)
    assert_usable(result)


@pytest.fixture(scope="module")
def fresh_results():
    return pinned.stored_results()


@pytest.mark.skipif(int(pd.__version__.split(".")[0]) < 3, reason="pandas 3 wrote these pickles")
@files("*.pickle")
def test_pickled_results(path, fresh_results):
    result = pickle.loads(path.read_bytes())
    fresh = fresh_results[path.stem.removeprefix("v1_")]
    assert type(result) is type(fresh)
    if isinstance(result, tuple):
        xr.testing.assert_allclose(result.pvalue, fresh.pvalue)
        return
    interval = result.dataset.attrs.get("interval", "auto")
    for name, values in result.dataset.data_vars.items():
        if not pinned.is_corrected(type(result).__name__, interval, name):
            xr.testing.assert_allclose(values, fresh.dataset[name], rtol=1e-5)
    assert_usable(result)


@pytest.mark.parametrize("name", pinned.TRANSFORMS)
def test_coefficient_arrays(name):
    forward, inverse, (make, *_) = pinned.TRANSFORMS[name]
    path = pinned.STORED / "coefficients" / f"v1_{name.replace(' ', '_')}.nc"
    stored = xr.load_dataarray(path, decode_timedelta=False)
    fresh = forward(make())
    assert_allclose(stored, fresh, atol=1e-12)
    assert set(stored.coords) <= set(fresh.coords)
    if inverse is not None:
        assert_allclose(inverse(stored), make())
        xr.testing.assert_allclose(inverse(stored), inverse(fresh))


def test_foreign_and_newer_files_are_refused(nile):
    dataset = sw.WaveletVariance().fit(nile).result_.dataset
    with pytest.raises(ValueError, match="Upgrade"):
        sw.open_result(dataset.assign_attrs(format_version=99))
    with pytest.raises(ValueError, match="no skwave result"):
        sw.open_result(nile.to_dataset())
