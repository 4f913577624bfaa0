"""The variances of an FD process at each level, as smooth functions of delta.

All are for unit innovation variance and on the scale of the DWT.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline

from skwave._stats.fractional import fd_acvs, fd_lowpass_power, fd_sdf, n_differences
from skwave._stats.psi import power_sums, variance_series
from skwave._stats.theory import increment_filter, variance_weights
from skwave._types import Array
from skwave.filters import WaveletFilter

STATIONARY_LIMIT = 0.4999
_WIDEST_EXACT = 2**15  # taps; wider levels continue the power law
_DEEPEST_COUPLED = 7
_COUPLING_STEP = 0.05  # in delta


@dataclass(frozen=True)
class LevelModel:
    """`log_variances(delta)` has the levels along a new last axis."""

    log_variances: CubicSpline
    low: float
    high: float


def _nodes(low: float, high: float) -> Array:
    """Return deltas that crowd towards the ends, where a variance may have a pole."""
    return low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 161)) ** 2


def delta_range(wavelet: WaveletFilter) -> tuple[float, float]:
    """Return the deltas that the nonboundary coefficients can tell."""
    return -1.0, min(wavelet.vanishing_moments, 4) + 0.49


@lru_cache(maxsize=512)
def _exact_level(wavelet: WaveletFilter, level: int) -> Array:
    if wavelet.width(level) > _WIDEST_EXACT:
        return 2 * _exact_level(wavelet, level - 1) - _exact_level(wavelet, level - 2)
    deltas = _nodes(*delta_range(wavelet))
    orders, variances = np.array([n_differences(delta) for delta in deltas]), np.empty(deltas.size)
    for order in np.unique(orders).tolist():
        weights = variance_weights(increment_filter(wavelet, level, order))
        variances[orders == order] = (
            fd_acvs(deltas[orders == order] - order, weights.size) @ weights
        )
    return np.log(variances)


@lru_cache(maxsize=64)
def exact_model(wavelet: WaveletFilter, depth: int) -> LevelModel:
    """Model the nonboundary coefficients by their exact variances."""
    limits = delta_range(wavelet)
    table = np.column_stack([_exact_level(wavelet, j) for j in range(1, depth + 1)])
    return LevelModel(CubicSpline(_nodes(*limits), table), *limits)


@lru_cache(maxsize=64)
def band_pass_model(depth: int) -> LevelModel:
    """Model each level, and last the scaling coefficients, by the SDF's average over its band."""
    deltas, widths = _nodes(-0.5, STATIONARY_LIMIT), 0.5 ** np.arange(depth + 1)
    below = fd_lowpass_power(deltas[:, None], widths / 2)
    table = np.column_stack([-np.diff(below) / widths[1:], below[:, -1] / widths[-1]])
    return LevelModel(CubicSpline(deltas, np.log(table)), -0.5, STATIONARY_LIMIT)


@lru_cache(maxsize=16)
def _transfers(wavelet: WaveletFilter) -> Array:
    size = 2 ** int(np.ceil(np.log2(8 * wavelet.width(_DEEPEST_COUPLED))))
    return np.array(
        [fft.rfft(wavelet.level_filter(j), size) for j in range(1, _DEEPEST_COUPLED + 1)]
    )


@lru_cache(maxsize=2048)
def _coupling(wavelet: WaveletFilter, kind: str, delta: float, depth: int) -> Array:
    """Return the covariances of the levels' log variances, times the larger count of each pair.

    They are sums over the cross-correlations of the levels: of their squares for means, and of a
    Hermite series for medians.
    """
    if depth != _DEEPEST_COUPLED:  # deeper pairs repeat those above them
        known = _coupling(wavelet, kind, delta, _DEEPEST_COUPLED)
        fine, coarse = np.sort(np.indices((depth, depth)), axis=0)
        shift = np.maximum(coarse + 1 - _DEEPEST_COUPLED, 0)
        values = known[np.maximum(fine - shift, 0), coarse - shift] * (fine >= shift)
        return values if kind == "dwt" else values * 2.0**shift
    transfers = _transfers(wavelet)
    sdf = np.append(0, fd_sdf(np.linspace(0, 0.5, transfers.shape[1])[1:], delta))
    variances = fft.irfft(np.abs(transfers) ** 2 * sdf)[:, 0]
    table = np.empty((depth, depth))
    for k in range(depth):
        covariances = fft.irfft(transfers[k] * transfers[k:].conj() * sdf)
        rho = covariances / np.sqrt(variances[k] * variances[k:, None])
        if kind == "median":
            sums = power_sums(rho) @ variance_series("median")
        else:
            sums = 2 * (rho[:, :: 2 ** (k + 1) if kind == "dwt" else 1] ** 2).sum(axis=1)
        table[k, k:] = table[k:, k] = sums
    return table


def level_covariance(wavelet: WaveletFilter, kind: str, delta: Array, counts: Array) -> Array:
    """Return for each row the covariance matrix of its relative errors at the levels.

    `kind` is "dwt" or "modwt" for means of squares, or "median".
    """
    steps, rows = np.unique(np.rint(delta / _COUPLING_STEP), return_inverse=True)
    tables = np.array(
        [_coupling(wavelet, kind, step * _COUPLING_STEP, counts.shape[1]) for step in steps]
    )
    return tables[rows] / np.maximum(np.maximum(counts[:, None], counts[:, :, None]), 1)


def minimise(objective: Callable[[Array], Array], low: float, high: float, n_rows: int) -> Array:
    """Minimise a smooth function of delta for all rows at once. It maps (rows, k) to (rows, k).

    Ever finer grids close in on the minimum, and a parabola ends the search.
    """
    start, stop, rows = (
        np.full((n_rows, 1), low),
        np.full((n_rows, 1), high),
        np.arange(n_rows)[:, None],
    )
    for size in (17, 9, 9, 9, 9, 9):
        step = (stop - start) / (size - 1)
        values = objective(start + step * np.arange(size))
        best = np.clip(values.argmin(axis=1, keepdims=True), 1, size - 2)
        start, stop = start + step * (best - 1), start + step * (best + 1)
    left, middle, right = values[rows, best + np.arange(-1, 2)].T
    bend = left - 2 * middle + right
    offset = (left - right) / (2 * np.maximum(bend, 1e-300))
    return np.clip(start[:, 0] + step[:, 0] * (1 + np.clip(offset, -1, 1)), low, high)
