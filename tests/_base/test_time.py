import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skwave as sw

N = 200
VALUES = np.random.default_rng(0).normal(size=N)
MONTHS = pd.date_range("1990", periods=N + 1, freq="MS")
TRADING = pd.bdate_range("2020-01-06", periods=N + 3).delete([10, 77, 78])


def dates(freq, **options):
    return pd.date_range("2021-03-20", periods=N, freq=freq, **options)


def model_dates(freq, calendar):
    return xr.date_range("0850-01-01", periods=N, freq=freq, calendar=calendar, use_cftime=True)


def fit(x, **options):
    return sw.WaveletVariance("haar", n_levels=2, **options).fit(x).result_


GRIDS = {
    "daily": (dates("D"), 1, "day"),
    "weekly": (dates("W"), 7, "day"),
    "30 days": (dates("30D"), 30, "day"),
    "100 ms": (dates("100ms"), 0.1, "second"),
    "month starts": (MONTHS[:N], 1, "month"),
    "month ends": (dates("ME"), 1, "month"),
    "last working days": (dates("BME"), 1, "month"),
    "mid-month": (MONTHS[:-1] + (MONTHS[1:] - MONTHS[:-1]) / 2, 1, "month"),
    "quarters": (pd.period_range("1960", periods=N, freq="Q"), 3, "month"),
    "years": (pd.period_range("1800", periods=N, freq="Y"), 1, "year"),
    "hours over a clock change": (dates("h", tz="Europe/Berlin"), 1, "hour"),
    "six hours in a zone": (dates("6h", tz="Europe/Berlin"), 6, "hour"),
    "days over a clock change": (dates("D", tz="Europe/Berlin"), 1, "day"),
    "360-day months": (model_dates("MS", "360_day"), 1, "month"),
    "360-day days": (model_dates("D", "360_day"), 1, "day"),
    "no-leap years": (model_dates("YS", "noleap"), 1, "year"),
    "durations": (pd.timedelta_range(0, periods=N, freq="15min"), 15, "minute"),
    "text": (dates("D").strftime("%Y-%m-%d"), 1, "day"),
    "month names": (MONTHS[:N].strftime("%b %Y"), 1, "month"),
    "day and month name": (dates("D").strftime("%d-%b-%Y"), 1, "day"),
    "quarters as text": (pd.period_range("1960", periods=N, freq="Q").astype(str), 3, "month"),
    "dates as numbers": (dates("D").strftime("%Y%m%d").astype(int), 1, "day"),
    "months as numbers": (MONTHS[:N].strftime("%Y%m").astype(int), 1, "month"),
    "weekly closes": (
        dates("W-FRI") - pd.to_timedelta(1 * (np.arange(N) % 40 == 3), "D"),
        7,
        "day",
    ),
    "rounded years": (pd.Index((1990 + np.arange(N) / 12).round(2), name="year"), 1 / 12, "year"),
    "float32": (pd.Index((1000 + 0.1 * np.arange(N)).astype("float32")), 0.1, None),
    "every fifth": (pd.RangeIndex(10, 10 + 5 * N, 5), 5, None),
}


@pytest.mark.parametrize("name", GRIDS)
def test_regular_grids_in_any_order_and_with_absent_rows(name, rng, tmp_path):
    index, step, unit = GRIDS[name]
    x = pd.Series(VALUES, index)
    for form in (x, x.iloc[::-1], x.iloc[rng.permutation(N)]):
        result = fit(form)
        assert_allclose(result.variance, fit(VALUES).variance)
        assert_allclose(result.scale, [step, 2 * step], rtol=1e-3)
        assert_allclose(result.frequency_high[0], 0.5 / step, rtol=1e-3)
        assert result.scale.attrs.get("units") == unit
    kept = ~np.isin(np.arange(N), [1, 50, 51, 52, 120])
    assert_allclose(fit(x[kept]).variance, fit(np.where(kept, VALUES, np.nan)).variance)
    test = sw.VarianceHomogeneityTest(n_levels=2).fit(x[kept]).result_
    test.dataset.to_netcdf(tmp_path / "r.nc")
    assert str(sw.open_result(tmp_path / "r.nc").summary()) == str(test.summary())
    assert test.plot().get_xlabel()


def test_trading_days_are_consecutive():
    result = fit(pd.Series(VALUES, TRADING))
    assert_allclose(result.variance, fit(VALUES).variance)
    assert "Trading days count as consecutive" in str(result.summary())
    assert fit(pd.Series(VALUES, TRADING).drop(TRADING[100:130])).n_missing == 30


def test_shuffled_row_numbers_are_sorted_with_a_warning():
    with pytest.warns(UserWarning, match="reset_index"):
        assert_allclose(
            fit(pd.Series(VALUES).sample(frac=1, random_state=0)).variance, fit(VALUES).variance
        )


def test_locations_are_in_the_datas_units():
    x = VALUES * np.repeat([1, 9], 100)
    test = sw.VarianceHomogeneityTest(n_levels=1)
    position = int(test.fit(x).result_.location[0])
    assert test.fit(pd.Series(x, dates("D"))[::-1]).result_.location[0] == dates("D")[position]
    assert test.fit(np.append([np.nan] * 3, x)).result_.location[0] == position + 3
    model = xr.DataArray(x, {"time": model_dates("YS", "360_day")})
    assert test.fit(model).result_.location[0].item().year == 850 + position
    assert test.fit(model.expand_dims(site=2)).result_.location[0, 0] == 850 + position
    assert test.set_params(sampling_interval=0.25).fit(x).result_.location[0] == position / 4


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (dates("D").delete(9).insert(9, dates("D")[3]), "2021-03-23 more than once"),
        (
            dates("D").delete(9).insert(9, dates("D")[9] + pd.Timedelta(hours=7)),
            "2021-03-28 to 2021-03-29 07:00",
        ),
        (np.arange(N) + 0.5 * (np.arange(N) > 60), "60 to 61.5.*sampling_interval"),
        (np.random.default_rng(0).exponential(size=N).cumsum(), "unevenly"),
        (np.random.default_rng(0).uniform(0.8, 1.2, N).cumsum().round(1), "unevenly"),
        (dates("D").strftime("%d/%m/%Y"), "ambiguous"),
        (dates("D").delete(9).insert(9, pd.NaT), "position 9 of X is missing"),
    ],
)
def test_bad_indexes(index, message):
    with pytest.raises(ValueError, match=message):
        fit(pd.Series(VALUES, index))


def test_a_given_interval_takes_uneven_values_as_consecutive():
    result = fit(pd.Series(VALUES, np.arange(N) ** 1.1), sampling_interval="2h")
    assert_allclose(result.variance, fit(VALUES).variance)
    assert result.scale.units == "hour"
    assert "uneven" in str(result.summary())
