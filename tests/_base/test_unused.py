"""A method warns when gaps leave it little of the data, or one part of the record."""

import numpy as np
import pandas as pd
import pytest

import skwave as sw

TIMES = np.r_[0:600, 600:1500:2]
TAKE_GAPS = [
    sw.WaveletVariance(n_levels=2),
    sw.WaveletVariance(transform_type="dwt"),
    sw.MWaveletVariance(),
    sw.WaveletPacketSpectrum(),
    sw.RollingWaveletVariance(),
    sw.VarianceHomogeneityTest(),
    sw.VarianceChangePoints(),
    sw.FDWaveletMLE(),
    sw.FDWaveletLSE(),
    sw.TrendTest(),
]


@pytest.fixture
def two_steps(rng):
    return pd.Series(rng.normal(size=TIMES.size) * np.where(TIMES < 600, 1, 10), TIMES)


@pytest.mark.parametrize("estimator", TAKE_GAPS, ids=repr)
def test_a_change_of_step(estimator, two_steps):
    message = "43% of the observed.*from time 602 to time 1498.*2 times as long.*resample"
    with pytest.warns(sw.AssumptionWarning, match=message):
        estimator.fit(two_steps)
    with pytest.warns(sw.AssumptionWarning, match=message):
        estimator.transform(two_steps)


def test_it_in_a_batch_a_covariance_a_stream_and_a_lazy_result(two_steps, rng):
    table = pd.DataFrame({"a": two_steps, "b": pd.Series(rng.normal(size=1500))}).rename_axis(
        "time"
    )
    with pytest.warns(sw.AssumptionWarning, match="the worst of 1 affected"):
        sw.VarianceHomogeneityTest().fit(table)
    with pytest.warns(sw.AssumptionWarning, match="60% of the observed"):
        sw.WaveletCovariance().fit(table)
    stream = sw.WaveletVariance(n_levels=2).partial_fit(two_steps[:500])
    with pytest.warns(sw.AssumptionWarning, match="43% of the observed"):
        stream.partial_fit(two_steps[500:])
    lazy = sw.VarianceHomogeneityTest(n_levels=2).fit(two_steps.to_xarray().chunk()).result_
    with pytest.warns(sw.AssumptionWarning, match="43% of the observed"):
        lazy.compute()


def test_scattered_gaps_that_break_most_windows(rng):
    x = np.where(rng.random(3000) < 0.3, np.nan, rng.normal(size=3000))
    with pytest.warns(sw.AssumptionWarning, match=r"leave 7\d% of the observed.*'haar'"):
        sw.MWaveletVariance(n_levels=1).fit(x)
    assert sw.MWaveletVariance("haar", n_levels=1).fit(x).result_.n_coefficients > 1000
    assert sw.WaveletVariance(n_levels=1).fit(x).result_.n_coefficients > 2900  # from pairs


def test_scattered_gaps_in_a_field(rng):
    x = np.where(rng.random((60, 60)) < 0.5, np.nan, rng.normal(size=(60, 60)))
    with pytest.warns(sw.AssumptionWarning, match="of the observed values unused"):
        sw.WaveletVariance(n_levels=1, dim=(0, 1)).fit(x)


@pytest.mark.parametrize("estimator", TAKE_GAPS, ids=repr)
def test_one_long_gap_costs_nothing(estimator, rng):
    x = rng.normal(size=1500)
    x[500:1000] = np.nan
    assert estimator.fit(x).result_.n_missing == 500
