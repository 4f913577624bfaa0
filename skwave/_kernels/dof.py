"""Degrees of freedom of a mean of squares, adapted to the data in O(n)."""

import numpy as np
from numba import uint64

from skwave._kernels.filtering import dot
from skwave._kernels.jit import borrow, inner, kernel, reduction, wide_vectors
from skwave._types import Array

_MOST_LAGS = 512
_FEWEST_BLOCKS = 12


@reduction
def _four_lags(u: Array, lag: int, sums: Array) -> None:
    """Set sums[lag], ..., sums[lag + 3] to the sums of lagged products, in one pass."""
    wide_vectors()
    n = max(u.size - lag - 3, 0)
    first = second = third = fourth = 0.0
    for t in range(uint64(n)):
        later = t + uint64(lag)
        first += u[t] * u[later]
        second += u[t] * u[later + uint64(1)]
        third += u[t] * u[later + uint64(2)]
        fourth += u[t] * u[later + uint64(3)]
    sums[lag], sums[lag + 1], sums[lag + 2], sums[lag + 3] = first, second, third, fourth
    for shorter in range(lag, lag + 3):
        for t in range(n, u.size - shorter):
            sums[shorter] += u[t] * u[t + shorter]


@inner
def _correlation_sum(u: Array, energy: float, squares: Array) -> tuple[float, int]:
    """Estimate the sum over all lags of the squared autocorrelations of u.

    Lags are added, eight at a time, until the newest are mere noise. `squares` receives the
    estimate at each lag.
    """
    m = u.size
    total, n_lags, limit = 1.0, 0, min(m - 1, _MOST_LAGS)
    while n_lags < limit:
        _four_lags(u, n_lags + 1, squares)
        _four_lags(u, n_lags + 5, squares)
        count, added = min(8, limit - n_lags), 0.0
        for lag in range(n_lags + 1, n_lags + count + 1):
            squares[lag] = (squares[lag] / energy) ** 2 * m / (m - lag)
            added += 2 * squares[lag]
        total += added
        n_lags += count
        # Each squared autocorrelation is too large by (the sum) / m.
        noise = total / (m + 2 * n_lags)
        if n_lags > 8 and added < max(3 * count * noise, 0.002 * total):
            break
    return max(total * m / (m + 2 * n_lags), 1.0), n_lags


@inner
def _excess(
    u: Array, energy: float, squares: Array, n_lags: int, gaussian: float
) -> tuple[float, float]:
    """Compare how block sums of u^2 vary with how a Gaussian process would make them vary.

    Returns the excess in the units of `_correlation_sum` (zero unless it is clear), and the
    number of blocks.
    """
    size = max(int(np.sqrt(u.size) / 2), 4)
    n_blocks = u.size // size
    if n_blocks < _FEWEST_BLOCKS:
        return 0.0, n_blocks
    expected = 1.0
    for lag in range(1, min(size, n_lags + 1)):
        expected += 2 * (1 - lag / size) * max(squares[lag] - gaussian / u.size, 0.0)
    observed, unit = 0.0, u.size / energy
    for start in range(0, n_blocks * size, size):
        block = u[start : start + size]
        observed += (dot(block, block) * unit - size) ** 2
    observed /= 2 * size * (n_blocks - 1)
    noise = np.sqrt((2 + 6 * expected / size) / n_blocks)
    return (observed - expected if observed > expected * (1 + 1.5 * noise) else 0.0), n_blocks


@kernel
def adaptive_dof(w: Array, stride: int, out: Array) -> None:
    """Set out[row] to the mean of squares, its degrees of freedom, and theirs in turn.

    The degrees of freedom are Percival's (1995) eta_1 from every `stride`-th coefficient, which
    loses little if the coefficients are that smooth. They fall if the squares vary more than
    Gaussian ones would.
    """
    w, count = borrow(w), (w.shape[1] - 1) // stride + 1
    sampled, squares = np.empty(count if stride > 1 else 0), np.empty(_MOST_LAGS + 1)
    for row in range(w.shape[0]):
        u = values = w[row]
        energy = dot(values, values)
        mean_square, dof, error_dof = energy / values.size, float(count), np.inf
        if stride > 1:
            for t in range(uint64(count)):
                sampled[t] = values[t * uint64(stride)]
            u, energy = sampled, dot(sampled, sampled)
        if energy > 0:
            gaussian, n_lags = _correlation_sum(u, energy, squares)
            excess, n_blocks = _excess(u, energy, squares, n_lags, gaussian)
            dof = max(u.size / (gaussian + excess), 1.0)
            # Both parts are estimates. The constants were set by simulation.
            doubt = 1 / (2 * dof + 10) + 4 * (excess / (gaussian + excess)) ** 2 / max(n_blocks, 1)
            error_dof = np.rint(1 / doubt) if doubt > 1 / 500 else np.inf
        out[row, 0] = mean_square
        out[row, 1] = dof
        out[row, 2] = error_dof
