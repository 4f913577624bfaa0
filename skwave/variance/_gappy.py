"""The unbiased wavelet variance at levels where most windows hold a gap."""

import numpy as np

from skwave._kernels.variogram import semivariogram_estimate
from skwave._stats.long_run import block_edges, cosines, n_cosines
from skwave._types import Array
from skwave.filters import WaveletFilter

_WIDEST = 4096  # taps
_MOST_WORK = 2**31  # taps times values
_WHOLE_ENOUGH = 1 / 3


def too_few_whole(n_whole: Array, n_windows: Array | int, observed_share: Array) -> Array:
    """Tell whether gaps spoil so many windows that pairs of values are the better source.

    The choice depends on the gaps alone, so it keeps the estimate unbiased.
    """
    return n_whole < _WHOLE_ENOUGH * n_windows * observed_share


def rows_for_pairs(x: Array, n_whole: Array, n_windows: int) -> Array:
    """Return the rows of x that have too few whole windows."""
    rows = np.flatnonzero(n_whole < n_windows)
    return rows[too_few_whole(n_whole[rows], n_windows, 1 - np.isnan(x[rows]).mean(axis=1))]


def deepest_for_pairs(n: int, wavelet: WaveletFilter) -> int:
    """Return the deepest level whose cost, n times its width, is within the limit."""
    level = 1
    while wavelet.width(level + 1) <= min(_WIDEST, _MOST_WORK // n):
        level += 1
    return level


def from_pairs(x: Array, wavelet: WaveletFilter, level: int) -> tuple[float, float, float]:
    """Return one series' variance, its squared relative error, and that error's dof."""
    deepest = deepest_for_pairs(x.size, wavelet)
    if level > deepest:
        raise ValueError(
            f"At level {level} nearly every window of X holds a gap, and the estimator for that "
            f"case is limited to filters of {_WIDEST:,} taps and to taps x length of "
            f"{_MOST_WORK:,}. Use n_levels={deepest} or less."
        )
    h = wavelet.level_filter(level) * 0.5 ** (level / 2)
    n_windows = x.size - h.size + 1
    edges = block_edges(n_windows, 64)
    deviations = np.zeros(edges.size - 1)
    variance = semivariogram_estimate(np.array(x, dtype=float), h, edges, deviations)
    if not variance > 0:
        return variance, 0.0, np.inf
    dof = int(n_cosines(n_windows, n_windows / 2**level))
    projections = deviations / variance @ cosines(edges, dof + 1)[:, 1:]
    return variance, n_windows * (projections**2).sum() / max(dof, 1), dof or np.inf
