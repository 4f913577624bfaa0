"""The least-squares polynomial, tested against its exact variance under FD noise.

The polynomial's coefficients on an orthonormal basis are contrasts: weighted sums of the series
whose weights add up to zero.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import hermite_e, legendre
from scipy import fft, special

from skwave._stats.fractional import fd_acvs
from skwave._stats.theory import fold_lags
from skwave._types import Array
from skwave._wavelets.nonboundary import without_offset
from skwave.memory._level_fit import N_PARAMETERS, LevelFit

# From 3/2 on, noise wanders like a trend of any size, and nothing can be told.
HIGHEST_DELTA = 1.499
_NEARLY_NONSTATIONARY = 0.45  # the autocovariances grow without bound towards 1/2

# Gauss-Hermite quadrature over the error of delta. The middle node is the estimate itself.
NODES, _WEIGHTS = hermite_e.hermegauss(7)
_MIDDLE = NODES.size // 2
_MOST_NEWTON_STEPS = 100
_CONVERGED = 1e-7  # the next step would be about its square


class TrendFit(NamedTuple):
    """For each row: the test, the polynomial, and the noise that was fitted."""

    statistic: Array
    pvalue: Array
    reject: Array
    trend: Array
    residual: Array
    slope: Array
    standard_error: Array
    node_error: Array
    error_dof: Array
    delta: Array
    delta_error: Array
    gof_pvalue: Array


class _LagWeights(NamedTuple):
    """Weights on autocovariances that give those of the contrasts: (rows or 1, a, b, lag).

    A contrast sums to zero, so it is also a weighted sum of the increments of the series.
    """

    of_values: Array
    of_increments: Array


def _polynomials(seen: Array, degree: int) -> tuple[Array, Array]:
    """Return polynomials orthonormal over the observed times, with zero at gaps and without.

    Both have shape (rows or 1, degree, n), and both leave out the constant.
    """
    if seen.all():
        seen = seen[:1]  # one set serves all rows
    design = legendre.legvander(np.linspace(-1, 1, seen.shape[1]), degree).T
    masked = design * seen[:, None]
    gram_factor = np.linalg.cholesky(masked @ masked.mT)
    orthonormal = np.linalg.inv(gram_factor) @ design  # as by Gram and Schmidt
    everywhere = orthonormal[:, 1:]
    return everywhere * seen[:, None], everywhere


def _lag_weights(contrasts: Array) -> Array:
    """Return the weights on lags 0, 1, ... that give the covariances of weighted sums."""
    n = contrasts.shape[-1]
    padded_size = fft.next_fast_len(2 * n - 1, real=True)
    spectra = fft.rfft(contrasts, padded_size)
    cospectra = (spectra[:, None] * spectra[:, :, None].conj()).real
    return fold_lags(fft.irfft(cospectra, padded_size)[..., :n])


def _covariance(delta: Array, weights: _LagWeights) -> Array:
    """Return the covariance matrix of the contrasts under FD noise of unit innovation variance."""
    differenced = delta >= _NEARLY_NONSTATIONARY
    acvs = fd_acvs(np.where(differenced, delta - 1, delta), weights.of_values.shape[-1])

    def sum_over_lags(lag_weights: Array) -> Array:
        return np.einsum("...abt,...t->...ab", lag_weights, acvs)

    return np.where(
        differenced[:, None, None],
        sum_over_lags(weights.of_increments),
        sum_over_lags(weights.of_values),
    )


def _covariances(polynomials: Array, deltas: Array, sigma2: Array) -> Array:
    """Return the covariance matrices of the contrasts under (rows, k) noises."""
    weights = _LagWeights(_lag_weights(polynomials), _lag_weights(np.cumsum(polynomials, axis=-1)))
    for_unit_variance = [_covariance(deltas[:, k], weights) for k in range(deltas.shape[1])]
    return np.stack(for_unit_variance, axis=1) * sigma2[..., None, None]


def slope_bounds(
    slope: Array, node_error: Array, error_dof: Array, alpha: float
) -> tuple[Array, Array]:
    """Return the slopes that the test would just reject. For a line, the two agree exactly.

    The slope's error follows a mixture of t distributions, one for each node of delta.
    """
    dof, weights = np.asarray(error_dof)[..., None], _WEIGHTS / _WEIGHTS.sum()
    peak_density = np.exp(-special.betaln(dof / 2, 0.5)) / np.sqrt(dof)
    # The chance of a larger error is convex in the half width, so from the narrowest node's
    # interval Newton's method rises steadily to where it is alpha.
    half_width = -special.stdtrit(error_dof, alpha / 2) * node_error.min(axis=-1)
    for _ in range(_MOST_NEWTON_STEPS):
        t = half_width[..., None] / node_error
        chance = 2 * special.stdtr(dof, -t) @ weights
        density = peak_density * (1 + t**2 / dof) ** (-(dof + 1) / 2)
        relative_step = (chance - alpha) / (2 * (t * density) @ weights)
        half_width = half_width * (1 + relative_step)
        if not (np.abs(relative_step) > _CONVERGED).any():
            break
    return slope - half_width, slope + half_width


def trend_test(x: Array, fit: LevelFit, degree: int, step: float, alpha: float) -> TrendFit:
    """Test the least-squares polynomial against its exact variance under the fitted noise.

    delta comes from coefficients that the trend does not touch. The p-value is averaged over
    the sampling distribution of delta.
    """
    masked, everywhere = _polynomials(~np.isnan(x), degree)
    contrasts = masked @ np.nan_to_num(without_offset(x))[..., None]
    trend = (contrasts.mT @ everywhere)[:, 0] + np.nanmean(x, axis=1, keepdims=True)

    variance, counts = fit.observe(x)
    noise = fit.estimate(variance, counts)
    # Rows without a fit take stand-in values, so that all rows go through together.
    fitted = np.isfinite(noise.delta)[:, None]
    deltas = np.nan_to_num(noise.delta[:, None] + noise.delta_error[:, None] * NODES)
    deltas = np.clip(deltas, fit.model.low, min(fit.model.high, HIGHEST_DELTA))
    sigma2 = fit.profile(np.where(fitted, variance, 1), np.where(fitted, counts, 1), deltas).sigma2

    covariances = _covariances(masked, deltas, sigma2)
    for_each_node = contrasts[:, None]
    wald = (for_each_node.mT @ np.linalg.solve(covariances, for_each_node))[..., 0, 0]
    f_ratios = np.where(fitted, wald / degree, np.nan)
    noise_dof = np.maximum(fit.used(counts).sum(axis=1, keepdims=True) - N_PARAMETERS, 1)
    pvalue = special.fdtrc(degree, noise_dof, f_ratios) @ _WEIGHTS / _WEIGHTS.sum()

    # The mean slope is a weighted sum of the contrasts.
    duration = step * (x.shape[1] - 1)
    rises = (everywhere[..., -1] - everywhere[..., 0])[:, None, :, None]
    slope_variances = (rises.mT @ covariances @ rises)[..., 0, 0] / duration**2
    node_error = np.where(fitted, np.sqrt(slope_variances), np.nan)
    return TrendFit(
        statistic=f_ratios[:, _MIDDLE],
        pvalue=pvalue,
        reject=pvalue <= alpha,
        trend=trend,
        residual=x - trend,
        slope=(trend[:, -1] - trend[:, 0]) / duration,
        standard_error=node_error[:, _MIDDLE],
        node_error=node_error,
        error_dof=np.where(fitted, noise_dof, np.nan)[:, 0],
        delta=noise.delta,
        delta_error=noise.delta_error,
        gof_pvalue=noise.gof_pvalue,
    )
