"""Find several changes of variance at one level of one series.

This is the iterated cumulative sum of squares of Inclán and Tiao (1994), on wavelet coefficients
as in Whitcher, Guttorp and Percival (2000): test on the DWT, locate on the MODWT.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from skwave._types import Array
from skwave._wavelets.nonboundary import modwt_levels
from skwave.filters import WaveletFilter
from skwave.homogeneity._columns import FEWEST, first_dwt_column, time_offset
from skwave.homogeneity._null import Null
from skwave.homogeneity._statistic import cusum

_MOST_PASSES = 20
_MOST_CUTS = 2**14  # tried at once; a longer stretch is searched coarsely first


@dataclass(frozen=True)
class _Level:
    """A level's nonboundary MODWT coefficients. A cut is the column that starts a segment."""

    w: Array
    first: int  # the first column that is also a DWT coefficient
    stride: int
    min_size: int
    null: Null

    def decimated(self, start: int, stop: int) -> Array:
        return self.w[None, start + (self.first - start) % self.stride : stop : self.stride]

    def pvalue(self, start: int, stop: int) -> float:
        """Test a stretch. One too short to split gets 1."""
        found = cusum(self.decimated(start, stop), self.null.heavy_tails)
        if stop - start < 2 * self.min_size or found.n[0] < FEWEST or np.isnan(found.statistic[0]):
            return 1.0
        return float(self.null.pvalue(found.statistic[0], int(found.n[0])))

    def locate(self, start: int, stop: int) -> int:
        """Return the cut of highest Gaussian likelihood.

        The peak of the cumulative sum is pulled towards the side with the larger variance, and
        towards the middle; the likelihood is not.
        """
        sums, counts = self._running_totals
        energy, count = sums[stop] - sums[start], counts[stop] - counts[start]

        def best(cuts: Array) -> int:
            shares, before = (
                (sums[cuts] - sums[start]) / (energy or 1),
                counts[cuts] - counts[start],
            )
            cost = sum(
                n * np.log(np.maximum(share / np.maximum(n, 1), 1e-12 / count))
                for share, n in ((shares, before), (1 - shares, count - before))
            )
            return int(cuts[np.argmin(cost)])

        first, last = start + self.min_size, stop - self.min_size
        step = 1 + (last - first) // _MOST_CUTS
        rough = best(np.arange(first, last + 1, step))
        return best(np.arange(max(rough - 4 * step, first), min(rough + 4 * step, last) + 1))

    @cached_property
    def _running_totals(self) -> tuple[Array, Array]:
        """The sum of squares and the count of the coefficients before each column."""
        return np.nancumsum(np.append(0, self.w**2)), np.cumsum(np.append(0, ~np.isnan(self.w)))


def _split(level: _Level, alpha: float, most: int) -> list[int]:
    """Split the most significant segment, again and again."""
    pvalues = {(0, level.w.size): level.pvalue(0, level.w.size)}
    while len(pvalues) <= most:
        start, stop = min(pvalues, key=pvalues.__getitem__)
        if pvalues[start, stop] > alpha:
            break
        del pvalues[start, stop]
        cut = level.locate(start, stop)
        pvalues |= {part: level.pvalue(*part) for part in ((start, cut), (cut, stop))}
    return sorted(start for start, _ in pvalues)[1:]


def _recheck(level: _Level, cuts: list[int], alpha: float) -> tuple[list[int], list[float]]:
    """Test and move each cut between its neighbours, dropping the weakest while any fails.

    With m cuts, each must pass at alpha / m, so that false cuts do not pile up with true ones.
    """
    edges, passes = [0, *cuts, level.w.size], 0
    while True:
        pvalues = [level.pvalue(start, stop) for start, stop in zip(edges, edges[2:], strict=False)]
        if pvalues and max(pvalues) > alpha / len(pvalues):
            del edges[1 + int(np.argmax(pvalues))]
            continue
        earlier, passes = edges.copy(), passes + 1
        for k in range(1, len(edges) - 1) if passes <= _MOST_PASSES else ():
            edges[k] = level.locate(edges[k - 1], edges[k + 1])
        if edges == earlier:
            return edges[1:-1], pvalues


def find_changes(
    x: Array,
    wavelet: WaveletFilter,
    depth: int,
    heavy_tails: bool,
    alpha: float,
    min_size: int | None,
    most: int,
) -> dict[str, Array]:
    """Return up to `most` changes for each row and level, padded with NaN."""
    shape = (len(x), depth)
    found: dict[str, Array] = {
        name: np.full((*shape, most), np.nan)
        for name in ("location", "pvalue", "variance_before", "variance_after")
    }
    found |= {name: np.full(shape, np.nan) for name in ("kurtosis", "variance")}
    found |= {name: np.zeros(shape, np.int64) for name in ("n_changes", "n_coefficients")}
    for k, rows in enumerate(modwt_levels(x, wavelet, depth)):
        stride, offset = 2 ** (k + 1), time_offset(wavelet, k + 1)
        first = first_dwt_column(wavelet, k + 1)
        for row, w in enumerate(rows):
            level = _Level(
                w, first, stride, min_size or FEWEST // 2 * stride, Null(heavy_tails=heavy_tails)
            )
            whole = cusum(level.decimated(0, w.size))
            found["n_coefficients"][row, k], found["kurtosis"][row, k] = (
                whole.n[0],
                whole.kurtosis[0],
            )
            if np.isnan(whole.statistic[0]):
                continue
            cuts, pvalues = _recheck(level, _split(level, alpha, most), alpha)
            parts = [w[start:stop] for start, stop in pairwise([0, *cuts, w.size])]
            variances = [
                np.nansum(part**2) / max(np.count_nonzero(~np.isnan(part)), 1) for part in parts
            ]
            found["variance"][row, k], found["n_changes"][row, k] = np.nanmean(w**2), len(cuts)
            place = (row, k, slice(len(cuts)))
            found["location"][place], found["pvalue"][place] = np.add(cuts, offset - 1), pvalues
            found["variance_before"][place], found["variance_after"][place] = (
                variances[:-1],
                variances[1:],
            )
    found["start"], found["end"] = np.zeros(len(x)), np.full(len(x), x.shape[1] - 1.0)
    return found
