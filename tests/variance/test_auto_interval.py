"""The default interval where coefficients are few, or the data are not Gaussian."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw

ESTIMATORS = [sw.WaveletVariance, sw.MWaveletVariance]


def coverage(bounds, truth):
    return ((bounds.lower.values < truth) & (truth < bounds.upper.values)).mean(axis=0)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(("wavelet", "n"), [("la8", 64), ("la8", 115), ("haar", 70)])
def test_every_default_level_covers_at_any_alpha(estimator, wavelet, n):
    process = sw.FDProcess(0.3)
    result = estimator(wavelet).fit(process.simulate(n, 2500, random_state=0)).result_
    truth = process.wavelet_variance(wavelet, result.level.size).values
    assert_allclose(coverage(result, truth), 0.9525, atol=0.0225)
    assert_allclose(coverage(result.conf_int(0.3), truth), 0.7, atol=0.06)


def test_clustered_volatility_widens_the_interval(rng):
    x, variance = rng.standard_normal((1200, 600)), np.ones(600)
    for now in x:
        now *= np.sqrt(variance)
        variance = 0.02 + 0.08 * now**2 + 0.9 * variance
    result = sw.WaveletVariance(n_levels=3).fit(x[200:].T).result_
    assert (coverage(result, 0.5 ** np.arange(1, 4)) > 0.85).all()


def test_deep_levels_allow_for_the_heavy_tails_of_the_first(rng):
    rain = rng.gamma(0.7, size=(1000, 200)) * (rng.random((1000, 200)) < 0.3)
    truth = (0.3 * 0.7 * 1.7 - 0.21**2) * 0.5 ** np.arange(1, 5)
    assert (coverage(sw.WaveletVariance().fit(rain).result_, truth) > 0.88).all()


def test_gaussian_data_pay_little_for_that(rng):
    x = rng.normal(size=(200, 1024))
    auto, gaussian = (
        sw.WaveletVariance(n_levels=3, interval=name).fit(x).result_ for name in ("auto", "eta1")
    )
    widening = (auto.upper - auto.lower) / (gaussian.upper - gaussian.lower)
    assert (widening.mean("series") < 1.1).all()


def test_deep_levels_of_gappy_noise_are_not_too_wide(rng):
    x = np.where(rng.random((800, 64)) < 0.1, np.nan, rng.normal(size=(800, 64)))
    x[:, [0, -1]] = 0.5
    with pytest.warns(UserWarning, match="NaN"):
        result = sw.WaveletVariance("haar").fit(x).result_
    found = coverage(result, 0.5 ** np.arange(1, 6)) / result.variance.notnull().values.mean(axis=0)
    assert_allclose(found, 0.955, atol=0.028)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_level_depends_on_neither_the_batch_nor_the_depth(estimator, rng):
    x = rng.standard_t(3, size=(3, 300))
    x[1, 100], x[2] = np.nan, np.round(3 * x[2])
    together = estimator("haar", n_levels=5).fit(x).result_
    for row in range(3):
        alone = estimator("haar", n_levels=2).fit(x[row]).result_
        assert_allclose(together.upper[row, :2], alone.upper, rtol=1e-10)


@pytest.mark.parametrize("estimator", [*ESTIMATORS, sw.WaveletPacketSpectrum])
def test_a_stored_result_gives_the_intervals_of_another_alpha(estimator, series, tmp_path):
    estimator().fit(series).result_.dataset.to_netcdf(tmp_path / "result.nc")
    bounds = sw.open_result(tmp_path / "result.nc").conf_int(0.01)
    assert_allclose(bounds.upper, estimator(alpha=0.01).fit(series).result_.upper)
