"""Degrees of freedom of a mean of squares, adapted to the data in O(n)."""

import numpy as np
from numba import uint64

from skwave._kernels.filtering import dot
from skwave._kernels.jit import Array, inner, kernel

_LAGS_AT_A_TIME = 8
_MOST_LAGS = 512
_FEWEST_BLOCKS = 12


@inner
def _correlation_sum(u: Array, squares: Array) -> tuple[float, int]:
    """Estimate the sum over all lags of squared autocorrelations, for u of mean square one.

    Lags are added until the newest are mere noise. `squares` receives the estimate at each lag.
    """
    m = u.size
    total, n_lags, limit = 1.0, 0, min(m - 1, _MOST_LAGS)
    while n_lags < limit:
        count, added = min(_LAGS_AT_A_TIME, limit - n_lags), 0.0
        for lag in range(n_lags + 1, n_lags + count + 1):
            squares[lag] = dot(u[lag:], u) ** 2 / (m * (m - lag))
            added += 2 * squares[lag]
        total += added
        n_lags += count
        # Each squared autocorrelation is too large by (the sum) / m.
        noise = total / (m + 2 * n_lags)
        if n_lags > _LAGS_AT_A_TIME and added < max(3 * count * noise, 0.002 * total):
            break
    return max(total * m / (m + 2 * n_lags), 1.0), n_lags


@inner
def _excess(u: Array, squares: Array, n_lags: int, gaussian: float) -> tuple[float, float]:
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
    observed = 0.0
    for start in range(0, n_blocks * size, size):
        block = u[start : start + size]
        observed += (dot(block, block) - size) ** 2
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
    u, squares = np.empty((w.shape[1] - 1) // stride + 1), np.empty(_MOST_LAGS + 1)
    for row in range(w.shape[0]):
        values = w[row]
        mean_square = dot(values, values) / values.size
        dof, error_dof = float(u.size), np.inf
        for t in range(uint64(u.size)):
            u[t] = values[t * uint64(stride)]
        sampled = dot(u, u) / u.size
        if sampled > 0:
            factor = 1 / np.sqrt(sampled)
            for t in range(uint64(u.size)):
                u[t] *= factor
            gaussian, n_lags = _correlation_sum(u, squares)
            excess, n_blocks = _excess(u, squares, n_lags, gaussian)
            dof = max(u.size / (gaussian + excess), 1.0)
            # Both parts are estimates. The constants were set by simulation.
            doubt = 1 / (2 * dof + 10) + 4 * (excess / (gaussian + excess)) ** 2 / max(n_blocks, 1)
            error_dof = np.rint(1 / doubt) if doubt > 1 / 500 else np.inf
        out[row, 0] = mean_square
        out[row, 1] = dof
        out[row, 2] = error_dof
