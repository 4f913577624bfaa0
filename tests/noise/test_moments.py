"""The method of wavelet moments."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw
from skwave.noise._given.moments import WaveletMoments, wavelet_for
from skwave.noise._given.parameters import Form

CLOCK = sw.WhiteNoise() + sw.RandomWalk(0.05)


@pytest.mark.parametrize(("robust", "gaps"), [(False, False), (False, True), (True, False)])
def test_covariances_of_the_moments_agree_with_simulation(robust, gaps):
    X = CLOCK.simulate(256, 700, random_state=0)
    if gaps:
        X[:, [40, 100, 101, 190]] = np.nan
    form = Form.of(CLOCK, (), 256)
    moments = [WaveletMoments(x, form, wavelet_for(1), robust) for x in X]
    ratios = np.array([one.observed[:4] for one in moments]) / moments[0].model(form.given)[:4]
    expected = moments[0].relative_covariance(form.given)[:4, :4]
    deviations = np.sqrt(np.diag(expected))
    errors = (np.cov(ratios.T) - expected) / np.outer(deviations, deviations)
    assert np.abs(errors).max() < 0.25


def test_the_squares_of_a_cycle_are_correlated_over_the_whole_record():
    process, n = sw.GegenbauerProcess(0.45, 0.3), 4096
    form = Form.of(process, (), n)
    moments = WaveletMoments(process.simulate(n, random_state=0), form, wavelet_for(0), False)
    acvs = process.acvs(n - 1)
    of_haar = 2 * acvs[:-1] - acvs[1:] - np.append(acvs[1], acvs[:-2])
    pairs = np.append(n - 1, 2 * np.arange(n - 2, 0, -1))
    expected = 2 * pairs @ (of_haar / of_haar[0]) ** 2 / (n - 1) ** 2
    assert moments.relative_covariance(form.given)[0, 0] == pytest.approx(expected)


def test_the_fit_matches_the_wavelet_variances_of_a_long_series():
    process = sw.QuantizationNoise(2.0) + sw.WhiteNoise() + sw.RandomWalk(1e-3)
    x = process.simulate(20_000, random_state=0)
    result = sw.ProcessFit(process, method="moments").fit(x).result_
    observed = sw.WaveletVariance("haar", n_levels=5).fit(x).result_.variance
    assert_allclose(result.process.wavelet_variance("haar", 5), observed, rtol=0.03)
    assert np.all((result.lower < [2, 1, 1e-3]) & (result.upper > [2, 1, 1e-3]))


def test_robust_moments_resist_outliers():
    x = CLOCK.simulate(2000, random_state=0)
    x[50::200] += 40
    plain, robust = (
        sw.ProcessFit(CLOCK, method="moments", robust=robust).fit_transform(x)[0, 0]
        for robust in (False, True)
    )
    assert plain > 5
    assert robust == pytest.approx(1, abs=0.2)


def test_a_smooth_process_gets_a_longer_wavelet_and_a_season_is_removed():
    x = sw.FDProcess(2.0).simulate(1000, random_state=0) + 50 * np.cos(np.arange(1000) * np.pi / 6)
    result = sw.ProcessFit(sw.FDProcess(0), method="moments", season=12).fit(x).result_
    assert_allclose(result.params, [2, 1], atol=0.12)


def test_too_many_gaps_or_ties_name_the_remedy(rng):
    x = rng.normal(size=300)
    with pytest.raises(ValueError, match="robust=False"):
        sw.ProcessFit(CLOCK, method="moments", robust=True).fit(x > 1.5)
    x[1::3] = np.nan
    with pytest.raises(ValueError, match="method='likelihood'"):
        sw.ProcessFit(CLOCK, method="moments").fit(x)
