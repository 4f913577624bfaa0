"""Degrees of freedom of a mean of squares, adapted to the data in O(n)."""

import numpy as np

from skwave._kernels.filtering import dot
from skwave._kernels.jit import borrow, inner, kernel, reduction, unsigned, wide_vectors
from skwave._types import Array

# Lags are added in rounds, until a round adds less than either of the two limits.
_LAGS_IN_ROUND = 8  # two calls of `_four_lags`
MOST_LAGS = 512
_NOISE_MULTIPLE = 3  # times the noise at each lag, of which chance alone would add two
_NEGLIGIBLE_SHARE = 0.002  # of the sum so far

# The squares are summed in blocks of half the root of their number.
_SMALLEST_BLOCK = 4
_FEWEST_BLOCKS = 12  # fewer cannot tell how much they vary
_CLEAR_EXCESS = 1.5  # standard errors


@reduction
def _four_lags(u: Array, lag: int, sums: Array) -> None:
    """Set sums[lag], ..., sums[lag + 3] to the sums of lagged products, in one pass."""
    wide_vectors()
    n = max(u.size - lag - 3, 0)
    first = second = third = fourth = 0.0
    for t in range(unsigned(n)):
        later = t + unsigned(lag)
        first += u[t] * u[later]
        second += u[t] * u[later + unsigned(1)]
        third += u[t] * u[later + unsigned(2)]
        fourth += u[t] * u[later + unsigned(3)]
    sums[lag], sums[lag + 1], sums[lag + 2], sums[lag + 3] = first, second, third, fourth
    for shorter in range(lag, lag + 3):  # these have a few products more
        for t in range(n, u.size - shorter):
            sums[shorter] += u[t] * u[t + shorter]


@inner
def correlation_sum(
    u: Array, seen: Array, m: int, energy: float, squares: Array, pairs: Array
) -> tuple[float, int]:
    """Estimate the sum over all lags of the squared autocorrelations of the m values of u.

    If u has gaps, it is zero there, and `seen` is one elsewhere. Lags are added until the newest
    are mere noise, and their number is returned too. `squares` receives the estimate at each lag,
    and `pairs` is room for counting.
    """
    has_gaps = m < u.size
    limit = min(u.size - 1, MOST_LAGS)
    total = 1.0  # lag zero
    n_lags = 0
    while n_lags < limit:
        for first in (n_lags + 1, n_lags + 5):
            _four_lags(u, first, squares)
            if has_gaps:
                _four_lags(seen, first, pairs)
        count = min(_LAGS_IN_ROUND, limit - n_lags)
        added = 0.0
        for lag in range(n_lags + 1, n_lags + count + 1):
            n_pairs = max(pairs[lag], 1.0) if has_gaps else m - lag
            squares[lag] = (squares[lag] / energy) ** 2 * m / n_pairs
            added += 2 * squares[lag]  # with the negative lag
        total += added
        n_lags += count
        # Each squared autocorrelation is too large by (the sum) / m.
        noise = total / (m + 2 * n_lags)
        too_little = max(_NOISE_MULTIPLE * count * noise, _NEGLIGIBLE_SHARE * total)
        if n_lags > _LAGS_IN_ROUND and added < too_little:
            break
    return max(total * m / (m + 2 * n_lags), 1.0), n_lags


@inner
def _excess(u: Array, energy: float, squares: Array, n_lags: int, gaussian: float) -> float:
    """Compare how block sums of u^2 vary with how a Gaussian process would make them vary.

    Returns the excess in the units of `correlation_sum`, which is zero unless it is clear.
    """
    size = max(int(np.sqrt(u.size) / 2), _SMALLEST_BLOCK)
    n_blocks = u.size // size
    if n_blocks < _FEWEST_BLOCKS:
        return 0.0
    # Both are the variance of a block's sum, over the 2 size that independent squares would give.
    expected = 1.0
    for lag in range(1, min(size, n_lags + 1)):
        expected += 2 * (1 - lag / size) * max(squares[lag] - gaussian / u.size, 0.0)
    observed = 0.0
    per_mean_square = u.size / energy
    for start in range(0, n_blocks * size, size):
        block = u[start : start + size]
        observed += (dot(block, block) * per_mean_square - size) ** 2
    observed /= 2 * size * (n_blocks - 1)
    # The relative error of a sample variance, with an allowance for the kurtosis of the sums.
    relative_error = np.sqrt((2 + 6 * expected / size) / n_blocks)
    if observed > expected * (1 + _CLEAR_EXCESS * relative_error):
        return observed - expected
    return 0.0


@kernel
def adaptive_dof(w: Array, stride: int, out: Array) -> None:
    """Set out[row] to the mean of squares and its degrees of freedom.

    The degrees of freedom are Percival's (1995) eta_1 from every `stride`-th coefficient, which
    loses little if the coefficients are that smooth. They fall if the squares vary more than
    Gaussian ones would.
    """
    w = borrow(w)
    count = (w.shape[1] - 1) // stride + 1
    sampled = np.empty(count if stride > 1 else 0)
    squares = np.empty(MOST_LAGS + 1)
    for row in range(w.shape[0]):
        u = values = w[row]
        energy = dot(values, values)
        mean_square = energy / values.size
        if stride > 1:
            for t in range(unsigned(count)):
                sampled[t] = values[t * unsigned(stride)]
            u = sampled
            energy = dot(sampled, sampled)
        dof = float(count)
        if energy > 0:
            gaussian, n_lags = correlation_sum(u, u, u.size, energy, squares, squares)
            excess = _excess(u, energy, squares, n_lags, gaussian)
            dof = max(u.size / (gaussian + excess), 1.0)
        out[row, 0] = mean_square
        out[row, 1] = dof
