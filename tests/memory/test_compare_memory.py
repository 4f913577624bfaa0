"""Comparing delta between two records."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import skwave as sw


def test_fd_estimates_give_the_z_test():
    x = sw.FDProcess(0.3).simulate(300, 5, random_state=0)
    first, other = sw.FDWaveletMLE().fit(x[1:]).result_, sw.FDWaveletLSE().fit(x[0, :90]).result_
    found = first.compare(other, alpha=0.1)
    error = np.hypot(first.bse.values[:, 0], other.bse.values[0])
    assert_allclose(found.difference, first.delta - other.delta)
    assert_allclose(found.upper - found.difference, stats.norm.isf(0.05) * error)
    assert_allclose(found.pvalue, 2 * stats.norm.sf(np.abs(found.difference) / error), rtol=1e-6)


@pytest.mark.filterwarnings("ignore:delta is at the")
@pytest.mark.parametrize("estimator", [sw.FDExactMLE(), sw.FDWaveletMLE(method="stationary")])
def test_the_bias_of_a_short_record_is_no_difference(estimator):
    short, long = (
        estimator.fit(sw.FDProcess(0).simulate(n, 600, random_state=n)).result_ for n in (64, 256)
    )
    found = short.compare(long)
    assert (found.pvalue < 0.05).mean() < 0.08
    assert found.difference.mean() < -0.02
    assert abs((found.lower + found.upper).mean() / 2) < 0.02


def test_against_a_far_better_known_delta_long_memory_keeps_its_interval(nile):
    first = sw.LongMemory().fit(nile).result_
    dataset = sw.FDWaveletMLE().fit(nile).result_.dataset
    found = first.compare(sw.open_result(dataset.assign(bse=1e-9 * dataset.bse)))
    assert_allclose(
        np.add([found.lower, found.upper], dataset.delta.values), [first.lower, first.upper]
    )


def test_other_results_are_refused(series):
    with pytest.raises(TypeError, match="LongMemory or of an FD estimator"):
        sw.FDWaveletMLE().fit(series).result_.compare(sw.WaveletVariance().fit(series).result_)
