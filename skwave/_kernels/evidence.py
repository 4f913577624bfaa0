"""What a series of coefficients shows of the error of its variance; see `_stats.evidence`.

Each kernel fills a row of `out` with the fields of an `Evidence`.
"""

import numpy as np

from skwave._kernels.dof import MOST_LAGS, correlation_sum
from skwave._kernels.filtering import dot
from skwave._kernels.jit import borrow, inner, kernel, reduction, unsigned, wide_vectors
from skwave._types import Array

# The slow cosines grow as the 2/3 power of the independent values (Lazarus, Lewis, Stock and Watson
# 2018). Of 1,000 daily values they see periods of a year and more, which few clusters outlast.
_SLOW_FACTOR = 0.06
_FEWEST_SLOW = 5  # as many as Serroukh et al. (2000) have tapers
_MOST_SLOW = 32  # more would hardly narrow Student's t
_COSINES_FOR_A_SLOW = 5
_VALUES_FOR_A_COSINE = 2  # faster cosines would lie where the spectrum of the squares falls off

_ETA1_BIAS = 4  # a stretch hides its own longest correlations: eta_1 is about so much too large


@reduction
def _spreads(errors: Array, tapers: Array, most_dof: float, eta1: float, out: Array) -> None:
    """Average the squared projections of the blocks' `errors`, on as many tapers as they bear."""
    wide_vectors()
    independent = eta1 if eta1 < most_dof else most_dof  # eta1 may be NaN
    allowed = min(int(independent / _VALUES_FOR_A_COSINE), tapers.shape[0])
    wanted = int(np.rint(_SLOW_FACTOR * independent ** (2 / 3)))
    n_slow = min(max(wanted, _FEWEST_SLOW), _MOST_SLOW, allowed)
    n_cosines = min(_COSINES_FOR_A_SLOW * n_slow, allowed)
    total = of_slow = 0.0
    for k in range(unsigned(n_cosines)):
        projection = 0.0
        for block in range(unsigned(errors.size)):
            projection += errors[block] * tapers[k, block]
        total += projection**2
        if k < n_slow:
            of_slow = total
    out[0], out[1] = total / max(n_cosines, 1), n_cosines
    out[2], out[3] = of_slow / max(n_slow, 1), n_slow
    out[4] = eta1


@inner
def _eta1(u: Array, seen: Array, m: int, squares: Array, pairs: Array) -> float:
    """Return Percival's (1995) eta_1, less its bias, or NaN if u is all zero."""
    energy = dot(u, u)
    if not energy > 0:
        return np.nan
    eta1 = m / correlation_sum(u, seen, m, energy, squares, pairs)[0]
    return max(eta1**2 / (eta1 + _ETA1_BIAS), 1.0)


@kernel
def clipped_eta1(w: Array, stride: int, limits: Array, out: Array) -> None:
    """Set out[row] to eta_1 of every `stride`-th coefficient seen, clipped at limits[row]."""
    w = borrow(w)
    count = (w.shape[1] - 1) // stride + 1
    u, seen = np.empty(count), np.empty(count)
    squares, pairs = np.empty(MOST_LAGS + 1), np.empty(MOST_LAGS + 1)
    for row in range(w.shape[0]):
        values, limit, m = w[row], limits[row], 0
        for t in range(unsigned(count)):
            value = values[t * unsigned(stride)]
            is_seen = value == value  # only NaN differs from itself
            u[t] = min(max(value, -limit), limit) if is_seen else 0.0
            seen[t] = is_seen
            m += is_seen
        out[row] = _eta1(u, seen, m, squares, pairs)


@kernel
def examine_errors(errors: Array, tapers: Array, most_dof: Array, eta1: Array, out: Array) -> None:
    """Examine series whose relative error is the sum of `errors` over blocks."""
    errors, out = borrow(errors), borrow(out)
    for row in range(errors.shape[0]):
        _spreads(errors[row], tapers, most_dof[row], eta1[row], out[row])


@reduction
def _block_errors(values: Array, edges: Array, errors: Array) -> float:
    """Return the mean square, and set what each block adds to its relative error."""
    energy = 0.0
    for block in range(errors.size):
        total = 0.0
        for t in range(unsigned(edges[block]), unsigned(edges[block + 1])):
            total += values[t] * values[t]
        errors[block] = total
        energy += total
    per_energy = 1 / energy if energy > 0 else 0.0
    per_value = 1 / values.size if energy > 0 else 0.0
    for block in range(unsigned(errors.size)):
        size = edges[block + unsigned(1)] - edges[block]
        errors[block] = errors[block] * per_energy - size * per_value
    return energy / values.size


@kernel
def examine_squares(
    w: Array, edges: Array, tapers: Array, most_dof: float, stride: int, variance: Array, out: Array
) -> None:
    """Find the `variance` of each row, which is NaN if it has a gap, and examine its squares.

    eta_1 comes from every `stride`-th coefficient. A stride of zero leaves it out.
    """
    w, edges, tapers, out = borrow(w), borrow(edges), borrow(tapers), borrow(out)
    count = (w.shape[1] - 1) // max(stride, 1) + 1
    sampled = np.empty(count if stride > 1 else 0)
    errors, squares = np.empty(edges.size - 1), np.empty(MOST_LAGS + 1)
    for row in range(w.shape[0]):
        u = values = w[row]
        variance[row] = _block_errors(values, edges, errors)
        if stride > 1:
            for t in range(unsigned(count)):
                sampled[t] = values[t * unsigned(stride)]
            u = sampled
        eta1 = _eta1(u, u, count, squares, squares) if stride else np.nan
        _spreads(errors, tapers, most_dof, eta1, out[row])
