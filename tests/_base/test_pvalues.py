import dask
import numpy as np
import pytest
import xarray as xr
from scipy import stats

import skwave as sw


@pytest.fixture(scope="module")
def field():
    """White noise, with a trend in the first row and one cell of land."""
    values = np.random.default_rng(3).normal(size=(10, 10, 128))
    values[0] += np.linspace(0, 5, 128)
    values[5, 5] = np.nan
    return xr.DataArray(values, {"lat": np.arange(10.0)}, ["lat", "lon", "time"])


@pytest.fixture(scope="module")
def trends(field):
    with pytest.warns(UserWarning, match="1 of 100"):
        return sw.TrendTest().fit(field).result_


def test_the_default_is_benjamini_and_hochberg_over_the_tested_cells(trends):
    adjusted, pvalues = trends.adjusted_pvalue(), trends.pvalue.values
    tested = ~np.isnan(pvalues)
    expected = stats.false_discovery_control(pvalues[tested])
    np.testing.assert_allclose(adjusted.values[tested], expected)
    assert adjusted.dims == ("lat", "lon")
    assert np.isnan(adjusted.sel(lat=5.0)[5])
    np.testing.assert_allclose(trends.adjusted_pvalue("bonferroni"), np.minimum(99 * pvalues, 1))


def test_a_map_and_its_summary_control_false_discoveries(trends):
    alone, controlled = int(trends.reject.sum()), int((trends.adjusted_pvalue() <= 0.05).sum())
    assert 5 <= controlled < alone
    (dots,) = trends.plot().lines
    assert dots.get_xdata().size == controlled
    text = " ".join(str(trends.summary()).split())
    assert f"rejects in {alone} of 99 series one by one, and in {controlled} at a false" in text


def test_every_result_with_p_values_adjusts_them(estimator, grid):
    result = estimator.fit(grid[:, 0]).result_
    names = [name for name in result.dataset if str(name).endswith("pvalue")]
    assert hasattr(result, "adjusted_pvalue") or not names
    for name in names:
        adjusted = result.adjusted_pvalue("holm", variable=name)
        assert not (adjusted < result.dataset[name]).any()
        assert adjusted.isnull().equals(result.dataset[name].isnull())


def test_a_lazy_result_stays_lazy(field):
    def refuse(*args, **options):
        raise AssertionError("computed")

    part = field[:3, :4]
    result = sw.VarianceHomogeneityTest(n_levels=2).fit(part.chunk(lat=1)).result_
    with dask.config.set(scheduler=refuse):
        adjusted = result.adjusted_pvalue()
    xr.testing.assert_allclose(adjusted.compute(), result.compute().adjusted_pvalue())


def test_a_search_without_a_change_counts_as_a_test(rng):
    X = rng.normal(size=(10, 512))
    X[0, 256:] *= 1.6
    result = sw.VarianceChangePoints(n_levels=1, alpha=0.002).fit(X).result_
    assert result.n_changes.sum() == 1
    np.testing.assert_allclose(result.adjusted_pvalue(), 10 * result.pvalue)


def test_one_test_needs_no_adjustment(nile):
    result = sw.TrendTest().fit(nile).result_
    assert result.adjusted_pvalue() == result.pvalue
    assert "false discovery" not in str(result.summary())


def test_unknown_methods_and_variables_are_refused(trends):
    with pytest.raises(ValueError, match=r"method must be.*'wilks'"):
        trends.adjusted_pvalue("wilks")
    with pytest.raises(ValueError, match="variable"):
        trends.adjusted_pvalue(variable="slope")
