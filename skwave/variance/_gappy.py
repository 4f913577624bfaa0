"""The unbiased wavelet variance at levels where most windows hold a gap."""

from typing import NamedTuple

import numpy as np

from skwave._kernels.variogram import semivariogram_estimate
from skwave._stats.long_run import block_edges, cosines, n_cosines
from skwave._types import Array
from skwave.filters import WaveletFilter

# The estimator visits every pair of taps at every time. These limits keep a level to seconds.
_WIDEST = 4096  # taps
_MOST_WORK = 2**31  # taps times values

_WHOLE_ENOUGH = 1 / 3  # of the windows, relative to the share of values that were observed
_N_BLOCKS = 64  # of times, over which the error is spread: two for each cosine at the most


class PairEstimate(NamedTuple):
    """One series' variance, its squared relative error, and that error's degrees of freedom."""

    variance: float
    relative_variance: float
    error_dof: float


def too_few_whole(n_whole: Array, n_windows: Array | int, observed_share: Array) -> Array:
    """Tell whether gaps spoil so many windows that pairs of values are the better source.

    The choice depends on the gaps alone, so it keeps the estimate unbiased.
    """
    return n_whole < _WHOLE_ENOUGH * n_windows * observed_share


def rows_for_pairs(x: Array, n_whole: Array, n_windows: int) -> Array:
    """Return the rows of x that have too few whole windows."""
    rows = np.flatnonzero(n_whole < n_windows)
    observed_share = 1 - np.isnan(x[rows]).mean(axis=1)
    return rows[too_few_whole(n_whole[rows], n_windows, observed_share)]


def deepest_for_pairs(n: int, wavelet: WaveletFilter) -> int:
    """Return the deepest level whose cost, n times its width, is within the limit."""
    level = 1
    while wavelet.width(level + 1) <= min(_WIDEST, _MOST_WORK // n):
        level += 1
    return level


def from_pairs(x: Array, wavelet: WaveletFilter, level: int) -> PairEstimate:
    """Estimate a level of one series from the pairs of values that were both observed."""
    deepest = deepest_for_pairs(x.size, wavelet)
    if level > deepest:
        raise ValueError(
            f"At level {level} nearly every window of X holds a gap, and the estimator for that "
            f"case is limited to filters of {_WIDEST:,} taps and to taps x length of "
            f"{_MOST_WORK:,}. Use n_levels={deepest} or less."
        )
    h = wavelet.level_filter(level) * 0.5 ** (level / 2)  # the MODWT filter
    n_windows = x.size - h.size + 1
    edges = block_edges(n_windows, _N_BLOCKS)
    block_errors = np.zeros(edges.size - 1)
    variance = semivariogram_estimate(np.array(x, dtype=float), h, edges, block_errors)
    if not variance > 0:
        return PairEstimate(variance, relative_variance=0.0, error_dof=np.inf)
    n_used = int(n_cosines(n_windows, n_windows / 2**level))
    if n_used == 0:  # a single window
        return PairEstimate(variance, relative_variance=0.0, error_dof=np.inf)
    # The error is the sum of the blocks' errors, whose variance is found as in `cosine_variance`.
    projections = block_errors / variance @ cosines(edges, n_used + 1)[:, 1:]
    return PairEstimate(variance, n_windows * (projections**2).sum() / n_used, n_used)
