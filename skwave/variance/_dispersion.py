"""Wavelet covariance matrices and their errors, from the coefficients of one level.

The coefficients are (series, times). To first order, an estimate's error is the mean of one
influence term for each time, so its standard error comes from the spread of those terms.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from skwave._stats import psi
from skwave._stats.intervals import LARGEST_LOG_FACTOR, student_quantile
from skwave._stats.long_run import cosine_variance, most_dof
from skwave._stats.rows import mean_square, nan_unless_positive, row_medians
from skwave._types import Array

_NEARLY_ONE = 1 - 1e-15  # keeps Fisher's z finite
_FEWEST_DOF = 0.01  # gives a single coefficient a huge error, but a finite one
_LARGEST_SUM_VARIANCE = 4  # of two series of unit variance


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


class _Variances(NamedTuple):
    """Each row's variance, and the influence terms of its log."""

    variance: Array
    log_influence: Array


class _Correlations(NamedTuple):
    """Each pair's correlation, and the influence terms of its Fisher's z."""

    correlation: Array
    z_influence: Array


def _variances(w: Array, robust: bool) -> _Variances:
    """Estimate by the median of the squares (Mondal and Percival 2010), or by their mean."""
    squares = w * w
    if robust:
        median = row_medians(squares.copy(), (~np.isnan(squares)).sum(axis=1))
        solution, slope = psi.constants("median")
        return _Variances(median * np.exp(-solution), np.sign(squares - median[:, None]) / -slope)
    variance = mean_square(w).variance
    return _Variances(variance, squares / nan_unless_positive(variance)[:, None] - 1)


def _standardise(w: Array, variance: Array) -> Array:
    return w / np.sqrt(nan_unless_positive(variance))[:, None]


def _correlations(u: Array, v: Array, robust: bool) -> _Correlations:
    """Correlate one row u with each row of v, all of unit variance.

    It is found from the variances of the sum and the difference (Gnanadesikan and Kettenring
    1972). With means of squares, that is the ordinary correlation. Fisher's z is half the log of
    the ratio of those two variances.
    """
    plus = _variances(u + v, robust)
    minus = _variances(u - v, robust)
    with np.errstate(invalid="ignore"):
        correlation = (plus.variance - minus.variance) / (plus.variance + minus.variance)
        return _Correlations(correlation, (plus.log_influence - minus.log_influence) / 2)


def _nearest_correlation_matrix(correlation: Array) -> Array:
    """Raise negative eigenvalues to zero and restore the unit diagonal."""
    usable = np.flatnonzero(np.isfinite(np.diag(correlation)))
    known = np.ix_(usable, usable)
    eigenvalues, vectors = np.linalg.eigh(np.nan_to_num(correlation[known]))
    if eigenvalues.size and eigenvalues[0] < 0:
        repaired = (vectors * np.maximum(eigenvalues, 0)) @ vectors.T
        scale = np.sqrt(np.diag(repaired))
        correlation[known] = (repaired + repaired.T) / 2 / np.outer(scale, scale)
    return np.clip(correlation, -1, 1)


def _with_shared_gaps(w: Array) -> tuple[Array, int]:
    """Blank the times at which any series has a gap, and count the others.

    Using the same times for all pairs keeps the matrices positive semi-definite.
    """
    whole = ~np.isnan(w).any(axis=0)
    return np.where(whole, w, np.nan), int(whole.sum())


def _standard_errors(
    z_influence: Array, covariance_influence: Array, sums: Array, span: int, count: int
) -> tuple[Array, Array, Array]:
    """Return the errors of both kinds of terms, and their degrees of freedom.

    The `sums` of the pairs tell how smooth the terms are.
    """
    n_pairs, n_times = sums.shape
    terms = np.vstack([z_influence, np.nan_to_num(covariance_influence)])
    sum_variances = np.full(2 * n_pairs, _LARGEST_SUM_VARIANCE)
    spread, dof = cosine_variance(terms, [span], np.vstack([sums, sums]), sum_variances)
    # Fisher's z varies by at least about 1 / (independent values - 1).
    n_independent = min(most_dof([n_times], [span]), count)
    least = 1 / max(n_independent - 1, _FEWEST_DOF)
    errors = np.sqrt(np.maximum(spread / max(count, 1) ** 2, least))
    return errors[:n_pairs], errors[n_pairs:], dof[:n_pairs]


def _set_symmetric(matrix: Array, i: int, values: Array) -> None:
    """Fill row i and column i, from the diagonal on."""
    matrix[i, i:] = values
    matrix[i:, i] = values


