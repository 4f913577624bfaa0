"""Inputs that meet are matched by instant and by name."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skwave as sw
from skwave._input.reader import read, read_beside

VALUES = np.random.default_rng(0).normal(size=(300, 2))


def dated(freq="D", start="2021-03-01", **options):
    return pd.Series(VALUES[:, 0], pd.date_range(start, periods=300, freq=freq, **options))


def by_test(x, y):
    return sw.WavestrapCorrelationTest(n_resamples=19).fit(x, y).result_.statistic


def by_covariance(x, y):
    return sw.WaveletCovariance(n_levels=1).fit([x, y]).result_.correlation[0, 0, 1]


def by_joint_wavestrap(x, y):
    return sw.Wavestrap(np.corrcoef, joint=True, n_resamples=5).fit([x, y]).result_.estimate[1]


@pytest.fixture(params=[by_test, by_covariance, by_joint_wavestrap])
def correlation(request):
    return request.param


@pytest.mark.parametrize("convert", [pd.Series, xr.DataArray, lambda s: s.reset_index(drop=True)])
def test_shifted_stretches_of_one_series(correlation, convert):
    s = convert(dated())
    assert_allclose(correlation(s[:-12], s[12:]), 1)


def test_shuffled_rows(correlation):
    assert_allclose(correlation(dated(), dated().sample(frac=1, random_state=0)), 1)


@pytest.mark.parametrize("freq", ["h", "3h", "D", "W", "MS"])
@pytest.mark.parametrize("own", ["UTC", "Europe/Berlin"])
@pytest.mark.parametrize("other", ["Asia/Tokyo", "America/New_York"])
def test_one_series_in_two_time_zones(correlation, freq, own, other):
    s = dated(freq, tz=own)
    assert_allclose(correlation(s, s.tz_convert(other)), 1)


def test_daily_values_of_two_places_are_paired_by_their_dates(correlation):
    assert_allclose(correlation(dated(tz="Europe/London"), dated(tz="UTC")), 1)
    assert_allclose(correlation(dated(tz="Asia/Tokyo"), dated()), 1)


@pytest.mark.parametrize("freq", ["D", "MS"])
def test_local_days_and_the_same_instants_without_a_zone(correlation, freq):
    s = dated(freq, tz="Asia/Tokyo")
    assert_allclose(correlation(s, s.tz_convert(None)), 1)


def test_local_days_in_utc_beside_plain_dates_give_a_warning():
    s = dated(tz="Europe/Paris")
    with pytest.warns(UserWarning, match="tz_convert first"):
        by_test(s.tz_localize(None), s.tz_convert("UTC"))


@pytest.mark.filterwarnings("ignore:The series in X share only")
@pytest.mark.parametrize("order", [1, -1])
def test_trading_days_beside_weeks_have_the_step_of_the_weeks(order):
    days = dated("B")
    result = sw.WaveletCovariance(n_levels=1).fit([days, days.asfreq("W-FRI")][::order]).result_
    assert (result.scale[0], result.scale.units) == (7, "day")
    assert_allclose(result.correlation, 1)


def test_hours_without_a_zone_go_with_utc_alone(correlation):
    assert_allclose(correlation(dated("3h", tz="UTC"), dated("3h")), 1)
    with pytest.raises(ValueError, match=r"Asia/Tokyo or in UTC.*tz_localize"):
        correlation(dated("3h", tz="Asia/Tokyo"), dated("3h"))


def test_counts_from_different_origins_are_refused(correlation):
    x, y = (
        xr.DataArray(VALUES[:, 0], {"time": ("time", range(300), {"units": f"days since {year}"})})
        for year in (1990, 2000)
    )
    with pytest.raises(ValueError, match="decode_cf"):
        correlation(x, y)


def test_numbers_that_were_rounded_differently(correlation):
    x, y = (pd.Series(VALUES[:, 0], t) for t in (0.1 * np.arange(300), np.arange(300) / 10))
    assert_allclose(correlation(x, y[5:]), 1)


def test_the_second_input_is_spelled_like_the_first():
    s = dated(start="2020-10-01")
    s.index = s.index.strftime("%Y%j").astype(int)
    assert_allclose(by_test(s, s.iloc[:50]), 1)  # alone, the days of one year would be counts


def test_a_list_of_grids_with_different_times_is_refused(grid):
    with pytest.raises(ValueError, match="Join them first"):
        sw.Wavestrap(joint=True).fit([grid[:-12, 0].T, grid[12:, 0].T])


def test_series_that_share_little_give_a_warning():
    with pytest.warns(sw.AssumptionWarning, match="share only 100 times, so 67%"):
        by_covariance(dated(), dated()[:100])


def test_columns_are_paired_by_name():
    table = pd.DataFrame(VALUES, dated().index, ["a", "b"])
    assert_allclose(by_test(table, table[["b", "a"]]), 1)
    assert_allclose(by_test(table, xr.DataArray(table[["b", "a"]], dims=["time", "site"])), 1)
    assert_allclose(by_test(table, VALUES.T), 1)
    assert_allclose(by_test(table, [table.b, table.a]), 1)
    with pytest.raises(ValueError, match=r"\['a', 'b'\].*\['a', 'c'\].*by name"):
        by_test(table, table.set_axis(["a", "c"], axis=1))


@pytest.mark.parametrize(
    "change",
    [
        lambda grid: grid.isel(lat=[1, 0]),
        lambda grid: grid.isel(lon=[2, 0, 1]).transpose("lon", "time", "lat"),
        lambda grid: grid.isel(lat=[1, 0]).rename(lat="latitude"),
        lambda grid: grid.assign_coords(lat=grid.lat.astype("float32")),
    ],
)
def test_cells_are_paired_by_their_coordinates(grid, change):
    grid = grid.assign_coords(lat=[5.1, 10.1])
    assert_allclose(by_test(grid, change(grid)), 1)


def test_stacked_cells_too(grid):
    cells = grid.stack(cell=["lat", "lon"])
    assert_allclose(by_test(cells, cells[:, ::-1]), 1)


def test_a_lazy_test_keeps_the_second_input_as_it_was(grid):
    y = grid.values[:, 0, 0].copy()
    lazy = sw.WavestrapCorrelationTest(n_resamples=19).fit(grid.chunk(lat=1), y).result_
    y[:] = VALUES[:, 1]
    assert_allclose(lazy.compute().statistic[0, 0], 1)


def test_each_series_of_a_list_is_read_as_it_is_alone():
    s, estimator = dated(), sw.WaveletVariance(n_levels=2)
    several = [s[::-1], s.drop(s.index[50:60]), s[100:]]
    alone = [estimator.fit(one).result_.variance for one in several]
    assert_allclose(estimator.fit(several).result_.variance, alone)
    assert estimator.fit([s, 2 * s]).result_.scale.units == "day"
    assert estimator.fit([dated("6h"), dated("6h")[1:]]).result_.scale[0] == 6
    with pytest.warns(UserWarning, match="different steps, 1 day and 4 day"):
        estimator.fit([s, s[::4]])


def test_a_second_input_onto_the_times_of_the_first():
    s = dated()
    beside = read_beside(read(s[:100]), s[20:].to_frame("a").assign(b=1.0)[::-1], "exog")
    assert_allclose(beside.rows()[0], s[:100].where(np.arange(100) >= 20))
    padded = np.append([np.nan] * 2, VALUES[2:, 0])
    assert_allclose(read_beside(read(padded).trimmed(), VALUES, "exog").rows(), VALUES[2:].T)
    with pytest.raises(ValueError, match=r"X and exog.*by position"):
        read_beside(read(s), VALUES[1:], "exog")
