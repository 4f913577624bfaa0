"""The likelihoods of an FD process, against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import skwave as sw
from skwave.filters import wavelet_filter
from skwave.memory._model import exact_model


def test_nile_reference_values(nile):
    assert_allclose(
        sw.FDWaveletMLE(method="stationary").fit(nile[-512:]).result_.delta, 0.45317, atol=1e-5
    )
    assert_allclose(sw.FDExactMLE().fit(nile[-512:]).result_.delta, 0.44516, atol=1e-5)
    assert_allclose(sw.FDExactMLE().fit(nile).result_.delta, 0.39264, atol=1e-5)


def test_exact_likelihood_is_the_gaussian_density(series):
    fitted, x = sw.FDExactMLE().fit(series), series - series.mean()
    for delta in (-0.45, 0.1, 0.49, float(fitted.result_.delta)):
        covariance = linalg.toeplitz(sw.FDProcess(delta).acvs(299))
        sigma2 = x @ np.linalg.solve(covariance, x) / 300
        assert_allclose(
            fitted.profile([delta]),
            stats.multivariate_normal(cov=sigma2 * covariance).logpdf(x),
            rtol=1e-8,
        )
    assert_allclose(fitted.result_.sigma2, sigma2)
    assert_allclose(fitted.result_.bic, 2 * np.log(300) - 2 * fitted.profile(fitted.result_.delta))


def test_wavelet_likelihood_is_that_of_independent_coefficients(series):
    result, w = (
        sw.FDWaveletMLE("d4", n_levels=4, min_level=2).fit(series).result_,
        sw.dwt(series, "d4", 4),
    )
    w = w[~w.is_boundary.values & np.isin(w.band, ["W2", "W3", "W4"])]
    variances = (
        sw.FDProcess(float(result.delta), float(result.sigma2)).wavelet_variance("d4", 4).values
    )
    assert_allclose(
        result.llf,
        stats.norm.logpdf(w, scale=np.sqrt(variances[w.level - 1] * 2.0**w.level)).sum(),
        rtol=1e-7,
    )
    assert (result.profile(float(result.delta) + np.array([-1e-3, 1e-3])) < result.llf).all()


@pytest.mark.parametrize(
    ("wavelet", "delta"), [("haar", 1.3), ("haar", -0.3), ("la8", -0.9), ("la8", 0.5), ("la8", 3.2)]
)
def test_interpolated_variances_are_exact(wavelet, delta):
    table = np.exp(exact_model(wavelet_filter(wavelet), 13).log_variances(delta))
    assert_allclose(
        table / 2.0 ** np.arange(1, 14),
        sw.FDProcess(delta).wavelet_variance(wavelet, 13),
        rtol=1e-3,
    )