def dispersion(w: Array, span: int, robust: bool) -> Dispersion:
    """Return the covariance and correlation matrices with their errors."""
    w, count = _with_shared_gaps(w)
    variance, log_influence = _variances(w, robust)
    unit = _standardise(w, variance)

    correlation, z_error, unit_error, error_dof = (np.empty((len(w), len(w))) for _ in range(4))
    for i in range(len(w)):  # series i with itself and all later ones
        pairs = _correlations(unit[i], unit[i:], robust)
        r = pairs.correlation[:, None]
        z_influence = np.nan_to_num(pairs.z_influence)
        # The chain rule on tanh(z) sqrt(variance variance'), in units of the two deviations.
        influence = (1 - r**2) * z_influence + r * (log_influence[i] + log_influence[i:]) / 2
        sums = unit[i] + np.sign(r) * unit[i:]
        z_errors, unit_errors, dofs = _standard_errors(z_influence, influence, sums, span, count)
        _set_symmetric(correlation, i, pairs.correlation)
        _set_symmetric(z_error, i, z_errors)
        _set_symmetric(unit_error, i, unit_errors)
        _set_symmetric(error_dof, i, dofs)

    correlation = _nearest_correlation_matrix(correlation)
    deviation_products = np.outer(np.sqrt(variance), np.sqrt(variance))
    return Dispersion(
        covariance=np.where(deviation_products == 0, 0, correlation * deviation_products),
        correlation=correlation,
        covariance_error=unit_error * deviation_products,
        z_error=z_error,
        error_dof=error_dof,
        n_coefficients=np.array(count),
    )


def dispersion_bounds(estimate: Dispersion, alpha: float) -> DispersionBounds:
    """Return bounds from Fisher's z for correlations, and on the log scale for variances."""
    covariance = estimate.covariance
    z = np.arctanh(np.clip(estimate.correlation, -_NEARLY_ONE, _NEARLY_ONE))
    is_variance = np.eye(covariance.shape[-1], dtype=bool) & (covariance > 0)
    log_error = estimate.covariance_error / np.where(is_variance, covariance, np.inf)

    def covariance_at(n_errors: Array) -> Array:
        of_variance = covariance * np.exp(np.minimum(n_errors * log_error, LARGEST_LOG_FACTOR))
        return np.where(is_variance, of_variance, covariance + n_errors * estimate.covariance_error)

    def correlation_at(n_errors: Array) -> Array:
        return np.where(is_variance, 1, np.tanh(z + n_errors * estimate.z_error))

    quantile = student_quantile(estimate.error_dof, alpha)
    return DispersionBounds(
        covariance_lower=covariance_at(-quantile),
        correlation_lower=correlation_at(-quantile),
        covariance_upper=covariance_at(quantile),
        correlation_upper=correlation_at(quantile),
    )


def _lagged_by_medians(unit: Array, out: Array) -> None:
    """Fill `out`, whose last axis has lag zero in the middle, one lag at a time."""
    n = unit.shape[1]
    zero = out.shape[-1] // 2
    for lag in range(zero + 1):
        later = unit[:, lag:]
        r = np.array([_correlations(u[: n - lag], later, robust=True).correlation for u in unit])
        out[..., zero + lag] = r
        out[..., zero - lag] = r.T
    out[..., zero] = _nearest_correlation_matrix(out[..., zero])


def _lagged_by_means(unit: Array, counts: Array, out: Array) -> None:
    """Fill `out`, whose last axis has lag zero in the middle, by the FFT."""
    reach = out.shape[-1] // 2
    lags = np.arange(-reach, reach + 1)
    padded_size = fft.next_fast_len(unit.shape[1] + reach, real=True)
    spectra = fft.rfft(np.nan_to_num(unit), padded_size)
    for a in range(len(unit)):
        sums = fft.irfft(spectra[a].conj() * spectra, padded_size)[:, lags]
        out[a] = sums / np.sqrt(counts[a] * counts)[:, None]


def lagged_correlations(w: Array, max_lag: int, robust: bool) -> Array:
    """Return the correlation of series a at t with series b at t + lag, as (a, b, lag)."""
    n_series, n = w.shape
    w, count = _with_shared_gaps(w)
    variance = _variances(w, robust).variance
    unit = _standardise(w, variance)
    correlations = np.full((n_series, n_series, 2 * max_lag + 1), np.nan)
    reach = min(max_lag, n - 1)  # longer lags stay NaN
    within_reach = correlations[..., max_lag - reach : max_lag + reach + 1]
    if robust:
        _lagged_by_medians(unit, within_reach)
    else:
        _lagged_by_means(unit, np.where(variance > 0, count, np.nan), within_reach)
    return correlations
