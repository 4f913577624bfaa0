"""Mean squares of wavelet coefficients in a window that never looks ahead."""

from typing import NamedTuple

import numpy as np

from skwave._stats.moving import moving_sums
from skwave._types import Array
from skwave._wavelets.nonboundary import modwt_levels
from skwave.filters import WaveletFilter

_LEAST_OBSERVED = 1 / 2  # the share of a window that must be free of gaps


class RollingVariances(NamedTuple):
    """The variance as (rows, level, time)."""

    variance: Array


def _moving_mean_square(w: Array, window: int) -> Array:
    observed = ~np.isnan(w)
    counts = moving_sums(observed, window)
    means = moving_sums(np.where(observed, w * w, 0), window) / np.maximum(counts, 1)
    return np.where(counts >= _LEAST_OBSERVED * window, means, np.nan)


def rolling_variance(x: Array, wavelet: WaveletFilter, depth: int, window: int) -> RollingVariances:
    """Return at each time the mean of the last `window` squared coefficients."""
    variance = np.full((len(x), depth, x.shape[1]), np.nan)
    for k, w in enumerate(modwt_levels(x, wavelet, depth)):
        n_windows = w.shape[1] - window + 1
        if n_windows > 0:
            variance[:, k, -n_windows:] = _moving_mean_square(w, window)
    return RollingVariances(variance)
