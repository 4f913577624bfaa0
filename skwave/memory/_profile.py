"""The Gaussian likelihood with sigma2 profiled out, and the search for the best delta."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skwave._types import Array

# The first grid is dense enough to find the right valley. Each later one is four times as fine.
_GRID_SIZES = (17, 9, 9, 9, 9, 9)
_TINY = 1e-300


class Profile(NamedTuple):
    """At (rows, k) deltas: the log likelihood at the best sigma2, and that sigma2."""

    llf: Array
    sigma2: Array


def gaussian_profile(sigma2: Array, log_determinant: Array, n: Array) -> Profile:
    """Return the log likelihood of n values whose covariance matrix is sigma2 times R.

    `sigma2` must be the best one, x' R^-1 x / n. The `log_determinant` is that of R.
    """
    llf = -(n * (np.log(2 * np.pi * sigma2) + 1) + log_determinant) / 2
    return Profile(llf, sigma2)


def minimise(objective: Callable[[Array], Array], low: float, high: float, n_rows: int) -> Array:
    """Minimise a smooth function of delta for all rows at once. It maps (rows, k) to (rows, k).

    Ever finer grids close in on the minimum, and a parabola ends the search.
    """
    start = np.full((n_rows, 1), low)
    stop = np.full((n_rows, 1), high)
    for size in _GRID_SIZES:
        step = (stop - start) / (size - 1)
        values = objective(start + step * np.arange(size))
        best = np.clip(values.argmin(axis=1, keepdims=True), 1, size - 2)
        stop = start + step * (best + 1)
        start = start + step * (best - 1)
    left, middle, right = np.take_along_axis(values, best + np.array([-1, 0, 1]), axis=1).T
    curvature = np.maximum(left - 2 * middle + right, _TINY)
    vertex = np.clip((left - right) / (2 * curvature), -1, 1)  # in steps from the middle
    return np.clip(start[:, 0] + step[:, 0] * (1 + vertex), low, high)
