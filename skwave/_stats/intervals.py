"""Confidence bounds for a variance, from degrees of freedom or a standard error."""

import numpy as np
from scipy import special

from skwave._types import Array


def student_quantile(dof: Array, alpha: float) -> Array:
    """Return the two-sided quantile of Student's t. Infinite `dof` gives the normal one."""
    quantile = np.full(np.shape(dof), -special.ndtri(alpha / 2))
    finite = np.isfinite(dof)
    distinct, places = np.unique(np.asarray(dof)[finite], return_inverse=True)
    quantile[finite] = -special.stdtrit(distinct, alpha / 2)[places]
    return quantile


def _chi2_ratio(dof: Array, z: Array) -> Array:
    """Return chi-square over its `dof`, at the quantile of the normal score z."""
    dof, z = np.broadcast_arrays(dof, z)
    # Inversion is slow, so it is kept for small dof. The Cornish-Fisher series is good to 1e-7
    # for large dof, and after one step of Halley's method for medium ones.
    e, z2 = np.sqrt(2 / dof), z * z
    terms = (
        z,
        (z2 - 1) / 3,
        z * (z2 - 7) / 36,
        -((3 * z2 + 7) * z2 - 16) / 810,
        z * ((9 * z2 + 256) * z2 - 433) / 38880,
        (((12 * z2 - 243) * z2 - 923) * z2 + 1472) / 204120,
    )
    ratio = np.zeros(dof.shape)
    for term in reversed(terms):
        ratio = (ratio + term) * e
    ratio, half, sign = np.asarray(ratio + 1), dof / 2, np.where(z < 0, -1, 1)
    tail, size = special.ndtr(-np.abs(z)), dof / np.maximum(z2 / 4, 1)
    sides = (
        (z < 0, special.gammainc, special.gammaincinv),
        (z >= 0, special.gammaincc, special.gammainccinv),
    )
    for side, area, invert in sides:
        small, medium = side & (size < 12), side & (size >= 12) & (size < 100)
        ratio[small] = invert(half[small], tail[small]) / half[small]
        a, x = half[medium], half[medium] * ratio[medium]
        density = np.exp((a - 1) * np.log(x) - x - special.gammaln(a))
        step = sign[medium] * (area(a, x) - tail[medium]) / density
        ratio[medium] = (x + step / (1 + step * ((a - 1) / x - 1) / 2)) / a
    return ratio


def chi2_bounds(variance: Array, dof: Array, error_dof: Array, alpha: float) -> tuple[Array, Array]:
    """Return the bounds of Whitcher et al. (2002, C6), widened by Student's t for a noisy dof."""
    z = np.minimum(student_quantile(error_dof, alpha), 8 - special.ndtri(alpha / 2))
    with np.errstate(over="ignore"):
        return variance / _chi2_ratio(dof, z), variance / _chi2_ratio(dof, -z)


def normal_bounds(
    variance: Array, dof: Array, error_dof: Array, alpha: float
) -> tuple[Array, Array]:
    """Return symmetric bounds (Percival 1995). The lower one can be negative."""
    half = student_quantile(error_dof, alpha) * np.sqrt(2 / dof)
    return variance * (1 - half), variance * (1 + half)


def log_bounds(
    centre: Array, log_error: Array, error_dof: Array, alpha: float
) -> tuple[Array, Array]:
    """Return bounds that are symmetric in the logarithm."""
    with np.errstate(over="ignore"):
        factor = np.exp(np.minimum(student_quantile(error_dof, alpha) * log_error, 100))
        return centre / factor, centre * factor
