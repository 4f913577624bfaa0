"""Forecasts: their values, intervals and times."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.api import OLS
from statsmodels.tsa.statespace.structural import UnobservedComponents

import skwave as sw


def test_the_nile(nile):
    forecast = sw.ProcessFit(sw.ARFIMAProcess(0.1, 0.1)).fit(nile).result_.forecast(3)
    # R's arfima centres on the sample mean, which is 2 less than the mean that fits best.
    assert_allclose(forecast["mean"], [1134.19, 1145.48, 1150.54], atol=0.15)
    assert_array_equal(forecast.year, [1285, 1286, 1287])


def test_white_noise_about_a_line_has_the_textbook_interval(rng):
    design = np.vander(np.arange(45.0), 2)
    x = design[:40] @ [0.3, 5] + rng.normal(size=40)
    forecast = sw.ProcessFit(sw.WhiteNoise(), degree=1).fit(x).result_.forecast(5, alpha=0.1)
    expected = OLS(x, design[:40]).fit().get_prediction(design[40:]).conf_int(True, 0.1)
    assert_allclose(np.column_stack([forecast.lower, forecast.upper]), expected, atol=2e-3)


@pytest.mark.parametrize("n", [200, 3000])
def test_a_known_walk_in_noise_agrees_with_the_kalman_filter(n):
    process = sw.WhiteNoise(2.0) + sw.RandomWalk(0.3)
    x = process.simulate(n, random_state=0)
    x[-8:-2] = np.nan
    forecast = sw.ProcessFit(process, fixed="sigma2").fit(x).result_.forecast(20)
    peer = UnobservedComponents(x, "local level").filter([2.0, 0.3]).get_forecast(20)
    assert_allclose(forecast["mean"], peer.predicted_mean, atol=1e-6)
    assert_allclose(forecast.upper - forecast["mean"], stats.norm.isf(0.025) * peer.se_mean, 1e-6)


def test_a_series_that_starts_late_and_ends_early_is_forecast_as_it_is_alone(rng):
    X = (
        np.sin(2 * np.pi * np.arange(200) / 12)
        + np.arange(200) / 50
        + rng.normal(size=(2, 200)) / 9
    )
    X[1, :17] = X[1, -5:] = np.nan
    estimator = sw.ProcessFit(sw.ARFIMAProcess(0.1), season=12, degree=1)
    together = estimator.fit(X).result_.forecast(12).isel(series=1)
    alone = estimator.fit(X[1]).result_.forecast(17).isel(time=slice(5, None))
    xr.testing.assert_allclose(together.drop_vars("horizon"), alone.drop_vars("horizon"))
    times = np.arange(200, 212)
    assert_allclose(together["mean"], np.sin(2 * np.pi * times / 12) + times / 50, atol=0.1)


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2000", periods=43, freq="ME"),
        pd.date_range("2000", periods=43, freq="MS") + pd.Timedelta(days=14),
        pd.date_range("2000", periods=43, freq="6h"),
        pd.bdate_range("2000", periods=43),
        xr.date_range("2000-01-20", periods=43, calendar="noleap"),
        np.arange(43) / 4,
    ],
)
def test_times_go_on(times, rng):
    x = xr.DataArray(rng.normal(size=40), {"time": times[:40]}, attrs={"units": "K"})
    forecast = sw.ProcessFit(sw.WhiteNoise()).fit(x).result_.forecast(3)
    assert_array_equal(forecast.time, np.asarray(times[40:]))
    assert forecast["mean"].units == "K"


@pytest.mark.parametrize("engine", ["netcdf4", "scipy"])
@pytest.mark.parametrize(
    "process",
    [
        sw.ARFIMAProcess(0.5, ma=[0.1, 0.1]) + sw.RandomWalk(),
        sw.SpectralProcess(lambda f: 1 + f**-0.5),
    ],
    ids=["sum", "function"],
)
@pytest.mark.filterwarnings("ignore::skwave.AssumptionWarning")
def test_a_stored_result_has_its_process_and_forecasts(process, engine, series, tmp_path):
    x = pd.Series(series[:100], pd.date_range("2000", periods=100, freq="MS"))
    fixed = None if isinstance(process, sw.SpectralProcess) else ["ar", "ma"]
    result = sw.ProcessFit(process, fixed=fixed, season="auto").fit(x).result_
    result.dataset.to_netcdf(tmp_path / "r.nc", engine=engine)
    stored = sw.open_result(tmp_path / "r.nc")
    xr.testing.assert_allclose(stored.forecast(4), result.forecast(4))
    assert_allclose(stored.process.sdf([0.01, 0.3]), result.process.sdf([0.01, 0.3]))


def test_lazy_forecasts_equal_eager_ones(grid):
    estimator = sw.ProcessFit(sw.FDProcess(0.2), fixed="delta")
    lazy = estimator.fit(grid[:40].chunk(lat=1)).result_.forecast(2)
    assert lazy["mean"].chunks
    xr.testing.assert_allclose(lazy.compute(), estimator.fit(grid[:40]).result_.forecast(2))


def test_an_oversized_forecast_is_refused(series):
    with pytest.raises(ValueError, match="n must be at most 5,000"):
        sw.ProcessFit(sw.WhiteNoise()).fit(series).result_.forecast(10**9)
