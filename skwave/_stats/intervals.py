"""Confidence bounds for a variance, from degrees of freedom or a standard error."""

from typing import NamedTuple

import numpy as np
from scipy import special

from skwave._types import Array

# Student's t with one or two degrees of freedom has quantiles that would overflow the bounds.
_MOST_WIDENING = 8  # added to the normal quantile
LARGEST_LOG_FACTOR = 100

# Inverting the chi-square distribution is slow, so it is kept for small degrees of freedom. The
# Cornish-Fisher series is good to 1e-7 for large ones, and after one more step for medium ones.
_SMALL_DOF = 12
_LARGE_DOF = 100


class Bounds(NamedTuple):
    """The ends of confidence intervals."""

    lower: Array
    upper: Array


def student_quantile(dof: Array, alpha: float) -> Array:
    """Return the two-sided quantile of Student's t. Infinite `dof` gives the normal one."""
    quantile = np.full(np.shape(dof), -special.ndtri(alpha / 2))
    finite = np.isfinite(dof)
    distinct, places = np.unique(np.asarray(dof)[finite], return_inverse=True)  # stdtrit is slow
    quantile[finite] = -special.stdtrit(distinct, alpha / 2)[places]
    return quantile


def _cornish_fisher(dof: Array, z: Array) -> Array:
    """Return `_chi2_ratio` as a power series in sqrt(2 / dof) (Cornish and Fisher 1938)."""
    z2 = z * z
    coefficients = (  # of the first power to the sixth
        z,
        (z2 - 1) / 3,
        z * (z2 - 7) / 36,
        -((3 * z2 + 7) * z2 - 16) / 810,
        z * ((9 * z2 + 256) * z2 - 433) / 38880,
        (((12 * z2 - 243) * z2 - 923) * z2 + 1472) / 204120,
    )
    deviation = np.sqrt(2 / dof)
    excess = np.zeros(dof.shape)
    for coefficient in reversed(coefficients):  # Horner's rule
        excess = (excess + coefficient) * deviation
    return np.asarray(1 + excess)


def _halley_step(ratio: Array, dof: Array, tail: Array, upper: bool) -> Array:
    """Improve a `_chi2_ratio` that should leave `tail` beyond it, by Halley's method."""
    shape = dof / 2  # half a chi-square has the gamma distribution of this shape
    x = shape * ratio
    if upper:
        shortfall = special.gammaincc(shape, x) - tail
    else:
        shortfall = tail - special.gammainc(shape, x)
    density = np.exp((shape - 1) * np.log(x) - x - special.gammaln(shape))
    log_density_slope = (shape - 1) / x - 1
    newton_step = shortfall / density
    return (x + newton_step / (1 + newton_step * log_density_slope / 2)) / shape


def _chi2_ratio(dof: Array, z: Array) -> Array:
    """Return chi-square over its `dof`, at the quantile of the normal score z."""
    dof, z = np.broadcast_arrays(dof, z)
    ratio = _cornish_fisher(dof, z)
    tail = special.ndtr(-np.abs(z))
    # Beyond two deviations the series converges more slowly, as if the dof were fewer.
    effective_dof = dof / np.maximum((z / 2) ** 2, 1)
    for upper in (False, True):
        side = z >= 0 if upper else z < 0
        invert = special.gammainccinv if upper else special.gammaincinv
        small = side & (effective_dof < _SMALL_DOF)
        shape = dof[small] / 2
        ratio[small] = invert(shape, tail[small]) / shape
        medium = side & (effective_dof >= _SMALL_DOF) & (effective_dof < _LARGE_DOF)
        ratio[medium] = _halley_step(ratio[medium], dof[medium], tail[medium], upper)
    return ratio


def chi2_bounds(variance: Array, dof: Array, error_dof: Array, alpha: float) -> Bounds:
    """Return the bounds of Whitcher et al. (2002, C6), widened by Student's t for a noisy dof."""
    normal_quantile = -special.ndtri(alpha / 2)
    z = np.minimum(student_quantile(error_dof, alpha), normal_quantile + _MOST_WIDENING)
    with np.errstate(over="ignore"):
        return Bounds(variance / _chi2_ratio(dof, z), variance / _chi2_ratio(dof, -z))


def normal_bounds(variance: Array, dof: Array, error_dof: Array, alpha: float) -> Bounds:
    """Return symmetric bounds (Percival 1995). The lower one can be negative."""
    half_width = student_quantile(error_dof, alpha) * np.sqrt(2 / dof)
    return Bounds(variance * (1 - half_width), variance * (1 + half_width))


def log_bounds(centre: Array, log_error: Array, error_dof: Array, alpha: float) -> Bounds:
    """Return bounds that are symmetric in the logarithm."""
    with np.errstate(over="ignore"):
        half_width = student_quantile(error_dof, alpha) * log_error
        factor = np.exp(np.minimum(half_width, LARGEST_LOG_FACTOR))
        return Bounds(centre / factor, centre * factor)
