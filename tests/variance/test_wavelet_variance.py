"""The mean-type wavelet variance of a series."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw


def fit(x, *args, **options):
    return sw.WaveletVariance(*args, **options).fit(x).result_


def test_nile_reference_values(nile):
    result = fit(nile, "haar", n_levels=4, interval="eta3")
    assert_allclose(result.variance, [1672.8943, 1285.2235, 968.4753, 759.3890], atol=1e-4)
    assert_allclose([result.lower[0], result.upper[0]], [1444.6508, 1960.1577], atol=1e-4)


def test_haar_is_half_the_allan_variance(series):
    means = np.convolve(series, np.ones(4) / 4, "valid")
    assert_allclose(fit(series, "haar").variance[2], np.mean((means[4:] - means[:-4]) ** 2) / 4)


@pytest.mark.parametrize("kind", ["modwt", "dwt"])
@pytest.mark.parametrize("boundary", ["periodic", "reflection"])
def test_biased_estimates_add_up_to_the_sample_variance(kind, boundary, series):
    x = series[:256]
    result = fit(x, "haar", biased=True, boundary=boundary, transform_type=kind)
    assert_allclose(
        result.variance.sum(),
        x.var(),
        rtol=1e-12 if boundary == "periodic" or kind == "dwt" else 0.05,
    )


def test_dwt_estimator(series):
    w = sw.dwt(series, n_levels=2).sel(band="W2")
    assert_allclose(
        fit(series, transform_type="dwt").variance[1], (w[~w.is_boundary.values] ** 2).mean() / 4
    )


def test_float32_is_summed_in_float64(rng):
    x = (1000 + rng.normal(size=200_000)).astype("float32")
    estimator = sw.WaveletVariance(n_levels=3).fit(x.astype(float))
    assert_allclose(estimator.transform(x)[0], np.log(estimator.result_.variance), rtol=1e-12)
