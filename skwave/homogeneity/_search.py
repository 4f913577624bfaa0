"""Find several changes of variance at each level of a series.

This is the iterated cumulative sum of squares of Inclán and Tiao (1994), on wavelet coefficients
as in Whitcher, Guttorp and Percival (2000): test on the DWT, locate on the MODWT.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skwave._types import Array
from skwave.filters import WaveletFilter
from skwave.homogeneity._columns import FEWEST, each_level
from skwave.homogeneity._null import Null
from skwave.homogeneity._overall import alpha_for_each, counted_levels
from skwave.homogeneity._robust import robust_test
from skwave.homogeneity._statistic import cusum
from skwave.homogeneity._stretches import Stretches

_MOST_PASSES = 20  # of moving the cuts, which can go round in a circle


class Changes(NamedTuple):
    """What the search finds. Times are positions in the series."""

    # As (rows, levels, changes), padded with NaN:
    location: Array  # the last time before the change
    pvalue: Array
    variance_before: Array
    variance_after: Array
    # As (rows, levels):
    n_changes: Array
    n_coefficients: Array
    kurtosis: Array
    variance: Array
    # As (rows,):
    start: Array
    end: Array
    doubtful: Array  # left False by the search itself


def _split(level: Stretches, alpha: float, most: int) -> list[int]:
    """Split the most significant segment, again and again. Return the cuts."""
    pvalues = {(0, level.size): level.pvalue(0, level.size)}  # of each segment
    while len(pvalues) <= most:
        start, stop = min(pvalues, key=lambda segment: pvalues[segment])
        if pvalues[start, stop] > alpha:
            break
        del pvalues[start, stop]
        cut = level.locate(start, stop)
        pvalues[start, cut] = level.pvalue(start, cut)
        pvalues[cut, stop] = level.pvalue(cut, stop)
    return sorted(start for start, _ in pvalues if start > 0)


def _drop_weak_cuts(level: Stretches, edges: list[int], alpha: float) -> list[float]:
    """Test each cut between its neighbours, and drop the weakest from `edges` while any fails.

    With m cuts, each must pass at alpha / m, so that false cuts do not pile up with true ones.
    Returns the p-values of those that are left.
    """
    while True:
        pvalues = [level.pvalue(edges[k - 1], edges[k + 1]) for k in range(1, len(edges) - 1)]
        if not pvalues or max(pvalues) <= alpha / len(pvalues):
            return pvalues
        del edges[1 + int(np.argmax(pvalues))]


def _recheck(level: Stretches, cuts: list[int], alpha: float) -> tuple[list[int], list[float]]:
    """Test the cuts and move them between their neighbours, until they settle."""
    edges = [0, *cuts, level.size]
    pvalues = _drop_weak_cuts(level, edges, alpha)
    for _ in range(_MOST_PASSES):
        before = edges.copy()
        for k in range(1, len(edges) - 1):
            edges[k] = level.locate(edges[k - 1], edges[k + 1])
        if edges == before:
            break
        pvalues = _drop_weak_cuts(level, edges, alpha)
    return edges[1:-1], pvalues


def _no_changes(n_rows: int, n: int, depth: int, most: int) -> Changes:
    by_level = (n_rows, depth)
    by_change = (n_rows, depth, most)
    return Changes(
        location=np.full(by_change, np.nan),
        pvalue=np.full(by_change, np.nan),
        variance_before=np.full(by_change, np.nan),
        variance_after=np.full(by_change, np.nan),
        n_changes=np.zeros(by_level, np.int64),
        n_coefficients=np.zeros(by_level, np.int64),
        kurtosis=np.full(by_level, np.nan),
        variance=np.full(by_level, np.nan),
        start=np.zeros(n_rows),
        end=np.full(n_rows, n - 1.0),
        doubtful=np.zeros(n_rows, bool),
    )


def _robust_alpha(x: Array, wavelet: WaveletFilter, depth: int, alpha: float) -> Array:
    """Return the alpha for each level of a row, which gives alpha over all its levels."""
    wholes = [cusum(level.decimated) for level in each_level(x, wavelet, depth)]
    tested = np.column_stack([~np.isnan(whole.statistic) for whole in wholes])
    n = np.column_stack([whole.n for whole in wholes])
    return alpha_for_each(alpha, counted_levels(tested, n))


def _record(
    changes: Changes, place: tuple[int, int], level: Stretches, alpha: float, most: int
) -> None:
    """Search one level of one row, and fill in its `place` in `changes`."""
    cuts, pvalues = _recheck(level, _split(level, alpha, most), alpha)
    variances = [level.variance(*segment) for segment in pairwise([0, *cuts, level.size])]
    changes.n_changes[place] = len(cuts)
    filled = (*place, slice(len(cuts)))
    changes.location[filled] = [cut - 1 + level.level.offset for cut in cuts]
    changes.pvalue[filled] = pvalues
    changes.variance_before[filled] = variances[:-1]
    changes.variance_after[filled] = variances[1:]


def find_changes(
    x: Array,
    wavelet: WaveletFilter,
    depth: int,
    null: Null,
    alpha: float,
    min_size: int | None,
    most: int,
) -> Changes:
    """Return up to `most` changes for each row and level."""
    changes = _no_changes(len(x), x.shape[1], depth, most)
    alphas = _robust_alpha(x, wavelet, depth, alpha) if null.robust else np.full(len(x), alpha)
    inherited = None
    for k, level in enumerate(each_level(x, wavelet, depth)):
        whole = cusum(level.decimated, null.heavy_tails)
        changes.n_coefficients[:, k] = whole.n
        changes.kurtosis[:, k] = whole.kurtosis
        to_search = ~np.isnan(whole.statistic)
        changes.variance[to_search, k] = np.nanmean(level.w[to_search] ** 2, axis=1)
        for_next_level = None
        if null.robust:  # one test of all the rows spares most of them the search
            test = robust_test(level, inherited)
            to_search &= test.pvalue <= alphas
            for_next_level = test.inheritance(level)
        # By default, the two shortest segments are together just long enough to test.
        shortest = min_size or (FEWEST // 2) * level.stride
        for row in np.flatnonzero(to_search).tolist():
            one = slice(row, row + 1)
            prior = None if inherited is None else inherited[one]
            stretches = Stretches(level.rows(one), shortest, null, prior)
            _record(changes, (row, k), stretches, alphas[row], most)
        inherited = for_next_level
    return changes
