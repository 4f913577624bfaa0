"""How the errors of the variances at different levels vary together, for an FD process."""

from functools import lru_cache

import numpy as np
from scipy import fft

from skwave._stats.fractional import fd_sdf
from skwave._stats.psi import power_sums, variance_series
from skwave._types import Array
from skwave.filters import WaveletFilter

_DEEPEST_COMPUTED = 7  # level; by then the filters are nearly stretched copies of one another
_WIDTHS_IN_PERIOD = 8  # of the widest filter in the FFT's length, so that little wraps around
_DELTA_STEP = 0.05  # the covariances change slowly with delta, so they are cached on a grid


@lru_cache(maxsize=16)
def _transfer_functions(wavelet: WaveletFilter) -> Array:
    """Return the transfer function of each level's filter, at frequencies from 0 to 1/2."""
    size = 2 ** int(np.ceil(np.log2(_WIDTHS_IN_PERIOD * wavelet.width(_DEEPEST_COMPUTED))))
    levels = range(1, _DEEPEST_COMPUTED + 1)
    return np.array([fft.rfft(wavelet.level_filter(j), size) for j in levels])


@lru_cache(maxsize=1024)
def _computed_coupling(wavelet: WaveletFilter, kind: str, delta: float) -> Array:
    """Return `_coupling` for the first levels, from the cross-correlations of their coefficients.

    Those follow from equation 5.3 of Percival, Sardy and Davison (2001).
    """
    transfers = _transfer_functions(wavelet)
    frequencies = np.linspace(0, 0.5, transfers.shape[1])
    sdf = np.append(0, fd_sdf(frequencies[1:], delta))  # the filters pass nothing at the pole
    variances = fft.irfft(np.abs(transfers) ** 2 * sdf)[:, 0]
    table = np.empty((_DEEPEST_COMPUTED, _DEEPEST_COMPUTED))
    for k in range(_DEEPEST_COMPUTED):  # level k + 1 with itself and all coarser ones
        covariances = fft.irfft(transfers[k] * transfers[k:].conj() * sdf)
        rho = covariances / np.sqrt(variances[k] * variances[k:, None])
        if kind == "dwt":
            rho = rho[:, :: 2 ** (k + 1)]
        if kind == "median":
            sums = power_sums(rho) @ variance_series("median")
        else:  # Gaussian squares of unit mean have the covariance 2 rho^2
            sums = 2 * (rho**2).sum(axis=1)
        table[k, k:] = sums
        table[k:, k] = sums
    return table


@lru_cache(maxsize=1024)
def _coupling(wavelet: WaveletFilter, kind: str, delta: float, depth: int) -> Array:
    """Return the covariances of the levels' log variances, times the larger count of each pair.

    The process is nearly self-similar, so a deep pair of levels behaves like the deepest computed
    pair with the same distance. Pairs that lie further apart than any of those are uncorrelated.
    """
    computed = _computed_coupling(wavelet, kind, delta)
    fine, coarse = np.sort(np.indices((depth, depth)), axis=0)
    shift = np.maximum(coarse + 1 - _DEEPEST_COMPUTED, 0)
    table = np.where(fine >= shift, computed[np.maximum(fine - shift, 0), coarse - shift], 0)
    if kind == "dwt":
        return table
    return table * 2.0**shift  # without downsampling, correlations last twice as long each level


def level_covariance(wavelet: WaveletFilter, kind: str, delta: Array, counts: Array) -> Array:
    """Return for each row the covariance matrix of its relative errors at the levels.

    `kind` is "dwt" or "modwt" for means of squares, or "median".
    """
    depth = counts.shape[1]
    steps, step_of_row = np.unique(np.rint(delta / _DELTA_STEP), return_inverse=True)
    tables = np.array([_coupling(wavelet, kind, step * _DELTA_STEP, depth) for step in steps])
    larger_counts = np.maximum(counts[:, None, :], counts[:, :, None])
    return tables[step_of_row] / np.maximum(larger_counts, 1)
