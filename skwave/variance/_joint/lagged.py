"""Correlations of each pair of series at a range of lags, as (a, b, lag).

They are those of series a at t with series b at t + lag. Lags that are too long are NaN.
"""

import numpy as np
from scipy import fft

from skwave._base.parallel import Workers
from skwave._stats.intervals import Bounds
from skwave._types import Array
from skwave.variance._joint import pairs
from skwave.variance._joint.dispersion import correlation_bounds, dispersion
from skwave.variance._joint.pairs import Standardised


def _by_medians(level: Standardised, out: Array) -> None:
    """Fill `out`, whose last axis has lag zero in the middle, one lag at a time."""
    unit = level.with_gaps()
    n = unit.shape[1]
    zero = out.shape[-1] // 2
    for lag in range(zero + 1):
        for a, earlier in enumerate(unit[:, : n - lag]):
            found = pairs.correlations(earlier, unit[:, lag:], True, level.pair_steps(a))
            out[a, :, zero + lag] = out[:, a, zero - lag] = found.correlation
    out[..., zero] = pairs.nearest_correlation_matrix(out[..., zero])


def _by_means(level: Standardised, out: Array) -> None:
    """Fill `out`, whose last axis has lag zero in the middle, by the FFT."""
    reach = out.shape[-1] // 2
    lags = np.arange(-reach, reach + 1)
    counts = np.where(level.varies, level.n_used, np.nan)
    padded_size = fft.next_fast_len(level.whole.size + reach, real=True)
    spectra = fft.rfft(level.unit, padded_size)
    for a in range(len(spectra)):
        sums = fft.irfft(spectra[a].conj() * spectra, padded_size)[:, lags]
        out[a] = sums / np.sqrt(counts[a] * counts)[:, None]


def lagged_correlations(level: Standardised, max_lag: int, robust: bool) -> Array:
    """Return the estimates. The classical ones divide by the same count at every lag."""
    n_series, n = level.unit.shape
    correlations = np.full((n_series, n_series, 2 * max_lag + 1), np.nan)
    reach = min(max_lag, n - 1)
    within_reach = correlations[..., max_lag - reach : max_lag + reach + 1]
    if robust:
        _by_medians(level, within_reach)
    else:
        _by_means(level, within_reach)
    return correlations


def lagged_bounds(level: Standardised, estimates: Array, robust: bool, alpha: float) -> Bounds:
    """Return at each lag the interval of the correlation of the overlapping coefficients.

    A classical estimate shrinks as the overlap does, and the interval is stretched to hold it.
    """
    (n_series, n), zero = level.unit.shape, estimates.shape[-1] // 2
    unit = np.where(level.whole, level.unit, np.nan)
    bounds = np.full((2, *estimates.shape), np.nan)
    for lag in range(min(zero, n - 1) + 1):
        shifted = np.vstack([unit[:, : n - lag], unit[:, lag:]]) if lag else unit
        found = dispersion(pairs.standardise(shifted, level.spans, robust), robust, Workers())
        earlier_with_later = np.s_[:n_series, -n_series:]
        z_error, dof = found.z_error[earlier_with_later], found.error_dof[earlier_with_later]
        # A robust estimate does not shrink, and that of `found` was repaired among all the rows.
        centre = estimates[..., zero + lag] if robust else found.correlation[earlier_with_later]
        ends = np.array(correlation_bounds(centre, z_error, dof, alpha))
        bounds[..., zero + lag] = ends
        bounds[..., zero - lag] = ends.swapaxes(1, 2)
    return Bounds(np.minimum(bounds[0], estimates), np.maximum(bounds[1], estimates))
