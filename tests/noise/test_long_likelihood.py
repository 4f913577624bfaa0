"""The approximation for long series, against the exact likelihood of the same series."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import skwave as sw
from skwave.noise._given import noise_fit


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize(
    "process",
    [
        sw.FDProcess(0.3),
        sw.FDProcess(1.9),
        sw.ARFIMAProcess([1.6, -0.9]),
        sw.QuantizationNoise() + sw.RandomWalk(0.01),
    ],
    ids=repr,
)
def test_it_is_close_to_the_exact_likelihood(process, gaps, rng, monkeypatch):
    x = process.simulate(1000, random_state=0) + np.sin(2 * np.pi * np.arange(1000) / 4)
    if gaps:
        x[1:-1][rng.random(998) < 0.1] = np.nan
        x[300:350] = np.nan
    estimator = sw.ProcessFit(process, season=4, degree=1)
    exact = estimator.fit(x).result_
    monkeypatch.setattr(noise_fit, "LONGEST_EXACT", 0)
    close = estimator.fit(x).result_
    for name in ("lower", "upper"):
        assert np.all(abs(getattr(close, name) - getattr(exact, name)) < 0.4 * exact.bse)
    assert abs(close.llf - exact.llf) < 6
    assert_allclose(close.coefficient_bse, exact.coefficient_bse, rtol=0.15)
    shifts = abs(close.coefficients - exact.coefficients)
    assert np.all((shifts <= 0.4 * exact.coefficient_bse)[1:])  # its mean is the plain one


def test_a_faint_walk_is_found_in_a_long_record_with_gaps(rng):
    x = (sw.WhiteNoise() + sw.RandomWalk(1e-7)).simulate(60_000, random_state=0)
    x[1:-1][rng.random(x.size - 2) < 0.3] = np.nan
    result = sw.ProcessFit(sw.WhiteNoise() + sw.RandomWalk()).fit(x).result_
    assert np.all((result.lower < [1, 1e-7]) & (result.upper > [1, 1e-7]))
    assert result.supported.all()
    assert_allclose(result.bse[0], np.sqrt(2 / result.n_observations), rtol=0.03)


def test_white_noise_has_its_textbook_likelihood(rng):
    x = 3 * rng.normal(size=5000)
    x[1:-1][rng.random(4998) < 0.2] = np.nan
    result, seen = sw.ProcessFit(sw.WhiteNoise()).fit(x).result_, x[~np.isnan(x)]
    assert_allclose(result.params, seen.var(ddof=1), rtol=1e-5)
    assert_allclose(result.llf, -seen.size / 2 * np.log(2 * np.pi * np.e * seen.var()), atol=0.3)
    assert_allclose(result.coefficient_bse, seen.std(ddof=1) / np.sqrt(seen.size), rtol=1e-4)
