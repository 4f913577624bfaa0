"""Every result opens whole from netCDF, whatever its times."""

import pickle
import pickletools

import numpy as np
import pandas as pd
import pinned
import pytest
import xarray as xr

import skwave as sw

N = pinned.N


def on(times, **attrs):
    return xr.DataArray(pinned.dated().values, {"time": times}, "time", attrs=attrs)


SERIES = {
    **pinned.awkward_times(),
    "hours as numbers": on(("time", np.arange(N) + 1.0, {"units": "hours"}), units="days"),
    "durations": on(pd.timedelta_range(0, periods=N, freq="15min")),
    "nanoseconds": on(pd.date_range("2020", periods=N, freq="2500ns")),
    "three centuries": on(pd.date_range("1722", periods=N, freq="680D").as_unit("ns")),
    "year 9000": on(np.datetime64("9000-01-01", "s") + np.arange(N) * np.timedelta64(6, "h")),
    "360 days": on(xr.date_range("0850-01-01", periods=N, calendar="360_day", use_cftime=True)),
    "text": on([f"run {k}" for k in range(N)]),
}
ESTIMATORS = [
    (sw.VarianceHomogeneityTest(n_levels=1), False),
    (sw.VarianceChangePoints(n_levels=1), True),
]


def assert_whole(stored, result):
    for name, variable in result.dataset.variables.items():
        found = stored.dataset.variables[name]
        assert found.dtype.kind.replace("O", "U") == variable.dtype.kind.replace("O", "U"), name
        assert found.equals(variable), name
        assert found.attrs == variable.attrs, name
    assert str(stored.summary()) == str(result.summary())


@pytest.mark.parametrize("name", SERIES)
@pytest.mark.parametrize(("estimator", "batched"), ESTIMATORS, ids=["one series", "a batch"])
def test_times_come_back_as_they_were_stored(name, estimator, batched, tmp_path):
    series = SERIES[name].expand_dims(site=2) if batched else SERIES[name]
    result = estimator.fit(series).result_
    result.dataset.to_netcdf(tmp_path / "r.nc")
    stored = sw.open_result(tmp_path / "r.nc")
    assert_whole(stored, result)
    assert stored.plot().has_data()
    stored.dataset.to_netcdf(tmp_path / "again.nc")
    assert_whole(sw.open_result(tmp_path / "again.nc"), result)


@pytest.mark.parametrize("name", pinned.awkward_times())
def test_such_files_of_the_first_release(name):
    stored = sw.open_result(pinned.STORED / "times" / f"v1_{name}.nc")
    fresh = sw.VarianceHomogeneityTest(n_levels=1).fit(SERIES[name]).result_
    xr.testing.assert_allclose(stored.dataset, fresh.dataset[list(stored.dataset.variables)])
    assert stored.time.attrs == fresh.time.attrs
    assert stored.location.dtype.kind == stored.time.dtype.kind == SERIES[name].time.dtype.kind


def test_undecoded_dates_that_name_series_stay_numbers(tmp_path):
    start = ("start", [0, 31], {"units": "days since 2000-01-01", "calendar": "standard"})
    X = xr.DataArray(pinned.batch()[:2], {"start": start}, ["start", "time"])
    result = sw.WaveletVariance().fit(X).result_
    result.dataset.to_netcdf(tmp_path / "r.nc")
    assert_whole(sw.open_result(tmp_path / "r.nc"), result)


def test_a_pickled_result_names_no_private_module(nile):
    stored = pickle.dumps(sw.WaveletVariance().fit(nile).result_)
    texts = [text for _, text, _ in pickletools.genops(stored) if isinstance(text, str)]
    assert "open_result" in texts
    assert not [text for text in texts if text.startswith("skwave.")]
