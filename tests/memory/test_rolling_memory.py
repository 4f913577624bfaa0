"""The memory through time."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import skwave as sw


def deltas(x, *args, **options):
    return sw.RollingMemory(*args, **options).fit(x).result_.delta


@pytest.mark.filterwarnings("ignore:delta is at the edge", "ignore:Gaps leave")
@pytest.mark.parametrize(("delta", "missing"), [(-0.5, 0), (0.4, 0), (1.5, 0), (0.4, 0.03)])
def test_estimates_are_centred_and_intervals_cover(delta, missing, rng):
    x = sw.FDProcess(delta).simulate(100, 1500, random_state=rng)
    x[:, 1:][rng.random((1500, 99)) < missing] = np.nan
    result = sw.RollingMemory(100, 100).fit(x).result_
    assert abs(result.delta.mean() - delta) < 0.015
    assert 0.93 < ((result.lower < delta) & (delta < result.upper)).mean() < 0.97


def test_a_long_window_agrees_with_the_regression_on_the_record():
    x = sw.FDProcess(0.7).simulate(2000, random_state=0)
    rolling = sw.RollingMemory(2000, n_levels=5).fit(x).result_
    whole = sw.FDWaveletLSE("d4", n_levels=5).fit(x).result_
    assert abs(rolling.delta[-1] - whole.delta) < 0.01
    assert_allclose(rolling.standard_error[-1], whole.standard_error, rtol=0.05)


@pytest.mark.parametrize("wavelet", ["d4", "haar"])
def test_the_nile_gains_memory_after_its_first_century(nile, wavelet):
    result = sw.RollingMemory(100, wavelet=wavelet).fit(nile).result_
    assert result.delta.sel(year=slice(720)).isnull().all()
    assert result.lower.sel(year=721) < 0
    assert result.upper.sel(year=721) < result.delta.sel(year=slice(821, None)).median()


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=15)
@given(st.integers(0, 99), st.integers(60, 200), st.integers(1, 70), st.integers(0, 9))
def test_neither_later_data_nor_the_step_change_an_estimate(seed, n, step, n_absent):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=220)
    x[rng.integers(220, size=2)] = x[:n_absent] = x[n - n_absent : n] = np.nan
    early = deltas(x[:n], 50, step)
    assert 49 in early.time
    assert_array_equal(early, deltas(x, 50).sel(time=early.time))


@pytest.mark.parametrize("position", [0, 30])
def test_a_burst_leaves_no_trace_in_later_windows(series, position):
    burst = series.copy()
    burst[position] = 1e16
    later = slice(position + 64, None)
    assert_allclose(deltas(burst, 64)[later], deltas(series, 64)[later], atol=1e-12)


def test_a_linear_trend_is_ignored(series):
    assert_allclose(deltas(series + np.arange(300), 64), deltas(series, 64), atol=1e-9)


@pytest.mark.parametrize("filling", [np.nan, 0.3, np.linspace(-7, 1e3, 100)])
def test_a_window_without_noise_has_no_estimate(series, filling):
    x = np.concatenate([series, np.broadcast_to(filling, 100), series])
    with pytest.warns(UserWarning, match="at all times in 1 of 2"):
        found = deltas([x, np.arange(700.0)], 64).values[0]
    assert np.isnan(found[363:400]).all()
    assert_allclose(found[463:], found[63:300], atol=1e-12)


def test_features_start_with_the_first_whole_window(series):
    rolling = sw.RollingMemory(100, 80).fit(series)
    assert rolling.result_.time.values.tolist() == [19, 99, 179, 259]
    assert rolling.get_feature_names_out().tolist() == ["delta_99", "delta_179", "delta_259"]
    assert_array_equal(rolling.transform(series)[0], rolling.result_.delta[1:])
    with pytest.raises(ValueError, match="window=100 needs"):
        rolling.transform(series[:99])


def test_what_is_no_fd_noise_gives_a_warning(rng):
    months = pd.date_range("1950", periods=600, freq="MS")
    seasonal = pd.Series(rng.normal(size=600) + 2 * np.cos(np.pi * months.month / 6), months)
    with pytest.warns(sw.AssumptionWarning, match="seasonal cycle.*LongMemory"):
        deltas(seasonal, 120)
    with pytest.warns(sw.AssumptionWarning, match="rejects an FD process"):
        deltas(sw.ARFIMAProcess(ar=0.6).simulate(8000, random_state=rng), 1000, 1000)
    with pytest.warns(UserWarning, match="edge of its range"):
        deltas(rng.normal(size=200).cumsum().cumsum().cumsum(), 100, wavelet="haar")


def test_a_change_of_memory_is_no_misfit(rng):
    x = np.concatenate([sw.FDProcess(d).simulate(1100, random_state=rng) for d in (0, 0.9)])
    assert_allclose(deltas(x, 500).sel(time=[1099, 2199]), [0, 0.9], atol=0.13)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 301}, "a shorter window"),
        ({"window": 12}, "window of 13 or more or wavelet='haar'"),
        ({"n_levels": 6}, "n_levels=5"),
        ({"n_levels": 2, "min_level": 2}, "n_levels must be at least 3"),
        ({"step": 0}, "step must be at least 1"),
    ],
)
def test_bad_settings(series, options, message):
    with pytest.raises(ValueError, match=message):
        sw.RollingMemory(**options).fit(series)
