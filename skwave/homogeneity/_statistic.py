"""The statistic D, and its version for heavy tails."""

from typing import NamedTuple

import numpy as np

from skwave._kernels.cusum import cusum_statistics
from skwave._types import Array
from skwave._wavelets.pyramid import kernel_ready


class Cusum(NamedTuple):
    """For each row of coefficients."""

    statistic: Array
    column: Array
    kurtosis: Array
    n: Array


def cusum(w: Array, heavy_tails: bool = False) -> Cusum:
    """Return D for each row, leaving out NaNs.

    For heavy tails, D is divided by the spread of the squares relative to Gaussian ones.
    """
    out = np.empty((w.shape[0], 4))
    cusum_statistics(kernel_ready(w), out)
    statistic, column, kurtosis, n = out.T
    if heavy_tails:
        # Squares that are all equal, as in quantised data, have no spread and show no change.
        spread = np.where(kurtosis < 1 + 1e-9, np.inf, kurtosis - 1)
        statistic = statistic / np.sqrt(spread / 2)
    return Cusum(statistic, column, kurtosis, n.astype(np.int64))


def deviation_curve(w: Array) -> Array:
    """Return how far the share of the sum of squares so far is from the share of the time."""
    seen = ~np.isnan(w)
    shares = np.cumsum(np.where(seen, w * w, 0), axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        curve = shares / shares[:, -1:] - np.cumsum(seen, axis=1) / seen.sum(axis=1, keepdims=True)
    return np.where(seen, curve, np.nan)
