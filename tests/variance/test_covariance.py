"""Wavelet covariance and correlation."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import skwave as sw


def test_covariance_is_the_mean_product(rng, tmp_path):
    x = rng.normal(size=(3, 400))
    x[1] += x[0]
    table = pd.DataFrame(x.T, pd.date_range("2000", periods=400, freq="2D"), ["a", "b", "c"])
    result = sw.WaveletCovariance("d4", n_levels=2).fit(table).result_
    w = sw.modwt(x, "d4", 2).values[:, 1, 9:]
    assert_allclose(result.covariance.sel(level=2), w @ w.T / w.shape[1])
    lagged = result.cross_correlation(3).sel(level=2, series="a", other_series="b")
    norm = np.sqrt((w[0] @ w[0]) * (w[1] @ w[1]))
    assert_allclose(lagged.sel(lag=[0, 4]), [w[0] @ w[1] / norm, w[0, :-2] @ w[1, 2:] / norm])
    assert_allclose(lagged.sel(lag=0), result.correlation[1, 0, 1])
    result.dataset.to_netcdf(tmp_path / "r.nc")
    stored = sw.open_result(tmp_path / "r.nc")
    xr.testing.assert_allclose(stored.conf_int().correlation_upper, result.correlation_upper)
    assert str(stored.summary()) == str(result.summary())


@pytest.mark.parametrize("robust", [False, True])
def test_correlation_intervals_cover(robust):
    a, b = sw.FDProcess(0.4).simulate(1024, 600, random_state=0).reshape(300, 2, -1).swapaxes(0, 1)
    cases = np.stack([a, 0.6 * a + 0.8 * b], axis=1)
    result = sw.WaveletCovariance(n_levels=4, robust=robust).fit(cases).result_
    hits = (result.correlation_lower[..., 0, 1] < 0.6) & (result.correlation_upper[..., 0, 1] > 0.6)
    assert 0.93 < hits.mean() < 0.975


@given(st.integers(2, 12), st.booleans())
def test_matrices_are_positive_semidefinite(p, robust):
    rng = np.random.default_rng(p)
    x = rng.standard_t(2, (p, 80)) + 3 * rng.normal(size=80)
    x[0, 30] = np.nan
    covariance = sw.WaveletCovariance("haar", n_levels=4, robust=robust).fit(x).result_.covariance
    assert np.linalg.eigvalsh(covariance).min() > -1e-10


def test_robust_correlation_resists_spikes_and_finds_the_lag(rng):
    a, b = rng.normal(size=(2, 4002))
    x = np.array([a[2:], 0.8 * a[:-2] + 0.6 * b[2:]])
    x[0, ::200] += 100
    lagged = (
        sw.WaveletCovariance("haar", n_levels=1, robust=True).fit(x).cross_correlation(4)[0, 0, 1]
    )
    assert lagged.idxmax() == 2
    assert_allclose(lagged.max(), 0.8, atol=0.04)


def test_covariance_reports_series_it_cannot_use(series):
    with pytest.warns(UserWarning, match="2 of 4 series"):
        result = (
            sw.WaveletCovariance(n_levels=2)
            .fit([series, series**3, np.ones(300), series * np.nan])
            .result_
        )
    assert_array_equal(result.correlation[0, 0].isnull(), [False, False, True, True])
    with pytest.raises(ValueError, match="two or more"):
        sw.WaveletCovariance().fit(series)
