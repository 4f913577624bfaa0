"""Confidence bounds against SciPy's quantiles."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from skwave._stats.intervals import chi2_bounds


@given(st.floats(0, 16), st.sampled_from([0.5, 0.05, 1e-3, 1e-8]))
def test_chi_square_bounds(log_dof, alpha):
    dof = np.exp([log_dof])
    expected = dof / stats.chi2.isf(alpha / 2, dof), dof / stats.chi2.ppf(alpha / 2, dof)
    found = chi2_bounds(np.ones(1), dof, np.array([np.inf]), alpha=alpha)
    assert_allclose(found, expected, rtol=2e-7)
