"""The distribution of a mean of squared Gaussian coefficients."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, special, stats

import skwave as sw
from skwave._stats.intervals import chi2_bounds, log_chi2_error
from skwave._stats.reference import DELTAS, AxisReference, level_reference
from skwave.filters import wavelet_filter


def eigenvalues(name, level, count, delta):
    """Those of the correlation matrix over the count, from the literal covariance matrix."""
    h = wavelet_filter(name).level_filter(level)
    n = count + h.size - 1
    filtering = linalg.convolution_matrix(h, n, "valid")
    covariance = filtering @ linalg.toeplitz(sw.FDProcess(delta).acvs(n - 1)) @ filtering.T
    return linalg.eigvalsh(covariance) / np.trace(covariance)


@pytest.mark.parametrize("case", [("la8", 3, 15), ("haar", 5, 37), ("d4", 2, 200), ("haar", 9, 96)])
def test_reference_gives_the_exact_dof_and_tails(case, rng):
    name, level, count = case
    weights = eigenvalues(*case, delta=0.25)
    place = [DELTAS.tolist().index(0.25)]
    dof, skew, _ = (table[place] for table in level_reference(wavelet_filter(name), level, count))
    assert_allclose(dof, 1 / (weights**2).sum(), rtol=0.02)
    estimates = rng.standard_normal((8000, count)) ** 2 @ weights
    lower, upper = chi2_bounds(np.ones(1), dof, np.full(1, np.inf), skew, alpha=0.2)
    assert_allclose(
        [(estimates * lower > 1).mean(), (estimates * upper < 1).mean()], 0.1, atol=0.02
    )


@pytest.mark.parametrize("delta", [-0.25, 0.5, 1])
def test_finer_levels_tell_delta(delta):
    axis = AxisReference.of(wavelet_filter("haar"), [40] * 10, decimated=False)
    variance = sw.FDProcess(delta).wavelet_variance("haar", 10).values
    expected = axis.tables.dof[:, DELTAS.tolist().index(delta)]
    assert_allclose(axis.at(variance, np.full(10, np.inf)).dof[1:], expected[1:], rtol=0.01)


def test_without_skew_the_bounds_are_a_chi_squares():
    dof = np.array([1, 2.5, 30, 1000])
    _, upper = chi2_bounds(np.ones(4), dof, np.full(4, np.inf), np.ones(4), alpha=0.05)
    assert_allclose(upper, dof / stats.chi2.ppf(0.025, dof), rtol=1e-6)
    assert_allclose(log_chi2_error(dof) ** 2, special.polygamma(1, dof / 2), rtol=0.025)
