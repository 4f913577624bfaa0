"""Tables as spreadsheets and agencies lay them out."""

import calendar
import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skwave as sw

VALUES = np.random.default_rng(0).normal(size=(64, 2)).round(3)
TIMES = {
    "date": pd.date_range("2000", periods=64).strftime("%Y-%m-%d"),
    "Year": np.arange(1900, 1964),
}


def fit(X, y=None, **options):
    return sw.VarianceHomogeneityTest(n_levels=1, **options).fit(X, y).result_.dataset


@pytest.mark.parametrize("time", TIMES)
@pytest.mark.parametrize("columns", [["a"], ["a", "b"]])
@pytest.mark.parametrize("options", [{}, {"index_col": 0}, {"keep_default_na": False}])
def test_empty_rows_and_columns_change_nothing(time, columns, options):
    clean = pd.DataFrame({time: TIMES[time], "a": VALUES[:, 0], "b": VALUES[:, 1]})[
        [time, *columns]
    ]
    lines = [f"{line},," for line in clean.to_csv(index=False).splitlines()]
    empty = "," * (len(columns) + 2)
    text = "\n".join([lines[0], empty, *lines[1:30], empty, *lines[30:], empty, empty])
    xr.testing.assert_allclose(fit(pd.read_csv(io.StringIO(text), **options)), fit(clean))


def test_one_column_beside_an_empty_one_is_a_series():
    table = pd.DataFrame({"flow": VALUES[:, 0], "remarks": np.nan})
    xr.testing.assert_allclose(fit(table), fit(table.flow))


def test_an_empty_row_with_a_date_is_a_gap_and_a_named_empty_column_a_series():
    table = pd.DataFrame(VALUES, pd.date_range("2000", periods=64), ["a", "b"]).assign(c=np.nan)
    table.iloc[30] = np.nan
    with pytest.warns(UserWarning, match="1 of 3 series"):
        assert fit(table).n_missing.sel(series="a") == 1


@pytest.mark.parametrize("months", [range(1, 13), list(calendar.month_abbr)[1:]])
@pytest.mark.parametrize("index_name", [None, "Year"])
def test_years_by_months_get_a_warning_whose_remedy_works(months, index_name):
    values = np.random.default_rng(0).normal(size=(70, 12))
    X = pd.DataFrame(values, pd.RangeIndex(1950, 2020, name=index_name), months)
    with pytest.warns(UserWarning, match="years down and months across") as caught:
        result = fit(X)
    assert result.sizes["series"] == (12 if index_name else 70)
    remedy = str(caught[0].message).split("To stack it, use ")[1].split(". To keep")[0]
    assert_allclose(
        fit(eval(remedy, {"pandas": pd, "X": X})).statistic, fit(values.ravel()).statistic
    )
    fit(X, dim="columns")  # told so, it gives no warning


@pytest.mark.parametrize("name", ["Market", "Marathon", "Decade", "Novel"])
def test_row_names_that_start_like_months_are_no_dates(name):
    table = pd.DataFrame(VALUES.T, [f"{name} 01", f"{name} 02"])
    assert_allclose(fit(table).statistic, fit(VALUES.T).statistic)


def test_index_and_columns_may_have_one_name():
    table = pd.DataFrame(VALUES, pd.date_range("2000", periods=64, name="series"))
    assert_allclose(fit(table).statistic, fit(VALUES.T).statistic)
