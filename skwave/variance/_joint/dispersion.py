"""The dispersion matrix of one level, with its errors and bounds.

A standard error comes from how the influence terms vary between stretches of time.
"""

from typing import NamedTuple

import numpy as np

from skwave._base.parallel import Workers
from skwave._stats.intervals import LARGEST_LOG_FACTOR, Bounds, student_quantile
from skwave._stats.long_run import cosine_variance, most_dof
from skwave._types import Array
from skwave.variance._joint import pairs
from skwave.variance._joint.pairs import Standardised
from skwave.variance._joint.products import SUM_VARIANCE, Spreads, spreads_of_products

_FEWEST_DOF = 0.01  # gives a single coefficient a huge error, but a finite one


class Dispersion(NamedTuple):
    """Matrices over the pairs of series, and the number of times behind them."""

    covariance: Array
    correlation: Array
    covariance_error: Array
    z_error: Array  # the standard error of Fisher's z, which is atanh(correlation)
    error_dof: Array
    n_coefficients: Array


class DispersionBounds(NamedTuple):
    """The ends of the intervals of a `Dispersion`."""

    covariance_lower: Array
    correlation_lower: Array
    covariance_upper: Array
    correlation_upper: Array


def pair_by_pair(level: Standardised, robust: bool, workers: Workers) -> tuple[Array, Spreads]:
    """Return the correlations, and the spreads of their influence terms."""
    unit = level.with_gaps()
    log_influence = pairs.variances(unit, robust, level.steps).log_influence
    correlation = np.empty((len(unit), len(unit)))
    spreads = Spreads.blank(len(unit))

    def fill(i: int) -> None:  # series i with itself and all later ones
        found = pairs.correlations(unit[i], unit[i:], robust, level.pair_steps(i)[i:])
        r = found.correlation[:, None]
        z_influence = np.nan_to_num(found.z_influence)
        # The chain rule on tanh(z) sqrt(variance variance'), in units of the two deviations.
        influence = (1 - r**2) * z_influence + r * (log_influence[i] + log_influence[i:]) / 2
        sums = unit[i] + np.sign(r) * unit[i:]  # these tell how smooth the terms are
        sum_variance = np.full(len(sums), SUM_VARIANCE)
        for matrix, terms in ((spreads.of_z, z_influence), (spreads.of_covariance, influence)):
            terms = level.shaped(np.nan_to_num(terms))
            spread, dof = cosine_variance(terms, level.spans, sums, sum_variance)
            pairs.set_symmetric(matrix, i, spread)
        pairs.set_symmetric(spreads.dof, i, dof)
        pairs.set_symmetric(correlation, i, found.correlation)

    workers.map(fill, range(len(unit)))
    return pairs.nearest_correlation_matrix(correlation), spreads


def _standard_error(spread: Array, level: Standardised) -> Array:
    """Turn the variance of a sum of terms into the error of their mean."""
    # Fisher's z varies by at least about 1 / (independent values - 1).
    n_independent = min(most_dof(level.whole.shape, level.spans), level.n_used)
    least = 1 / max(n_independent - 1, _FEWEST_DOF)
    return np.sqrt(np.maximum(spread / max(level.n_used, 1) ** 2, least))


def dispersion(level: Standardised, robust: bool, workers: Workers) -> Dispersion:
    """Return the covariance and correlation matrices with their errors."""
    if robust or level.whole.ndim == 2:
        correlation, spreads = pair_by_pair(level, robust, workers)
    else:
        correlation = pairs.cosines_between(level.unit)
        spreads = spreads_of_products(level, correlation, workers)
    deviation_products = np.outer(np.sqrt(level.variance), np.sqrt(level.variance))
    return Dispersion(
        covariance=np.where(deviation_products == 0, 0, correlation * deviation_products),
        correlation=correlation,
        covariance_error=_standard_error(spreads.of_covariance, level) * deviation_products,
        z_error=_standard_error(spreads.of_z, level),
        error_dof=spreads.dof,
        n_coefficients=np.array(level.n_used),
    )


def correlation_bounds(correlation: Array, z_error: Array, dof: Array, alpha: float) -> Bounds:
    """Return bounds that are symmetric in Fisher's z."""
    z, half_width = pairs.fisher_z(correlation), student_quantile(dof, alpha) * z_error
    return Bounds(np.tanh(z - half_width), np.tanh(z + half_width))


def dispersion_bounds(estimate: Dispersion, alpha: float) -> DispersionBounds:
    """Return bounds from Fisher's z for correlations, and on the log scale for variances."""
    covariance = estimate.covariance
    is_variance = np.eye(covariance.shape[-1], dtype=bool) & (covariance > 0)
    log_error = estimate.covariance_error / np.where(is_variance, covariance, np.inf)

    def covariance_at(n_errors: Array) -> Array:
        of_variance = covariance * np.exp(np.minimum(n_errors * log_error, LARGEST_LOG_FACTOR))
        return np.where(is_variance, of_variance, covariance + n_errors * estimate.covariance_error)

    bounds = correlation_bounds(estimate.correlation, estimate.z_error, estimate.error_dof, alpha)
    quantile = student_quantile(estimate.error_dof, alpha)
    return DispersionBounds(
        covariance_lower=covariance_at(-quantile),
        correlation_lower=np.where(is_variance, 1, bounds.lower),
        covariance_upper=covariance_at(quantile),
        correlation_upper=np.where(is_variance, 1, bounds.upper),
    )
