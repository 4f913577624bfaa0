"""Standard errors and a test of fit, for a regression of log variances on a model's.

For each row, `design` is (parameters, levels): the slopes of the model's log variances by delta
and by log sigma2. `covariance` is (levels, levels), and belongs to the observed log variances.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from skwave._types import Array

_LARGEST_RELATIVE_VARIANCE = 2  # that of a single square
_RIDGE = 1e-6  # keeps the covariance matrix invertible


class GoodnessOfFit(NamedTuple):
    """A chi-square test for each row. It is NaN without more levels than parameters."""

    statistic: Array
    pvalue: Array


def sandwich_errors(design: Array, weights: Array, covariance: Array) -> Array:
    """Return the standard errors of weighted least squares, as (parameters, rows).

    They hold although the weights ignore the correlations between the levels.
    """
    weighted = design * weights[:, None]
    influence = np.linalg.solve(weighted @ design.mT, weighted)  # (X' W X)^-1 X' W
    variances = ((influence @ covariance) * influence).sum(axis=-1)
    return np.sqrt(variances).T


def goodness_of_fit(ratios: Array, covariance: Array, design: Array) -> GoodnessOfFit:
    """Test whether observed over fitted variances differ from one by more than chance.

    Cube roots make the ratios nearly Gaussian (Wilson and Hilferty 1931). The statistic is their
    generalised residual sum of squares. A NaN ratio marks a level that is not used.
    """
    used = ~np.isnan(ratios)
    # A ratio with the variance v has a cube root with the mean 1 - v / 9 and the variance v / 9.
    v = np.minimum(covariance.diagonal(axis1=1, axis2=2), _LARGEST_RELATIVE_VARIANCE)
    residuals = np.where(used, 3 * (np.cbrt(ratios) - 1) + v / 3, 0)

    # Unused levels become independent zeros, so that all rows go through together.
    identity = np.eye(ratios.shape[1])
    both_used = used[:, None, :] & used[:, :, None]
    covariance = np.where(both_used, covariance * (1 + _RIDGE * identity), identity)
    design = design * used[:, None]

    # With the residuals r as a last column beside X, one product holds all the inner products.
    columns = np.concatenate([design, residuals[:, None]], axis=1)
    products = columns @ np.linalg.solve(covariance, columns.mT)
    xx = products[:, :-1, :-1]
    xr = products[:, :-1, -1:]
    rr = products[:, -1, -1]
    explained = (xr.mT @ np.linalg.solve(xx, xr))[:, 0, 0]

    dof = used.sum(axis=1) - design.shape[1]
    statistic = np.where(dof > 0, np.maximum(rr - explained, 0), np.nan)
    return GoodnessOfFit(statistic, special.chdtrc(np.maximum(dof, 1), statistic))
