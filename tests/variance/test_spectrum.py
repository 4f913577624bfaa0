"""The wavelet packet spectrum."""

import pytest
from numpy.testing import assert_allclose

import skwave as sw


@pytest.mark.parametrize("robust", [False, True])
def test_spectrum_estimates_the_sdf(robust):
    process = sw.ARFIMAProcess(ar=0.5)
    x = process.simulate(2048, 60, random_state=0)
    result = (
        sw.WaveletPacketSpectrum("la20", n_levels=4, robust=robust, sampling_interval=0.1)
        .fit(x)
        .result_
    )
    truth = 0.1 * process.sdf(0.1 * result.frequency)
    assert_allclose(result.sdf.mean("series"), truth, rtol=0.09)
    assert 0.91 < ((result.lower < truth) & (truth < result.upper)).mean() < 0.98


@pytest.mark.parametrize("boundary", ["periodic", "reflection"])
def test_spectrum_integrates_to_the_variance(boundary, nile):
    sdf = sw.WaveletPacketSpectrum(boundary=boundary, sampling_interval=3).fit(nile).result_.sdf
    assert_allclose(2 * (sdf * (sdf.frequency_high - sdf.frequency_low)).sum(), nile.var())
