"""Find several changes of variance at each level of a series.

This is the iterated cumulative sum of squares of Inclán and Tiao (1994), on wavelet coefficients
as in Whitcher, Guttorp and Percival (2000): test on the DWT, locate on the MODWT.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skwave._types import Array
from skwave._wavelets.nonboundary import modwt_levels
from skwave.filters import WaveletFilter
from skwave.homogeneity._columns import FEWEST, first_dwt_column, time_offset
from skwave.homogeneity._null import Null
from skwave.homogeneity._statistic import Cusum, cusum

_MOST_PASSES = 20  # of moving the cuts, which can go round in a circle
_MOST_CUTS = 2**14  # tried at once; a longer stretch is searched coarsely first
_FINE_REACH = 4  # coarse steps to either side, which the fine search covers
_LEAST_VARIANCE = 1e-12  # relative to the whole stretch's; keeps the log of a flat part finite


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


@dataclass(frozen=True)
class _Level:
    """A level's nonboundary MODWT coefficients. A cut is the column that starts a segment."""

    w: Array
    first: int  # the first column that is also a DWT coefficient
    stride: int  # between those columns
    min_size: int
    null: Null

    def cusum(self, start: int, stop: int) -> Cusum:
        """Return D for the DWT coefficients of a stretch, as one row."""
        first = start + (self.first - start) % self.stride
        return cusum(self.w[None, first : stop : self.stride], self.null.heavy_tails)

    def pvalue(self, start: int, stop: int) -> float:
        """Test a stretch. One too short to split gets 1."""
        if stop - start < 2 * self.min_size:
            return 1.0
        test = self.cusum(start, stop)
        if test.n[0] < FEWEST or np.isnan(test.statistic[0]):
            return 1.0
        return float(self.null.pvalue(test.statistic[0], int(test.n[0])))

    def variance(self, start: int, stop: int) -> float:
        """Return the mean square of a stretch, or zero if it is all gaps."""
        part = self.w[start:stop]
        return np.nansum(part**2) / max(np.count_nonzero(~np.isnan(part)), 1)

    def locate(self, start: int, stop: int) -> int:
        """Return the cut of highest Gaussian likelihood.

        The peak of the cumulative sum is pulled towards the side with the larger variance, and
        towards the middle; the likelihood is not.
        """
        first = start + self.min_size
        last = stop - self.min_size
        step = 1 + (last - first) // _MOST_CUTS
        rough = self._best_cut(np.arange(first, last + 1, step), start, stop)
        reach = _FINE_REACH * step
        near = np.arange(max(rough - reach, first), min(rough + reach, last) + 1)
        return self._best_cut(near, start, stop)

    def _best_cut(self, cuts: Array, start: int, stop: int) -> int:
        """Return the one of `cuts` with the least sum of n log(variance) over its two sides."""
        sums, counts = self._running_totals
        energy = sums[stop] - sums[start]
        count = counts[stop] - counts[start]

        def cost(share: Array, n: Array) -> Array:
            return n * np.log(np.maximum(share / np.maximum(n, 1), _LEAST_VARIANCE / count))

        share_before = (sums[cuts] - sums[start]) / (energy or 1)
        n_before = counts[cuts] - counts[start]
        costs = cost(share_before, n_before) + cost(1 - share_before, count - n_before)
        return int(cuts[np.argmin(costs)])

    @cached_property
    def _running_totals(self) -> tuple[Array, Array]:
        """The sum of squares and the count of the coefficients before each column."""
        sums = np.nancumsum(np.append(0, self.w**2))
        counts = np.cumsum(np.append(0, ~np.isnan(self.w)))
        return sums, counts


def _split(level: _Level, alpha: float, most: int) -> list[int]:
    """Split the most significant segment, again and again. Return the cuts."""
    pvalues = {(0, level.w.size): level.pvalue(0, level.w.size)}  # of each segment
    while len(pvalues) <= most:
        start, stop = min(pvalues, key=lambda segment: pvalues[segment])
        if pvalues[start, stop] > alpha:
            break
        del pvalues[start, stop]
        cut = level.locate(start, stop)
        pvalues[start, cut] = level.pvalue(start, cut)
        pvalues[cut, stop] = level.pvalue(cut, stop)
    return sorted(start for start, _ in pvalues if start > 0)


def _drop_weak_cuts(level: _Level, edges: list[int], alpha: float) -> list[float]:
    """Test each cut between its neighbours, and drop the weakest from `edges` while any fails.

    With m cuts, each must pass at alpha / m, so that false cuts do not pile up with true ones.
    Returns the p-values of those that are left.
    """
    while True:
        pvalues = [level.pvalue(edges[k - 1], edges[k + 1]) for k in range(1, len(edges) - 1)]
        if not pvalues or max(pvalues) <= alpha / len(pvalues):
            return pvalues
        del edges[1 + int(np.argmax(pvalues))]


def _recheck(level: _Level, cuts: list[int], alpha: float) -> tuple[list[int], list[float]]:
    """Test the cuts and move them between their neighbours, until they settle."""
    edges = [0, *cuts, level.w.size]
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
    )


def find_changes(
    x: Array,
    wavelet: WaveletFilter,
    depth: int,
    heavy_tails: bool,
    alpha: float,
    min_size: int | None,
    most: int,
) -> Changes:
    """Return up to `most` changes for each row and level."""
    changes = _no_changes(len(x), x.shape[1], depth, most)
    null = Null(heavy_tails=heavy_tails)
    for j, rows in enumerate(modwt_levels(x, wavelet, depth), 1):
        stride = 2**j
        first = first_dwt_column(wavelet, j)
        offset = time_offset(wavelet, j)
        # By default, the two shortest segments are together just long enough to test.
        shortest = min_size or (FEWEST // 2) * stride
        for row, w in enumerate(rows):
            level = _Level(w, first, stride, shortest, null)
            place = (row, j - 1)
            whole = level.cusum(0, w.size)
            changes.n_coefficients[place] = whole.n[0]
            changes.kurtosis[place] = whole.kurtosis[0]
            if np.isnan(whole.statistic[0]):
                continue
            cuts, pvalues = _recheck(level, _split(level, alpha, most), alpha)
            variances = [level.variance(*segment) for segment in pairwise([0, *cuts, w.size])]
            changes.variance[place] = level.variance(0, w.size)
            changes.n_changes[place] = len(cuts)
            filled = (*place, slice(len(cuts)))
            changes.location[filled] = [cut - 1 + offset for cut in cuts]
            changes.pvalue[filled] = pvalues
            changes.variance_before[filled] = variances[:-1]
            changes.variance_after[filled] = variances[1:]
    return changes
