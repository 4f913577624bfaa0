"""An ordinary input gives the result of its clean form; an ambiguous one, a message."""

import decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import skwave as sw

VALUES = np.random.default_rng(0).integers(0, 100, 64).astype(float)
GAPPY = np.where(np.arange(64) == 20, np.nan, VALUES)
DATES = pd.date_range("2000", periods=64)


def fit(X, y=None, **options):
    return sw.WaveletVariance("haar", n_levels=2, **options).fit(X, y).result_


def read_only(x):
    x = x.copy()
    x.flags.writeable = False
    return x


@pytest.mark.parametrize(
    "make",
    [
        list,
        tuple,
        read_only,
        pd.Series,
        xr.DataArray,
        pl.Series,
        *(
            lambda x, t=t: x.astype(t)
            for t in ("uint8", "int64", "float16", "float32", ">f8", ">f4", ">i2", object, str)
        ),
        *(
            lambda x, t=t: pd.Series(x).astype(t)
            for t in ("Int64", "Float32", "int64[pyarrow]", "category", "string")
        ),
        lambda x: np.repeat(x, 3)[::3],
        lambda x: x[:, None],
        lambda x: x[::-1].copy()[::-1],
        lambda x: pd.Series([decimal.Decimal(v) for v in x]),
        lambda x: pd.DataFrame({"flow": x}),
        lambda x: pd.DataFrame({"when": DATES, "flow": x}),
        lambda x: pd.DataFrame({"Year": np.arange(1900, 1964), "flow": x}),
        lambda x: pd.DataFrame({"day": DATES.strftime("%Y-%m-%d"), "flow": x}),
        lambda x: pl.DataFrame({"when": DATES.date.tolist(), "flow": x}),
        lambda x: xr.Dataset({"flow": ("time", x)}),
        lambda x: np.concatenate([[np.nan] * 3, x, [np.nan]]),
    ],
)
def test_containers_of_one_series(make):
    assert_allclose(fit(make(VALUES)).variance, fit(VALUES).variance)


@pytest.mark.parametrize(
    "gappy",
    [
        np.ma.masked_equal(np.nan_to_num(GAPPY, nan=-9999).astype(int), -9999),
        [None if np.isnan(v) else v for v in GAPPY],
        pd.Series(GAPPY).astype("Int64"),
        pd.Series(GAPPY).astype("double[pyarrow]"),
        pd.Series(GAPPY).dropna(),
        pl.Series(GAPPY, nan_to_null=True),
    ],
)
def test_kinds_of_gap(gappy):
    assert_allclose(fit(gappy).variance, fit(GAPPY).variance)
    assert fit(gappy).n_missing == 1


def test_booleans_and_memory_maps(tmp_path):
    np.save(tmp_path / "x.npy", VALUES)
    assert_allclose(fit(np.load(tmp_path / "x.npy", mmap_mode="r")).variance, fit(VALUES).variance)
    assert_allclose(fit(VALUES > 50).variance, fit((VALUES > 50) * 1.0).variance)


def test_where_time_runs():
    columns = np.column_stack([VALUES, 2 * VALUES, 3 * VALUES])
    expected, names = fit(columns.T).variance, ["a", "b", "c"]
    timed = pd.DataFrame(columns, DATES, names)
    for X, dim in [
        (columns, 0),
        (timed, None),
        (timed.reset_index(), None),
        (timed.reset_index(drop=True), "index"),
        (timed.assign(step=range(64)), "step"),
        (timed.T, None),
        (xr.DataArray(columns, {"valid": DATES}, ["valid", "site"]), None),
    ]:
        assert_allclose(fit(X, dim=dim).variance, expected)
    assert fit(timed).series.values.tolist() == names
    assert fit(pd.DataFrame(columns.T, DATES[:3]), y=[0, 1, 0]).variance.shape == (3, 2)
    with pytest.warns(UserWarning, match='dim="index"'):
        fit(pd.DataFrame(np.tile(columns, 2)).add_prefix("site"))


def test_transform_reads_as_fit_did():
    rows = pd.DataFrame(np.tile(VALUES, (3, 1)), DATES[:3])
    assert sw.WaveletVariance().fit(rows, [0, 1, 0]).transform(rows).shape == (3, 3)
    assert sw.WaveletVariance().fit(VALUES).transform(np.tile(VALUES, 9)).shape == (1, 3)
    stepped = pd.DataFrame({"step": range(64), "a": VALUES, "b": VALUES})
    assert sw.WaveletVariance(dim="step").fit_transform(stepped).index.tolist() == ["a", "b"]
    with pytest.raises(ValueError, match="at least 50 values; got 30"):
        sw.WaveletVariance().fit(VALUES).transform(VALUES[:30])


def test_a_pressure_level_keeps_out_of_the_way(grid):
    result = fit(grid.rename(lat="level"))
    assert result.variance.dims == ("input_level", "lon", "level")
    assert_array_equal(result.input_level, [5, 10])


@pytest.mark.parametrize("code", [-9999, 1e20, -999.9])
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_missing_value_codes_warn(code, dtype):
    with pytest.warns(UserWarning, match="2 times.*missing-value code"):
        fit(np.where(np.arange(64) % 40 == 3, code, GAPPY).astype(dtype))


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        ([], {}, "X is empty"),
        (3.0, {}, "single value"),
        ([1.0, 2, 3], {}, "at least 4 values; got 3"),
        ([1, 2, np.inf, 4], {}, "infinite.*position 2"),
        (np.full(9, np.nan), {}, "Every value"),
        (VALUES * 1j, {}, "Complex"),
        (["1", "2", "1,5", "n/a"], {}, "'1,5' at position 2"),
        (
            pd.DataFrame({"a": VALUES, "b": ["1"] * 63 + ["n/a"]}, DATES),
            {},
            "Column 'b'.*'n/a' at position 63",
        ),
        ([[1, 2, 3], [1, 2]], {}, "different lengths"),
        (DATES, {}, "must hold numbers"),
        (sparse.eye(9), {}, "toarray"),
        (xr.DataArray(np.ones((9, 9)), dims=["a", "b"]), {}, r"\['a', 'b'\]"),
        (xr.Dataset({"u": ("t", VALUES), "v": ("t", VALUES)}), {}, "to_dataarray"),
        (VALUES, {"dim": "time"}, "no named dimensions"),
        (VALUES, {"dim": 1}, "dim=1"),
        (GAPPY, {"nan_policy": "raise"}, "1 missing.*position 20"),
        (VALUES, {"nan_policy": "fill"}, "'omit', 'raise'"),
        (VALUES, {"alpha": 5}, "alpha must be above 0 and below 1"),
        (VALUES, {"n_jobs": 0}, "n_jobs"),
        (VALUES, {"sampling_interval": -1}, "sampling_interval"),
    ],
)
def test_errors(X, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fit(X, **options)
