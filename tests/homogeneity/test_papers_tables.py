"""Critical values at several levels, and D on a series itself (Whitcher et al. 2002)."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import skwave as sw


def test_critical_values_of_the_nile(nile):
    values = sw.VarianceHomogeneityTest(n_levels=4).fit(nile).result_.critical_values()
    assert values.alpha.values.tolist() == [0.1, 0.05, 0.01]
    simulated = [[0.0936, 0.1041, 0.1251], [0.2577, 0.2870, 0.3441]]  # from 200,000 draws
    assert_allclose(values.sel(level=[1, 4]), simulated, rtol=5e-3)


@pytest.mark.parametrize(
    "options",
    [{"robust": True}, {"heavy_tails": True}, {"null": "monte-carlo", "n_resamples": 99}],
)
def test_critical_values_are_those_of_the_fit(options, grid):
    grid = grid.rename(lon="alpha").chunk(lat=1)
    result = sw.VarianceHomogeneityTest(n_levels=2, alpha=0.2, **options).fit(grid).result_
    values = sw.open_result(result.dataset).critical_values([0.2, 0.1])
    assert values.chunks
    assert_allclose(values.sel(alpha=0.2), result.critical_value)
    with pytest.raises(ValueError, match="alpha"):
        result.critical_values([0.1, 5])


def test_d_on_the_series_itself(rng):
    x = rng.normal(size=50)
    test = sw.VarianceHomogeneityTest(None).fit(xr.DataArray(x, dims="time"))
    shares, k = (np.cumsum(x**2) / np.sum(x**2))[:-1], np.arange(49)
    expected = max(((k + 1) / 49 - shares).max(), (shares - k / 49).max())
    assert_allclose(test.result_.statistic.sel(level=0), expected)
    assert_allclose(test.transform(x[None]), [[expected]])
    assert test.result_.plot().get_legend().get_texts()[0].get_text().startswith("level 0")
    with pytest.warns(sw.AssumptionWarning, match="Subtract it"):
        test.fit(x + 10)
    with pytest.raises(ValueError, match="n_levels=2"):
        test.set_params(n_levels=2).fit(x)


@pytest.mark.filterwarnings("ignore::skwave.AssumptionWarning")
@pytest.mark.parametrize(("n", "published"), [(64, 0.261), (32, 0.140)])
def test_long_memory_fools_d_on_the_series_as_in_table_4(n, published):
    x = sw.FDProcess(0.4).simulate(n, 2000, random_state=0)
    result = sw.VarianceHomogeneityTest(None).fit(x).result_
    assert_allclose(result.reject.mean(), published, atol=0.03)
