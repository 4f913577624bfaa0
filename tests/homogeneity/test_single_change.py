"""The test of homogeneity of variance."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import skwave as sw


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


def test_other_nulls(nile):
    found = {
        null: sw.VarianceHomogeneityTest(n_levels=4, null=null, random_state=0).fit(nile).result_
        for null in ("auto", "monte-carlo", "asymptotic")
    }
    assert_allclose(found["monte-carlo"].pvalue, found["auto"].pvalue, atol=0.015)
    assert_allclose(found["asymptotic"].critical_value[0], 1.3581 / np.sqrt(331 / 2), rtol=1e-4)


@pytest.mark.filterwarnings("ignore::skwave.AssumptionWarning")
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
    assert "robust=True" in str(sw.VarianceHomogeneityTest(alpha=1e-9).fit(heavy[0]).summary())
    assert "robust=True" not in str(sw.VarianceHomogeneityTest().fit(fd[0]).summary())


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
