"""The variances of an FD process at each level, as smooth functions of delta.

All are for unit innovation variance and on the scale of the DWT.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from skwave._stats.fractional import fd_acvs, fd_lowpass_power, n_differences
from skwave._stats.theory import increment_filter, variance_weights
from skwave._types import Array
from skwave.filters import WaveletFilter

STATIONARY_LIMIT = 0.4999  # the variance is infinite at 1/2
STATIONARY_RANGE = (-0.5, STATIONARY_LIMIT)

_LOWEST_DELTA = -1.0  # differenced white noise; below it the levels hardly tell deltas apart
_MOST_DIFFERENCES = 4  # more would lose the variances to rounding
_NEARLY_HALF = 0.49  # with d vanishing moments, the variances are infinite at d + 1/2
_N_KNOTS = 161  # of the splines
_WIDEST_EXACT = 2**15  # taps; wider levels continue the power law


@dataclass(frozen=True)
class LevelModel:
    """The log variances for deltas from `low` to `high`, with the levels along a new last axis."""

    log_variances: CubicSpline
    low: float
    high: float


def _knots(low: float, high: float) -> Array:
    """Return deltas that crowd towards the ends, where a variance may have a pole."""
    return low + (high - low) * np.sin(np.linspace(0, np.pi / 2, _N_KNOTS)) ** 2


def delta_range(wavelet: WaveletFilter) -> tuple[float, float]:
    """Return the deltas that the nonboundary coefficients can tell."""
    return _LOWEST_DELTA, min(wavelet.vanishing_moments, _MOST_DIFFERENCES) + _NEARLY_HALF


@lru_cache(maxsize=512)
def _exact_level(wavelet: WaveletFilter, level: int) -> Array:
    """Return a level's log variance at the knots."""
    if wavelet.width(level) > _WIDEST_EXACT:  # on a straight line through the two before
        return 2 * _exact_level(wavelet, level - 1) - _exact_level(wavelet, level - 2)
    deltas = _knots(*delta_range(wavelet))
    orders = np.array([n_differences(delta) for delta in deltas])
    variances = np.empty(deltas.size)
    for order in np.unique(orders).tolist():
        # The differences of this order are a stationary FD process with delta - order.
        chosen = orders == order
        weights = variance_weights(increment_filter(wavelet, level, order))
        variances[chosen] = fd_acvs(deltas[chosen] - order, weights.size) @ weights
    return np.log(variances)


@lru_cache(maxsize=64)
def exact_model(wavelet: WaveletFilter, depth: int) -> LevelModel:
    """Model the nonboundary coefficients by their exact variances."""
    low, high = delta_range(wavelet)
    table = np.column_stack([_exact_level(wavelet, j) for j in range(1, depth + 1)])
    return LevelModel(CubicSpline(_knots(low, high), table), low, high)


@lru_cache(maxsize=64)
def band_pass_model(depth: int) -> LevelModel:
    """Model each level, and last the scaling coefficients, by the SDF's average over its band."""
    deltas = _knots(*STATIONARY_RANGE)
    widths = 0.5 ** np.arange(depth + 1)  # of the bands of V0 to VJ, with negative frequencies
    lowpass_power = fd_lowpass_power(deltas[:, None], widths / 2)
    wavelet_variances = -np.diff(lowpass_power) / widths[1:]
    scaling_variance = lowpass_power[:, -1] / widths[-1]
    table = np.column_stack([wavelet_variances, scaling_variance])
    return LevelModel(CubicSpline(deltas, np.log(table)), *STATIONARY_RANGE)
