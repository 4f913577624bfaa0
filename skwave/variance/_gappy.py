"""The unbiased wavelet variance at levels where most windows hold a gap."""

from typing import NamedTuple

import numpy as np

from skwave._kernels.variogram import semivariogram_estimate
from skwave._stats.evidence import N_BLOCKS
from skwave._stats.long_run import block_edges, cosines, n_cosines
from skwave._stats.rows import nan_unless_positive
from skwave._types import Array
from skwave._wavelets.nonboundary import modwt_energy
from skwave.filters import WaveletFilter

# The estimator visits every pair of taps at every time. These limits keep a level to seconds.
_WIDEST = 4096  # taps
_MOST_WORK = 2**31  # taps times values

_WHOLE_ENOUGH = 1 / 3  # of the windows, relative to the share of values that were observed


class PairEstimate(NamedTuple):
    """One series' variance, and what each block of times adds to its relative error."""

    variance: float
    errors: Array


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
    edges = block_edges(n_windows, N_BLOCKS)
    block_errors = np.zeros(edges.size - 1)
    variance = semivariogram_estimate(np.array(x, dtype=float), h, edges, block_errors)
    return PairEstimate(variance, block_errors / (variance if variance > 0 else np.inf))


def cosine_error(estimate: PairEstimate, n_windows: int, span: int) -> tuple[float, float]:
    """Return the squared relative error as `cosine_variance` would, and its degrees of freedom."""
    n_used = int(n_cosines(n_windows, n_windows / span))
    if estimate.variance == 0 or n_used == 0:
        return 0.0, np.inf
    tapers = cosines(block_edges(n_windows, N_BLOCKS), n_used + 1)[:, 1:]
    return n_windows * ((estimate.errors @ tapers) ** 2).sum() / n_used, n_used


def added_error(x: Array, wavelet: WaveletFilter, variance: Array, n_windows: Array) -> Array:
    """Return by what share gaps raise the squared error of `from_pairs`, for each row and level.

    With d for the share of values seen and * for the filter, the estimate is about the mean of
    ((h * seen x)^2 - (h * seen) (h * seen x^2)) / d^2. In the first term, gaps act as white noise.
    The second takes out that noise's mean, and scatters with the pattern of the gaps at this scale.
    """
    seen = (~np.isnan(x)).astype(float)
    share = seen.mean(axis=1, keepdims=True)
    spans = 2 ** np.arange(1, n_windows.size + 1)
    pattern = spans * modwt_energy(seen, wavelet, spans.size) / np.maximum(n_windows, 1)

    # Where a level is low by chance, half of the one before is the better measure of it.
    signal = np.fmax(variance, np.column_stack([variance[:, :1], variance[:, :-1]]) / 2)
    if_white = np.nancumsum(variance, axis=1) / spans  # given the variance within a window
    whiteness = np.nan_to_num(if_white / nan_unless_positive(signal))
    return (1 + whiteness * (1 - share) / share) ** 2 - 1 + whiteness**2 * pattern / share**3
