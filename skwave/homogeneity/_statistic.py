"""The statistic D (Whitcher et al. 2002, section 4.1), and its version for heavy tails."""

from typing import NamedTuple

import numpy as np

from skwave._kernels.cusum import cusum_statistics
from skwave._types import Array
from skwave._wavelets.pyramid import kernel_ready

_GAUSSIAN_SPREAD = 2  # the variance of squares of unit mean, which is the kurtosis less one
_ROUNDING = 1e-9


class Cusum(NamedTuple):
    """For each row: D, the column where it is reached, the kurtosis, and the count of values."""

    statistic: Array
    column: Array
    kurtosis: Array
    n: Array


def cusum(w: Array, heavy_tails: bool = False) -> Cusum:
    """Return D for each row, leaving out NaNs.

    For heavy tails, D is divided by the spread of the squares relative to Gaussian ones.
    """
    out = np.empty((len(w), len(Cusum._fields)))
    cusum_statistics(kernel_ready(w), out)
    statistic, column, kurtosis, n = out.T
    if heavy_tails:
        # Squares that are all equal, as in quantised data, have no spread and show no change.
        spread = np.where(kurtosis < 1 + _ROUNDING, np.inf, kurtosis - 1)
        statistic = statistic / np.sqrt(spread / _GAUSSIAN_SPREAD)
    return Cusum(statistic, column, kurtosis, n.astype(np.int64))


def deviation_curve(w: Array) -> Array:
    """Return how far the share of the sum of squares so far is from the share of the time."""
    seen = ~np.isnan(w)
    energy = np.cumsum(np.where(seen, w * w, 0), axis=1)
    count = np.cumsum(seen, axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        curve = energy / energy[:, -1:] - count / count[:, -1:]
    return np.where(seen, curve, np.nan)
