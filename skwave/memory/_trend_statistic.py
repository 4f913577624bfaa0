"""The least-squares polynomial, tested against its exact variance under FD noise."""

import numpy as np
from numpy.polynomial import hermite_e, legendre
from scipy import fft, special

from skwave._stats.fractional import fd_acvs
from skwave._stats.mean_type import Estimate
from skwave._types import Array
from skwave._wavelets.nonboundary import without_offset
from skwave.memory._level_fit import LevelFit

# From 3/2 on, noise wanders like a trend of any size, and nothing can be told.
HIGHEST_DELTA = 1.499
_NODES, _WEIGHTS = hermite_e.hermegauss(7)


def _polynomials(seen: Array, degree: int) -> tuple[Array, Array]:
    """Return polynomials orthonormal over the observed times, with zero at gaps and without.

    Both have shape (rows or 1, degree, n), and both leave out the constant.
    """
    design = legendre.legvander(np.linspace(-1, 1, seen.shape[1]), degree).T
    seen = seen[:1] if seen.all() else seen
    masked = design * seen[:, None]
    everywhere = (np.linalg.inv(np.linalg.cholesky(masked @ masked.mT)) @ design)[:, 1:]
    return everywhere * seen[:, None], everywhere


def _lag_weights(contrasts: Array) -> Array:
    """Return the weights on lags 0, 1, ... that give the covariances of weighted sums."""
    n = contrasts.shape[-1]
    size = fft.next_fast_len(2 * n - 1, real=True)
    spectra = fft.rfft(contrasts, size)
    weights = 2 * fft.irfft((spectra[:, None] * spectra[:, :, None].conj()).real, size)[..., :n]
    weights[..., 0] /= 2
    return weights


def _covariance(delta: Array, weights: tuple[Array, Array]) -> Array:
    """Return the covariance of the contrasts under FD noise of unit innovation variance.

    A contrast sums to zero, so it is also a weighted sum of increments. The second `weights`
    are for those, and serve where the noise is nonstationary or nearly so.
    """
    differenced = delta >= 0.45
    acvs = fd_acvs(delta - differenced, weights[0].shape[-1])
    either = [np.einsum("...abt,...t->...ab", one, acvs) for one in weights]
    return np.where(differenced[:, None, None], either[1], either[0])


def trend_test(x: Array, fit: LevelFit, degree: int, step: float, alpha: float) -> Estimate:
    """Test the least-squares polynomial against its exact variance under the fitted noise.

    delta comes from coefficients that the trend does not touch. The p-value is averaged over
    the sampling distribution of delta.
    """
    variance, counts = fit.observe(x)
    noise = fit.estimate(variance, counts)
    seen, centred = ~np.isnan(x), without_offset(x)
    masked, everywhere = _polynomials(seen, degree)
    contrasts = masked @ np.nan_to_num(centred)[..., None]
    trend = (contrasts.mT @ everywhere)[:, 0] + np.nanmean(x, axis=1, keepdims=True)
    deltas = np.nan_to_num(noise["delta"][:, None] + noise["delta_error"][:, None] * _NODES)
    deltas = np.clip(deltas, fit.model.low, min(fit.model.high, HIGHEST_DELTA))
    fitted = np.isfinite(noise["delta"])[:, None]
    sigma2 = fit.profile(np.where(fitted, variance, 1), np.where(fitted, counts, 1), deltas)[1]
    weights = _lag_weights(masked), _lag_weights(np.cumsum(masked, axis=-1))
    wald = np.empty(deltas.shape)
    for k in range(_NODES.size):
        scores = contrasts / np.sqrt(sigma2[:, k, None, None])
        wald[:, k] = (scores.mT @ np.linalg.solve(_covariance(deltas[:, k], weights), scores))[
            :, 0, 0
        ]
    wald = np.where(fitted, wald / degree, np.nan)
    dof = np.maximum(fit.used(counts).sum(axis=1, keepdims=True) - 2, 1)
    pvalue = special.fdtrc(degree, dof, wald) @ _WEIGHTS / _WEIGHTS.sum()
    return {
        "statistic": wald[:, _NODES.size // 2],
        "pvalue": pvalue,
        "reject": pvalue <= alpha,
        "trend": trend,
        "residual": x - trend,
        "slope": (trend[:, -1] - trend[:, 0]) / (step * (x.shape[1] - 1)),
        "delta": noise["delta"],
        "delta_error": noise["delta_error"],
        "gof_pvalue": noise["gof_pvalue"],
    }
