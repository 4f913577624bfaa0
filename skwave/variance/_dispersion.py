"""Wavelet covariance matrices and their errors, from the coefficients of one level.

The coefficients are (series, times). Errors come from each estimate's influence terms.
"""

import numpy as np
from scipy import fft

from skwave._stats import psi
from skwave._stats.intervals import student_quantile
from skwave._stats.long_run import cosine_variance, most_dof
from skwave._stats.m_type import row_medians
from skwave._stats.mean_type import Estimate, mean_square
from skwave._types import Array

_NEARLY_ONE = 1 - 1e-15


def _median_type(w: Array) -> tuple[Array, Array]:
    """Return each row's median-type variance, and the influence terms of its log."""
    squares = w * w
    median = row_medians(squares.copy(), (~np.isnan(squares)).sum(axis=1))
    solution, slope = psi.constants("median")
    return median * np.exp(-solution), np.sign(squares - median[:, None]) / -slope


def _mean_type(w: Array) -> tuple[Array, Array]:
    variance = mean_square(w)[0]
    return variance, w * w / np.where(variance > 0, variance, np.nan)[:, None] - 1


def _pair(u: Array, v: Array, robust: bool) -> tuple[Array, Array]:
    """Return the correlation of rows of unit variance, and the influence terms of its atanh.

    It is found from the variances of the sum and the difference (Gnanadesikan and Kettenring
    1972). With means of squares, that is the ordinary correlation.
    """
    estimate = _median_type if robust else _mean_type
    (plus, plus_terms), (minus, minus_terms) = estimate(u + v), estimate(u - v)
    with np.errstate(invalid="ignore"):
        return (plus - minus) / (plus + minus), (plus_terms - minus_terms) / 2


def _nearest_correlation_matrix(correlation: Array) -> Array:
    """Raise negative eigenvalues to zero and restore the unit diagonal."""
    known = np.ix_(*[np.flatnonzero(np.isfinite(np.diag(correlation)))] * 2)
    values, vectors = np.linalg.eigh(np.nan_to_num(correlation[known]))
    if values.size and values[0] < 0:
        repaired = (vectors * np.maximum(values, 0)) @ vectors.T
        scale = np.sqrt(np.diag(repaired))
        correlation[known] = (repaired + repaired.T) / 2 / np.outer(scale, scale)
    return np.clip(correlation, -1, 1)


def dispersion(w: Array, span: int, robust: bool) -> Estimate:
    """Return the covariance and correlation matrices with their errors.

    Times at which any series has a gap are left out for all, which keeps the matrices positive
    semi-definite.
    """
    p, whole = len(w), ~np.isnan(w).any(axis=0)
    count = int(whole.sum())
    w = np.where(whole, w, np.nan)
    variance, own_terms = (_median_type if robust else _mean_type)(w)
    deviations = np.sqrt(variance)
    unit = w / np.where(deviations > 0, deviations, np.nan)[:, None]
    correlation, z_error, unit_error = (np.full((p, p), np.nan) for _ in range(3))
    least = 1 / max(min(most_dof(w.shape[1:], [span]), count) - 1, 1e-2)
    dofs = np.full((p, p), np.inf)
    for i in range(p):
        r, z_terms = _pair(unit[i], unit[i:], robust)
        z_terms, r = np.nan_to_num(z_terms), r[:, None]
        terms = (1 - r**2) * z_terms + r * (own_terms[i] + own_terms[i:]) / 2
        both, sums = (
            np.vstack([z_terms, np.nan_to_num(terms)]),
            np.tile(unit[i] + np.sign(r) * unit[i:], (2, 1)),
        )
        spread, dof = cosine_variance(both, [span], sums, np.full(len(sums), 4))
        dofs[i, i:] = dofs[i:, i] = dof[: p - i]
        errors = np.sqrt(np.maximum(spread / max(count, 1) ** 2, least)).reshape(2, -1)
        for matrix, values in zip(
            (correlation, z_error, unit_error), (r[:, 0], *errors), strict=True
        ):
            matrix[i, i:] = matrix[i:, i] = values
    correlation = _nearest_correlation_matrix(correlation)
    products = np.outer(deviations, deviations)
    return {
        "covariance": np.where(products == 0, 0, correlation * products),
        "correlation": correlation,
        "covariance_error": unit_error * products,
        "z_error": z_error,
        "error_dof": dofs,
        "n_coefficients": np.array(count),
    }


def dispersion_bounds(found: Estimate, alpha: float) -> Estimate:
    """Return bounds from Fisher's z for correlations, and on the log scale for variances."""
    quantile = student_quantile(found["error_dof"], alpha)
    covariance = found["covariance"]
    z = np.arctanh(np.clip(found["correlation"], -_NEARLY_ONE, _NEARLY_ONE))
    is_variance = np.eye(covariance.shape[-1], dtype=bool) & (covariance > 0)
    relative = found["covariance_error"] / np.where(is_variance, covariance, np.inf)
    limits = {}
    for side, step in (("lower", -quantile), ("upper", quantile)):
        on_logs = covariance * np.exp(np.minimum(step * relative, 100))
        plain = covariance + step * found["covariance_error"]
        limits[f"covariance_{side}"] = np.where(is_variance, on_logs, plain)
        limits[f"correlation_{side}"] = np.where(
            is_variance, 1, np.tanh(z + step * found["z_error"])
        )
    return limits


def lagged_correlations(w: Array, max_lag: int, robust: bool) -> Array:
    """Return the correlation of series a at t with series b at t + lag, as (a, b, lag)."""
    p, n = w.shape
    w = np.where(np.isnan(w).any(axis=0), np.nan, w)
    variance = (_median_type if robust else _mean_type)(w)[0]
    unit = w / np.sqrt(np.where(variance > 0, variance, np.nan))[:, None]
    out = np.full((p, p, 2 * max_lag + 1), np.nan)
    reach = min(max_lag, n - 1)
    lags = np.arange(-reach, reach + 1)
    if robust:
        for lag in range(reach + 1):
            r = np.array([_pair(row[: n - lag], unit[:, lag:], True)[0] for row in unit])
            out[..., max_lag + lag], out[..., max_lag - lag] = r, r.T
        out[..., max_lag] = _nearest_correlation_matrix(out[..., max_lag])
        return out
    size = fft.next_fast_len(n + reach, real=True)
    spectra = fft.rfft(np.nan_to_num(unit), size)
    counts = np.where(variance > 0, (~np.isnan(w)).sum(axis=1), np.nan)
    for a in range(p):
        sums = fft.irfft(spectra[a].conj() * spectra, size)[:, lags]
        out[a][:, max_lag + lags] = sums / np.sqrt(counts[a] * counts)[:, None]
    return out
