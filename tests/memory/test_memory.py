import numpy as np
import pytest
import statsmodels.api as sm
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


@pytest.mark.parametrize("delta", [-0.4, 0.45, 1.4])
@pytest.mark.parametrize(
    "kind",
    [
        sw.FDWaveletMLE(),
        sw.FDWaveletLSE(),
        sw.FDWaveletLSE(weighted=False),
        sw.FDWaveletLSE(robust=True),
    ],
    ids=repr,
)
def test_unbiased_and_calibrated(kind, delta):
    result = kind.fit(sw.FDProcess(delta, 3.0).simulate(2000, 600, random_state=0)).result_
    assert abs(result.delta.mean() - delta) < 0.007
    assert_allclose(result.sigma2.mean(), 3, rtol=0.02)
    assert_allclose(result.bse.mean("series"), result.params.std("series"), rtol=0.12)
    assert 0.02 < (result.gof_pvalue < 0.05).mean() < 0.085


def test_polynomial_trends_change_nothing(series):
    cubic = 50 * np.linspace(-1, 2, 300) ** 3
    assert_allclose(*sw.FDWaveletMLE().fit_transform([series, series + cubic]), atol=1e-7)


def test_gaps_and_outliers(rng):
    x = sw.FDProcess(0.3).simulate(4096, 50, random_state=0)
    spots = rng.random(x.shape) < 0.002
    for kind in (sw.FDWaveletMLE(n_levels=4), sw.FDWaveletLSE(n_levels=4)):
        assert_allclose(kind.fit(np.where(spots, np.nan, x)).result_.delta.mean(), 0.3, atol=0.015)
    plain, robust = (
        sw.FDWaveletLSE("haar", robust=r).fit(x + 30 * spots).result_.delta.mean()
        for r in (False, True)
    )
    assert abs(robust - 0.3) < 0.03 < 0.3 - plain
    with pytest.raises(ValueError, match="FDExactMLE cannot use gaps"):
        sw.FDExactMLE().fit(np.where(spots, np.nan, x))


def test_summary_tells_noise_from_path_and_names_min_level():
    noise = sw.FDProcess(0.3).simulate(4096, random_state=0)
    for x, words in ((noise, "delta + 1/2"), (noise.cumsum(), "delta - 1/2")):
        fitted = sw.FDWaveletMLE().fit(x)
        assert words in " ".join(str(fitted.summary()).split())
        assert_allclose(fitted.result_.hurst, 0.8, atol=0.04)
    assert "min_level=" in str(
        sw.FDWaveletMLE().fit(sw.ARFIMAProcess(0.5, 0.2).simulate(8192, random_state=0)).summary()
    )


@pytest.mark.parametrize(
    ("kind", "delta", "remedy"),
    [
        (sw.FDExactMLE(), 1, "FDWaveletMLE"),
        (sw.FDWaveletMLE(method="stationary"), 1, "FDWaveletMLE"),
        (sw.FDWaveletMLE("haar"), 2.5, "longer wavelet"),
        (sw.FDWaveletLSE(), -2, "cumulative sum"),
    ],
)
def test_the_edge_warns(kind, delta, remedy):
    x = sw.FDProcess(delta).simulate(1024, random_state=0)
    with pytest.warns(UserWarning, match=remedy):
        assert kind.fit(x).result_.at_edge


def test_a_pure_polynomial_has_no_memory_estimate():
    with pytest.warns(UserWarning, match="polynomial"):
        assert np.isnan(sw.FDWaveletMLE().fit(np.linspace(0, 1, 500) ** 2).result_.delta)


@pytest.mark.parametrize(
    ("delta", "degree", "missing"), [(0, 1, 0), (0.4, 1, 0), (0.4, 3, 0.01), (0.9, 2, 0)]
)
def test_trend_test_holds_its_size(delta, degree, missing, rng):
    x = sw.FDProcess(delta).simulate(1024, 1200, random_state=0)
    x[rng.random(x.shape) < missing] = np.nan
    assert 0.03 < sw.TrendTest(degree).fit(x).result_.reject.mean() < 0.08


def test_trend_is_the_least_squares_polynomial(series):
    t = np.arange(300.0)
    x = np.where(t == 40, np.nan, series + 1e-4 * t**2)
    result = sw.TrendTest(2, sampling_interval=0.5).fit(x).result_
    expected = sm.OLS(x, np.vander(t, 3), missing="drop").fit().predict(np.vander(t, 3))
    assert_allclose(result.trend, expected)
    assert_allclose(result.slope, (expected[-1] - expected[0]) / 149.5)
    assert result.pvalue < 1e-4
    with pytest.raises(ValueError, match="Use 'd4'"):
        sw.TrendTest(wavelet="haar").fit(x)
