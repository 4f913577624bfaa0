"""Recursions on autocovariances, and on the inverse of their Toeplitz matrix."""

import numpy as np

from skwave._kernels.jit import kernel, reduction, unsigned, wide_vectors
from skwave._types import Array

_NEGLIGIBLE = 1e-12  # a partial autocorrelation that changes no likelihood
_NEGLIGIBLE_RUN = 64  # that many in a row, and as many as came before them, end the recursion


@kernel
def extend_gegenbauer_acvs(acvs: Array, delta: float, cosine: float) -> None:
    """Fill in lags 2 and up from lags 0 and 1, by the recurrence of Legendre functions."""
    for k in range(1, acvs.size - 1):
        from_earlier = 2 * k * cosine * acvs[k] - (k - 1 + 2 * delta) * acvs[k - 1]
        acvs[k + 1] = from_earlier / (k + 1 - 2 * delta)


@reduction
def _raise_order(forward: Array, backward: Array, partial: float, later_acvs: Array) -> float:
    """Update an error filter and its reverse. Return the reverse's product with `later_acvs`."""
    wide_vectors()
    total = 0.0
    for k in range(unsigned(forward.size)):
        ahead, behind = forward[k], backward[k]
        forward[k] = ahead - partial * behind
        backward[k] = behind - partial * ahead
        total += backward[k] * later_acvs[k]
    return total


@kernel
def prediction_filter(acvs: Array, taps: Array, variances: Array) -> int:
    """Run the Durbin-Levinson recursion on the n = acvs.size - 1 lags from 0; the last is unused.

    `taps`, n zeros, becomes the filter 1, -phi_1, ... that gives the error in predicting the
    last of n values, and `variances` those of all n errors. Return how many taps matter, or 0
    if the autocovariances are not positive definite.
    """
    n = taps.size
    reverse = np.zeros(n)  # grows towards the front, so that both filters are read forwards
    taps[0] = reverse[n - 1] = 1.0
    variances[0] = acvs[0]
    if not acvs[0] > 0:
        return 0
    unexplained = acvs[1]
    width = 1
    for t in range(1, n):
        partial = unexplained / variances[t - 1]
        if not abs(partial) < 1:
            return 0
        unexplained = _raise_order(taps[: t + 1], reverse[n - 1 - t :], partial, acvs[1:])
        variances[t] = variances[t - 1] * (1 - partial * partial)
        if abs(partial) > _NEGLIGIBLE:
            width = t + 1
        elif t > 2 * width + _NEGLIGIBLE_RUN and _is_complete(acvs, taps[:width], t):
            variances[t:] = variances[t]
            break
    return width


@reduction
def _is_complete(acvs: Array, taps: Array, start: int) -> bool:
    """Tell whether a filter explains all later lags too: a seasonal term may yet come."""
    for lag in range(start, acvs.size):
        total = 0.0
        for k in range(taps.size):
            total += taps[k] * acvs[lag - k]
        if abs(total) > _NEGLIGIBLE * acvs[0]:
            return False
    return True


@kernel
def precision_entries(taps: Array, width: int, places: Array, out: Array) -> None:
    """Set the upper triangle of `out` to rows and columns `places` of A A' - B B'.

    A and B are the triangular Toeplitz matrices of Gohberg and Semencul (1972) for the error
    filter `taps`, which is zero from `width` on. So each entry is the one above and to the left
    of it, plus one product and less another.
    """
    n = taps.size
    mirrored = np.zeros(n)
    mirrored[1:] = taps[:0:-1]
    row = np.zeros(n)  # from the diagonal on
    done = 0
    for i in range(places[-1] + 1):
        if i < width or i > n - width:
            ahead, behind = taps[i:], mirrored[i:]
            for lag in range(unsigned(min(width, n - i))):
                row[lag] += ahead[0] * ahead[lag] - behind[0] * behind[lag]
        if i == places[done]:
            for other in range(done, places.size):
                out[done, other] = row[places[other] - i]
            done += 1
