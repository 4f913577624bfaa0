import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import skwave as sw
from skwave.homogeneity._null import Null
from skwave.homogeneity._statistic import cusum

TABLE_2 = {
    0.10: [1.109, 1.135, 1.157, 1.182, 1.193, 1.197, 1.206, 1.209],
    0.05: [1.232, 1.265, 1.293, 1.313, 1.326, 1.329, 1.345, 1.341],
    0.01: [1.459, 1.508, 1.553, 1.584, 1.596, 1.596, 1.630, 1.617],
}


def literal_d(u):
    n = u.shape[-1]
    shares, k = (
        (np.cumsum(u**2, axis=-1) / (u**2).sum(axis=-1, keepdims=True))[..., :-1],
        np.arange(n - 1),
    )
    return np.maximum((k + 1) / (n - 1) - shares, shares - k / (n - 1)).max(axis=-1)


def test_nile(nile):
    test = sw.VarianceHomogeneityTest(n_levels=4).fit(nile)
    result = test.result_
    assert_allclose(result.statistic, [0.15501, 0.17214, 0.09566, 0.22257], atol=1e-5)
    assert result.n_coefficients.values.tolist() == [331, 165, 82, 41]
    assert_allclose(result.critical_value[[0, 3]], [0.1041, 0.2870], rtol=4e-3)
    assert_allclose(result.location[:2], 720.5, atol=1.5)
    assert_allclose(result.overall_pvalue, 1 - (1 - result.pvalue.min()) ** 4)
    assert "Null hypothesis" in str(test.summary())
    assert "Alternative hypothesis" in str(test.summary())


@given(st.integers(2, 200))
def test_statistic_is_the_literal_formula(n):
    u = np.random.default_rng(n).normal(size=(3, n))
    assert_allclose(cusum(u).statistic, literal_d(u))
    assert_allclose(cusum(np.insert(u, [0, 1, n], np.nan, axis=1)).statistic, literal_d(u))


@pytest.mark.parametrize(("alpha", "error"), [(0.1, 0.003), (0.05, 0.004), (0.01, 0.008)])
def test_published_critical_values(alpha, error):
    sizes = 2 ** np.arange(3, 11)
    ours = [np.sqrt(n / 2) * Null().critical_value(alpha, n) for n in sizes]
    assert_allclose(ours, TABLE_2[alpha], atol=3.5 * error)


@pytest.mark.parametrize("n", [8, 21, 55, 300])
def test_pvalues_match_a_fresh_simulation(n, rng):
    d = literal_d(rng.normal(size=(60_000, n)))
    levels = np.array([0.2, 0.1, 0.05, 0.01, 0.002])
    assert_allclose(Null().pvalue(np.quantile(d, 1 - levels), n), levels, atol=0.004, rtol=0)


@given(st.floats(1e-9, 0.9), st.integers(8, 10**6), st.booleans())
def test_critical_values_invert_pvalues(alpha, n, heavy_tails):
    null = Null(heavy_tails=heavy_tails)
    assert_allclose(null.pvalue(null.critical_value(alpha, n), n), alpha, rtol=1e-6)


def test_other_nulls(nile):
    found = {
        null: sw.VarianceHomogeneityTest(n_levels=4, null=null, random_state=0).fit(nile).result_
        for null in ("auto", "monte-carlo", "asymptotic")
    }
    assert_allclose(found["monte-carlo"].pvalue, found["auto"].pvalue, atol=0.015)
    assert_allclose(found["asymptotic"].critical_value[0], 1.3581 / np.sqrt(331 / 2), rtol=1e-4)


def test_size(rng):
    fd, heavy = (
        sw.FDProcess(0.4).simulate(1024, 3000, random_state=0),
        rng.standard_t(5, (3000, 1024)),
    )
    assert_allclose(
        sw.VarianceHomogeneityTest(n_levels=3).fit(fd).result_.reject.mean("series"),
        0.0525,
        atol=0.0125,
    )
    guarded = sw.VarianceHomogeneityTest(n_levels=3, heavy_tails=True).fit(heavy)
    assert_allclose(guarded.result_.reject.mean("series"), 0.05, atol=0.02)
    assert "heavy_tails=True" in str(sw.VarianceHomogeneityTest().fit(heavy[0]).summary())
    assert "heavy_tails=True" not in str(sw.VarianceHomogeneityTest().fit(fd[0]).summary())


@pytest.mark.parametrize("wavelet", ["haar", "d4", "la8", "c12"])
def test_location_is_corrected_for_phase(wavelet, rng):
    x = rng.normal(size=(400, 400)) * np.repeat([1, 6], 200)
    forward, backward = (
        sw.VarianceHomogeneityTest(wavelet, n_levels=2).fit(v).result_.location.median("series")
        for v in (x, x[:, ::-1])
    )
    assert_allclose((forward + backward) / 2, 199, atol=1.6)


def test_a_record_of_36_values(rng):
    x = pd.Series(
        rng.normal(size=36) * np.repeat([8, 1], [14, 22]), pd.RangeIndex(1435, 1471, name="year")
    )
    result = sw.VarianceHomogeneityTest().fit(x).result_
    assert result.n_coefficients.values.tolist() == [18, 9]
    assert result.reject[0]
    assert abs(result.location[0] - 1448) <= 2


def test_change_points_are_found_and_not_invented():
    x = sw.FDProcess(0.4).simulate(2048, 300, random_state=0)
    assert (sw.VarianceChangePoints(n_levels=3).fit(x).result_.n_changes > 0).mean() < 0.07
    result = (
        sw.VarianceChangePoints(n_levels=1).fit(x * np.repeat([1, 2, 1], [600, 800, 648])).result_
    )
    assert (np.abs(result.location.values[:, 0, :, None] - [599, 1399]) <= 30).any(axis=1).all(
        axis=1
    ).mean() > 0.9
    first = result.change_points.groupby("series").first()
    assert_allclose((first.variance_after / first.variance_before).median(), 4, rtol=0.1)


def test_change_point_options(rng):
    x = pd.Series(
        rng.normal(size=900) * np.repeat([1, 5, 1], [400, 100, 400]),
        pd.date_range("2001", periods=900),
    )
    x.iloc[[20, 700]] = np.nan
    changes = sw.VarianceChangePoints(n_levels=1).fit(x).result_.change_points
    assert (abs(changes.location - x.index[[399, 499]]) < pd.Timedelta(days=6)).all()
    spaced = sw.VarianceChangePoints(n_levels=1, min_size=200).fit(x).result_.change_points
    assert spaced.location.diff().min() >= pd.Timedelta(days=200)
    with pytest.warns(UserWarning, match="max_changes"):
        sw.VarianceChangePoints(n_levels=1, max_changes=1).fit(x)


def test_a_change_in_a_long_series_is_placed_exactly(rng):
    x = rng.normal(size=300_000) * np.repeat([1, 10], [123_457, 176_543])
    changes = sw.VarianceChangePoints(n_levels=1, alpha=0.001).fit(x).result_.change_points
    assert_allclose(changes.location, [123_456], atol=4)
