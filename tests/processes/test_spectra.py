import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate
from statsmodels.tsa.arima_process import arma_acovf

import skwave as sw
from skwave.filters import wavelet_filter

STATIONARY = [
    sw.FDProcess(0.3, 2.0),
    sw.FDProcess(-0.7),
    sw.FGNProcess(0.8, 3.0),
    sw.FGNProcess(0.2),
    sw.PowerLawProcess(-0.6, 2.0),
    sw.PowerLawProcess(1.0),
    sw.ARFIMAProcess([0.5, -0.3], 0.2, [0.4], 1.5),
    sw.SpectralProcess(lambda f: f**-0.5 * np.exp(-4 * f)),
    sw.WhiteNoise(2.0),
    sw.QuantizationNoise(3.0),
    sw.GegenbauerProcess(-0.3, 0.2, 2.0),
    sw.FGNProcess(0.7) + sw.ARFIMAProcess(0.5) + sw.WhiteNoise(),
]
OTHERS = [
    sw.FDProcess(0.5),
    sw.FDProcess(1.7),
    sw.PowerLawProcess(-2.2),
    sw.ARFIMAProcess(0.5, 1),
    sw.SpectralProcess(lambda f: f**-2.0),
    sw.RandomWalk(2.0),
    sw.QuantizationNoise() + sw.RandomWalk(0.1) + sw.FDProcess(2, 0.01),
]


@pytest.mark.parametrize("process", STATIONARY, ids=repr)
def test_autocovariances_are_the_transform_of_the_sdf(process):
    for lag, value in enumerate(process.acvs(3)):
        area = integrate.quad(lambda f, k=lag: process.sdf(f) * np.cos(2 * np.pi * f * k), 0, 0.5)[
            0
        ]
        assert_allclose(value, 2 * area, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("process", STATIONARY + OTHERS, ids=repr)
def test_wavelet_variance_is_the_filtered_sdf(process):
    taps = wavelet_filter("d6")
    for j, value in enumerate(process.wavelet_variance("d6", 3).values, 1):
        area = integrate.quad(
            lambda f, j=j: process.sdf(f) * taps.squared_gain(f, j), 0, 0.5, limit=200
        )[0]
        assert_allclose(value, 2 * area / 2**j, rtol=1e-6)


def test_arma_agrees_with_statsmodels():
    expected = arma_acovf([1, -1.2, 0.8], [1, 0.3], 50, 2.0)
    assert_allclose(sw.ARFIMAProcess([1.2, -0.8], 0, [0.3], 2.0).acvs(49), expected, atol=1e-11)


def test_ocean_shear_wavelet_variances():
    def shear(f):
        f = 10 * f
        middle, tail = 32.768 * (128 * f / 5) ** -3.5, (8 * f / 5) ** -1.7 / 500
        return 10 * np.select([f <= 5 / 128, f <= 5 / 8], [32.768, middle], tail)

    expected = [0.0005853, 0.0009035, 0.001741, 0.007163, 0.04013, 0.2170, 0.8679, 1.179, 0.632]
    assert_allclose(sw.SpectralProcess(shear).wavelet_variance("d6", 9), expected, rtol=1e-3)
