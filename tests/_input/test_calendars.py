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


def new_year(freq, **options):
    """Dates that cross the end of a leap year."""
    periods = pd.date_range(end="2021-01-01", periods=N // 2, freq=freq, **options)
    return pd.date_range(periods[0], periods=N, freq=freq, **options)


def packed(index, form):
    return index.strftime(form).astype("int64")


def decimal_years(index, decimals=12):
    start = pd.to_datetime(index.year.astype(str))
    share = (index - start) / pd.to_timedelta(365 + index.is_leap_year, "D")
    return pd.Index(np.round(index.year + share, decimals), name="year")


def without_leap_days(start, freq):
    index = pd.date_range(start, periods=2 * N, freq=freq)
    return index[(index.month != 2) | (index.day != 29)][:N]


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
    "local days in UTC": (dates("D", tz="Europe/London").tz_convert(None), 1, "day"),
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
    "YYYYMMDDHH": (packed(new_year("h"), "%Y%m%d%H"), 1, "hour"),
    "hours 1 to 24": (packed(new_year("h"), "%Y%m%d%H") + 1, 1, "hour"),
    "YYYYMMDDHHMM": (packed(new_year("10min"), "%Y%m%d%H%M"), 10, "minute"),
    "YYYYMMDDHHMMSS": (new_year("30s").strftime("%Y%m%d%H%M%S"), 30, "second"),
    "YYYYDDD": (packed(new_year("D"), "%Y%j"), 1, "day"),
    "YYYYWW": (packed(new_year("W-MON"), "%G%V"), 7, "day"),
    "float YYYYMM": (packed(MONTHS[:N], "%Y%m").astype(float), 1, "month"),
    "years as float YYYYMM": (pd.Index(180001.0 + 100 * np.arange(N)), 1, "year"),
    "years as YYYYMMDDHH": (pd.Index(1800010100 + 10**6 * np.arange(N)), 1, "year"),
    "YYYYMM from 1659": (packed(MONTHS[:N], "%Y%m") - 33100, 1, "month"),
    "YYYY.MM": (MONTHS[:N].strftime("%Y.%m").astype(float), 1, "month"),
    "YYYY.Q": (pd.Index([1900 + k // 4 + (k % 4 + 1) / 10 for k in range(N)]), 3, "month"),
    "decimal years of days": (decimal_years(new_year("D")), 1 / 365.25, "year"),
    "days over 365.25": (new_year("D").year + new_year("D").day_of_year / 365.25, 1 / 365.25, None),
    "rounded ones": (decimal_years(new_year("D"), 3), 1 / 365.25, "year"),
    "decimal years of hours": (decimal_years(new_year("h"), 7), 1 / 8766, "year"),
    "decimal years at mid-month": (
        decimal_years(MONTHS[:N] + pd.Timedelta(days=14)),
        1 / 12,
        "year",
    ),
    "30 Hz in milliseconds": (dates("33333333ns").round("ms"), 1 / 30, "second"),
    "256 Hz in milliseconds": (dates("3906250ns").floor("ms"), 1 / 256, "second"),
    "periods before 1677": (pd.period_range("1500-01", periods=N, freq="M"), 1, "month"),
    "three centuries in nanoseconds": (
        pd.date_range("1722", periods=N, freq="550D").as_unit("ns"),
        550,
        "day",
    ),
    "dekads": (
        pd.DatetimeIndex([m.replace(day=d) for m in MONTHS for d in (1, 11, 21)][:N]),
        1 / 3,
        "month",
    ),
    "day first": (dates("D").strftime("%d/%m/%Y"), 1, "day"),
    "month first, with times": (new_year("h").strftime("%m/%d/%Y %H:%M"), 1, "hour"),
    "first days, day first": (MONTHS[:N].strftime("%d.%m.%Y"), 1, "month"),
    "first days, month first": (MONTHS[:N].strftime("%m/%d/%Y"), 1, "month"),
    "2001M05": (MONTHS[:N].strftime("%YM%m"), 1, "month"),
    "05/2001": (MONTHS[:N].strftime("%m/%Y"), 1, "month"),
    "2001-W21": (new_year("W-MON").strftime("%G-W%V"), 7, "day"),
    "24:00": (new_year("D").strftime("%Y-%m-%d 24:00"), 1, "day"),
    "hours with offsets": (dates("h", tz="Europe/Berlin").astype(str), 1, "hour"),
    "days with offsets": (dates("D", tz="Europe/Berlin").astype(str), 1, "day"),
    "arrow dates": (pd.Index(dates("D"), dtype="timestamp[us][pyarrow]"), 1, "day"),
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


@pytest.mark.parametrize(("start", "freq"), [("2020-01-01", "D"), ("2020-02-25", "h")])
def test_a_calendar_without_29_february(start, freq):
    index = without_leap_days(start, freq)
    result = fit(pd.Series(VALUES, index))
    assert_allclose(result.variance, fit(VALUES).variance)
    assert "each year counts 365 days" in str(result.summary())


def test_gaps_in_such_a_calendar_are_filled_with_its_own_days():
    index = pd.date_range("2000", "2013", inclusive="left")
    index = index[(index.month != 2) | (index.day != 29)]
    x = pd.Series(np.resize(VALUES, len(index)), index)
    rolling = sw.RollingWaveletVariance().fit(x.drop(x["2004-02-20":"2004-03-10"].index)).result_
    assert rolling.n_missing == 19
    assert (rolling.time.values == index.values).all()


def test_a_29_february_among_other_absent_days_is_a_gap():
    x = pd.Series(VALUES, pd.date_range("2020-01-01", periods=N))
    assert fit(x.drop(x.index[[5, 59, 90, 130]])).n_missing == 4


def test_three_centuries_of_days_in_nanoseconds():
    index = pd.date_range("1722", "2020").as_unit("ns")
    values = np.resize(VALUES, len(index))
    assert_allclose(fit(pd.Series(values, index)).variance, fit(values).variance)


def test_the_slope_is_per_hour_for_packed_hours():
    x = pd.Series(1e-3 * np.arange(N) + 1e-6 * VALUES, packed(dates("h"), "%Y%m%d%H"))
    assert_allclose(sw.TrendTest().fit(x).result_.slope, 1e-3, rtol=1e-4)


def test_numbers_that_could_be_days_of_one_year_stay_numbers():
    assert "units" not in fit(pd.Series(VALUES, np.arange(N) + 2_001_001)).scale.attrs


@pytest.mark.parametrize(
    "labels",
    [
        [100 * hour + minute for hour in range(1, 5) for minute in range(60)],
        [100 * month + day for month in range(200001, 200009) for day in range(1, 31)],
        [100 * year + week for year in range(2003, 2011) for week in range(1, 53)],
        pd.date_range("2001", periods=900).strftime("%Y.%j").astype(float),
        pd.date_range("2011", periods=200).strftime("%y%m%d"),
    ],
    ids=["HHMM", "360 days", "52 weeks", "YYYY.DDD", "YYMMDD as text"],
)
def test_packed_dates_of_unknown_forms_give_a_warning(labels):
    with pytest.warns(UserWarning, match="last digits start again"):
        fit(pd.Series(np.resize(VALUES, len(labels)), pd.Index(labels, name="time")))


def test_an_interval_keeps_its_nanoseconds():
    assert_allclose(fit(VALUES, sampling_interval="2500ns").scale[0], 2.5e-6)


@pytest.mark.parametrize(("site", "start"), [("a", 0), ("b", 0), ("a", 10)])
def test_row_numbers_of_a_filtered_table_count_with_a_warning(site, start):
    table = pd.DataFrame({"site": ["a", "b"] * N, "v": np.repeat(VALUES, 2)})
    x = table[table.site == site].v.iloc[start:]
    with pytest.warns(UserWarning, match="reset_index"):
        assert fit(x).scale[0] == 2
    assert fit(x.rename_axis("minute")).scale[0] == 2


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
        (dates("D").strftime("%d/%m/%y"), "century is ambiguous"),
        (pd.Index([f"01/02/{1800 + k}" for k in range(N)]), "from 1800-02-01.*from 1800-01-02"),
        (dates("D").strftime("%Y-%m-%d").insert(9, "total")[:N], "not all dates"),
        (np.r_[0:60, 60:200:2, 200:375:2.5], "first changes from time 60 to 62"),
        (np.r_[0:120, 120:200:2, 200:300:2.5], "from time 120 to 122, and.*200 to 202.5"),
        (
            1.7e9 + 0.1 * np.arange(N) + 0.04 * (np.arange(N) > 60),
            r"time 1700000006 to 1700000006\.14",
        ),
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
